"""What the tests of `convert` and `copy` share."""

import csv
import gzip
import json

import numpy as np
from pyproj import Geod

GEOD = Geod(ellps="WGS84")


def read_csv(path):
    """The columns of a table: numbers where every cell is one or empty, else text."""
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", newline="", encoding="utf-8") as file:
        names, *rows = csv.reader(file)
    columns = {}
    for index, name in enumerate(names):
        cells = [row[index] for row in rows]
        try:
            columns[name] = np.array([float(cell or "nan") for cell in cells])
        except ValueError:
            columns[name] = np.array(cells)
    return columns


def table(swathe, folder, *arguments):
    """The table that `convert` makes with these inputs and options."""
    swathe("convert", *arguments, "-o", folder / "table.csv", "--overwrite")
    return read_csv(folder / "table.csv")


def info(swathe, path):
    (found,) = json.loads(swathe("info", "--json", path).stdout)["files"]
    return found


def seconds(stamps):
    """Unix seconds of times as tables show them."""
    return np.array([stamp.rstrip("Z") for stamp in stamps], "datetime64[us]").astype(np.int64) / 1e6


def apart(longitude, latitude, other):
    """The distance of each place from that in the same row of a table, m."""
    return GEOD.inv(longitude, latitude, other["longitude"], other["latitude"])[2]


def near_answers(longitude, latitude, depth, answers):
    """Asserts that soundings are as near to a sonar's own solution as a textbook solution is."""
    assert np.percentile(apart(longitude, latitude, answers), 95) < 0.08
    assert np.percentile(abs(depth - answers["depth"]), 95) < 0.04
