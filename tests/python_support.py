"""What the tests of the Python package share."""

import re
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
import rioxarray  # noqa: F401 (it gives xarray the accessor `rio`)
from pyproj import Transformer

# The amplitude that a mosaic shows as its middle grey.
MIDDLE_GREY = 1.25


class Ranges(SimpleHTTPRequestHandler):
    """Serves files, and ranges of them."""

    def do_GET(self):
        path, asked = Path(self.translate_path(self.path)), self.headers.get("Range", "")
        span = re.fullmatch(r"bytes=(\d+)-(\d+)", asked)
        if not span or not path.is_file():
            return super().do_GET()
        self.server.ranges.append(asked)
        data = path.read_bytes()[int(span[1]) : int(span[2]) + 1]
        self.send_response(206)
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *_):
        pass


@contextmanager
def serving(folder, handler=Ranges):
    """A web server on loopback, with its `url` and the `ranges` that it was asked for."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(handler, directory=folder)) as server:
        server.url, server.ranges = f"http://127.0.0.1:{server.server_port}", []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def assert_same_rasters(folder, expected):
    names = sorted(path.name for path in expected.glob("*.tif"))
    assert names and names == sorted(path.name for path in folder.glob("*.tif"))
    for name in names:
        with rasterio.open(folder / name) as ours, rasterio.open(expected / name) as theirs:
            assert (ours.crs, ours.transform) == (theirs.crs, theirs.transform)
            assert np.count_nonzero(theirs.read_masks(1)) > 1000
            assert np.array_equal(ours.read(), theirs.read(), equal_nan=True), name


def cells(raster, longitude, latitude):
    """The row and column of each position in a raster of `grid` or `mosaic`."""
    x, y = Transformer.from_crs(4326, raster.rio.crs, always_xy=True).transform(longitude, latitude)
    columns, rows = ~raster.rio.transform() * (x, y)
    return np.floor(rows).astype(int), np.floor(columns).astype(int)


def greys(scan, mosaic):
    """The grey of the samples in each cell, and the mosaic's there and at each shift to a neighbour."""
    seen = (scan.amplitude.notnull() & scan.sample_longitude.notnull()).values
    rows, columns = cells(mosaic, scan.sample_longitude.values[seen], scan.sample_latitude.values[seen])
    amplitudes = pd.Series(scan.amplitude.values[seen]).groupby([rows, columns]).mean()
    means = 255 - 254 * MIDDLE_GREY / (amplitudes + MIDDLE_GREY)
    rows, columns = (means.index.get_level_values(level).to_numpy() for level in (0, 1))
    padded = np.pad(mosaic.values, 8, constant_values=np.nan)
    shifts = [(down, right) for down in (-1, 0, 1) for right in (-1, 0, 1)]
    under = {s: pd.Series(padded[rows + 8 + s[0], columns + 8 + s[1]], means.index) for s in shifts}
    return means, under


def match(scan, mosaic):
    """The correlation of the samples with their cells."""
    means, under = greys(scan, mosaic)
    return means.corr(under[0, 0])


def check_samples_on_mosaic(scan, mosaic):
    """The greys of the samples match the mosaic better in their own cells than in any that are next to those."""
    means, under = greys(scan, mosaic)
    matches = {shift: means.corr(values) for shift, values in under.items()}
    print(matches)
    assert max(matches, key=matches.get) == (0, 0) and matches[0, 0] > 0.9
    assert under[0, 0].notna().mean() > 0.97
    assert abs((under[0, 0] - means).median()) < 1


def check_backscatter(table, grid):
    """The mean of the good soundings in each cell of 1 m is that cell's."""
    good = table[table.flag == 0]
    west, north = grid.rio.transform() * (0, 0)
    means = good.groupby([(north - good.northing) // 1, (good.easting - west) // 1]).backscatter.mean()
    rows, columns = (means.index.get_level_values(level).astype(int) for level in (0, 1))
    assert means.count() > 300
    np.testing.assert_allclose(grid.backscatter.values[rows, columns], means, atol=0.01)
