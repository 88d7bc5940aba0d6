"""Simulated surveys in every format, held against the truth that is written beside them."""

import json

import numpy as np
import pyproj
import pytest
import rasterio

FORMATS = ["s7k", "jsf", "sdf", "sds", "tdy", "xtf"]
GEOD = pyproj.Geod(ellps="WGS84")


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


def targets(path):
    features = json.loads(path.read_text())["features"]
    return {f["properties"]["name"]: (f["geometry"]["coordinates"], f["properties"]) for f in features}


def around(path, place, reach):
    """The pixels within `reach` of a place, and how far east and north of it each is."""
    with rasterio.open(path) as raster:
        x, y = pyproj.Transformer.from_crs(4326, raster.crs, always_xy=True).transform(*place)
        values = raster.read(1, masked=True).astype(float).filled(np.nan)
        rows, columns = np.indices(values.shape)
        east = raster.bounds.left + (columns + 0.5) * raster.res[0]
        north = raster.bounds.top - (rows + 0.5) * raster.res[1]
    near = (np.hypot(east - x, north - y) < reach) & np.isfinite(values)
    return values[near], east[near] - x, north[near] - y


@pytest.mark.parametrize("name", ["s7k", "tdy"])
def test_soundings_land_on_the_truth(swathe, tmp_path, name):
    swathe("simulate", "-f", name, "-o", tmp_path, "--lines", 1, "--length", 20, "--beams", 64)
    swathe("convert", tmp_path / f"line-001.{name}", "-o", tmp_path / "found.csv")
    found, truth = table(tmp_path / "found.csv"), table(tmp_path / f"truth-{name}.csv")
    assert len(truth) == 100 * 64
    assert (found["ping"] == truth["ping"]).all() and (found["beam"] == truth["beam"]).all()
    # Ranges have a standard deviation of 0.05%: 1.1 cm in depth, and 2.4 cm sideways at the edge.
    error = found["depth"] - truth["depth"]
    assert abs(error.mean()) < 0.002 and np.percentile(abs(error), 95) < 0.025
    apart = GEOD.inv(found["longitude"], found["latitude"], truth["longitude"], truth["latitude"])[2]
    assert np.percentile(apart, 95) < 0.035


def test_interferometric_soundings_give_the_same_seabed(swathe, tmp_path):
    swathe("simulate", "-f", "jsf", "-o", tmp_path, "--data", "soundings", "--lines", 1, "--length", 20)
    swathe("map", tmp_path, "-o", tmp_path / "map", "-r", 0.5)
    truth = table(tmp_path / "truth-jsf.csv")[::7]
    with rasterio.open(tmp_path / "map" / "bathymetry.tif") as raster:
        project = pyproj.Transformer.from_crs(4326, raster.crs, always_xy=True).transform
        places = zip(*project(truth["longitude"], truth["latitude"]), strict=True)
        found = np.array([cell[0] for cell in raster.sample(places, 1)])
    assert np.percentile(abs(found + truth["depth"]), 90) < 0.05


def highlight(mosaic, place):
    """How far east and north of a place the middle of the brightest patch near it is."""
    values, east, north = around(mosaic, place, 3.0)
    bright = values > (np.median(values) + np.percentile(values, 97)) / 2
    return np.array([east[bright].mean(), north[bright].mean()])


@pytest.fixture(scope="module")
def under_the_lines(swathe, tmp_path_factory):
    """The true seabed straight below the lines."""
    folder = tmp_path_factory.mktemp("nadir")
    swathe("simulate", "-f", "tdy", "-o", folder, "--length", 60, "--beams", 1)
    return table(folder / "truth-tdy.csv")


@pytest.mark.parametrize(
    ("options", "sonar_depth"),
    [(f"{name} --data side-scan", 0.0 if name == "tdy" else 12.1) for name in FORMATS]
    + [(f"{name} --towed", 12.1) for name in ("jsf", "sdf", "sds", "xtf")]
    + [("s7k --data side-scan,soundings --beams 8", 0.0)],
)
def test_the_block_is_in_its_place_in_every_mosaic(swathe, tmp_path, under_the_lines, options, sonar_depth):
    name, *more = options.split()
    swathe("simulate", "-f", name, *more, "-o", tmp_path, "--length", 60, "--samples", 512)
    place, block = targets(tmp_path / f"truth-{name}.geojson")["block"]
    for line, outward in ((1, 1), (2, -1)):
        swathe("map", tmp_path / f"line-00{line}.{name}", "-o", tmp_path / str(line), "-r", 0.2)
        (mosaic,) = (tmp_path / str(line)).glob("sidescan_*.tif")
        # A mosaic lays each echo on a level seabed, so whatever is higher than the nadir is drawn too near.
        track = under_the_lines[under_the_lines["line"] == line]
        nadir = track[np.argmin(abs(track["latitude"] - place[1]))]
        across = GEOD.inv(nadir["longitude"], nadir["latitude"], *place)[2]
        slant = np.hypot(across, block["least_depth"] - sonar_depth)
        drawn = np.sqrt(slant**2 - (nadir["depth"] - sonar_depth) ** 2)
        assert highlight(mosaic, place) == pytest.approx([outward * (drawn - across), 0], abs=0.25)


@pytest.mark.parametrize("name", FORMATS)
def test_a_size_is_met_with_the_same_bytes_on_any_threads(swathe, tmp_path, name):
    for jobs in (1, 3):
        swathe(
            "simulate", "-f", name, "-o", tmp_path / str(jobs), "--size", "1.5MB", "--lines", 3, "-j", jobs
        )
    files = sorted((tmp_path / "1").glob(f"*.{name}"))
    assert sum(file.stat().st_size for file in files) == pytest.approx(1.5e6, rel=0.02)
    assert all(file.read_bytes() == (tmp_path / "3" / file.name).read_bytes() for file in files)
    read = json.loads(swathe("info", "--json", tmp_path / "1").stdout)["files"]
    pings = json.loads((tmp_path / "1" / f"truth-{name}.geojson").read_text())["swathe_truth"][
        "pings_per_line"
    ]
    assert [(file["format"], file["pings"], file["damage"]) for file in read] == [(name, pings, [])] * 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-f sds --data soundings", "these formats take it: s7k"),
        ("-f jsf --data marks", "names no sonar"),
        ("-f tdy --data side-scan --towed", "cannot hold the cable out"),
        ("-f s7k --towed", "--towed is for side-scan"),
        ("-f s7k --size 1kB", "too small"),
        ("-f s7k --size 1MB --length 5", "give it or --length"),
        ("-f s7k --size 900TB --lines 1", "2,000 km"),
        ("-f s7k --length nan", "--length must be"),
        ("-f s7k --beams 0", "--beams must be"),
    ],
)
def test_a_wrong_call_says_why_and_writes_nothing(swathe, tmp_path, arguments, message):
    assert message in swathe("simulate", "-o", tmp_path / "out", *arguments.split(), status=2).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "command", [["simulate", "-f", "xtf", "--length", 1], ["demo"]], ids=["simulate", "demo"]
)
def test_a_file_of_the_same_name_is_not_replaced(swathe, tmp_path, command):
    theirs = tmp_path / ("truth.geojson" if command == ["demo"] else "line-002.xtf")
    theirs.write_text("{}")
    assert "--overwrite" in swathe(*command, "-o", tmp_path, status=1).stderr
    assert list(tmp_path.iterdir()) == [theirs] and theirs.read_text() == "{}"


def test_the_demo_maps_all_formats_and_can_be_repeated(swathe, tmp_path):
    folder = tmp_path / "swathe-demo"
    assert "report.html" in swathe("demo", cwd=tmp_path).stdout.splitlines()[-2]
    assert {file.suffix[1:] for file in (folder / "survey").iterdir()} == set(FORMATS)
    notes = [folder / part / "notes.txt" for part in (".", "survey", "map")]
    for note in notes:
        note.write_text("mine")
    swathe("demo", cwd=tmp_path)
    assert [note.read_text() for note in notes] == ["mine"] * 3

    swathe("map", folder / "survey", "-o", tmp_path / "again")
    assert (tmp_path / "again" / "bathymetry.tif").read_bytes() == (
        folder / "map" / "bathymetry.tif"
    ).read_bytes()
    place, block = targets(folder / "truth.geojson")["block"]
    top, _, _ = around(folder / "map" / "bathymetry.tif", place, 0.6)
    assert -top.mean() == pytest.approx(block["least_depth"], abs=0.03)
    (mosaic,) = (folder / "map").glob("sidescan_*.tif")
    assert np.hypot(*highlight(mosaic, place)) < 0.7
