"""`swathe map` as a user meets it, with its rasters read by GDAL."""

import csv
import json
import os
import shutil

import numpy as np
import pytest
import rasterio
from pyproj import Transformer
from rio_cogeo.cogeo import cog_validate
from towed_files import jsf_in_metres

SMALL = ("--format", "s7k", "--data", "soundings", "--length", 60, "--beams", 96)


@pytest.fixture(scope="module")
def survey(swathe, tmp_path_factory):
    folder = tmp_path_factory.mktemp("survey")
    swathe("simulate", *SMALL, "--lines", 2, "--spacing", 30, "-o", folder)
    return folder


def bands(path):
    assert cog_validate(str(path), strict=True, quiet=True)[0]
    with rasterio.open(path) as raster:
        return raster.read(masked=True)


def test_the_bands_are_the_statistics_of_the_soundings_in_each_cell(swathe, survey, tmp_path):
    swathe("map", survey, "-o", tmp_path, "--resolution", 2)
    swathe("convert", survey, "-o", tmp_path / "all.csv")
    with open(tmp_path / "all.csv") as file:
        rows = [row for row in csv.DictReader(file) if row["flag"] == "0"]
    column = {key: np.array([float(row[key]) for row in rows]) for key in ("longitude", "latitude", "depth")}
    tvu = np.array([float(row["vertical_uncertainty"]) for row in rows])
    with rasterio.open(tmp_path / "bathymetry.tif") as raster:
        assert raster.descriptions == ("elevation", "uncertainty", "count", "shoalest", "standard deviation")
        assert (raster.crs.to_epsg(), raster.nodata, raster.res) == (32630, -9999, (2, 2))
        assert raster.tags()["VERTICAL_REFERENCE"] == "the datum of the recorded tide"
        to_grid = Transformer.from_crs(4326, raster.crs, always_xy=True)
        x, y = ~raster.transform * to_grid.transform(column["longitude"], column["latitude"])
        cell = y.astype(int) * raster.width + x.astype(int)
    elevation, uncertainty, count, shoalest, deviation = (
        b.ravel() for b in bands(tmp_path / "bathymetry.tif")
    )
    assert count.sum() == len(rows)
    # The CSV is rounded, so a sounding on the edge of a cell can fall on its other side.
    same = [c for c, n in zip(*np.unique(cell, return_counts=True), strict=True) if n > 3 and n == count[c]]
    assert len(same) > 0.9 * (count > 3).sum()
    wrong = 0
    for c in same:
        depths = column["depth"][cell == c]
        expected = [-depths.mean(), tvu[cell == c].mean(), -depths.min(), depths.std(ddof=1)]
        found = [elevation[c], uncertainty[c], shoalest[c], deviation[c]]
        wrong += not np.allclose(found, expected, rtol=0, atol=0.001)
    assert wrong <= 1


def test_threads_and_memory_do_not_change_a_byte(swathe, survey, tmp_path):
    for name, options in {"a": ["--jobs", 1], "b": ["--jobs", 3, "--memory", 1]}.items():
        swathe("map", survey, "-o", tmp_path / name, "--resolution", 0.2, *options)
    for name in ("bathymetry.tif", "backscatter.tif", "report.html"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()


def test_filling_closes_small_holes_and_changes_no_sounded_cell(swathe, survey, tmp_path):
    swathe("map", survey, "-o", tmp_path / "a", "--resolution", 0.5)
    swathe("map", survey, "-o", tmp_path / "b", "--resolution", 0.5, "--fill", 2)
    plain, filled = bands(tmp_path / "a/bathymetry.tif"), bands(tmp_path / "b/bathymetry.tif")
    new = plain.mask[0] & ~filled.mask[0]
    assert new.sum() > 100 and (filled[2][new] == 0).all()
    assert (filled[0][~plain.mask[0]] == plain[0].compressed()).all()


@pytest.mark.parametrize(
    ("longitude", "latitude", "options", "epsg"),
    [
        (180, -17, [], None),
        (30, 89.9, [], 5041),
        (-160, -82, [], 5042),
        (-73.9, 40.5, ["--crs", "EPSG:2263"], 2263),
    ],
)
def test_the_wreck_is_in_its_place_anywhere(swathe, tmp_path, longitude, latitude, options, epsg):
    swathe("simulate", *SMALL, "--lines", 1, "--longitude", longitude, "--latitude", latitude, "-o", tmp_path)
    swathe("map", tmp_path, "-o", tmp_path / "map", "--resolution", 0.5, *options)
    features = json.loads((tmp_path / "truth-s7k.geojson").read_text())["features"]
    [mast] = [f["geometry"]["coordinates"] for f in features if f["properties"]["name"] == "wreck"]
    with rasterio.open(tmp_path / "map/bathymetry.tif") as raster:
        assert raster.crs.to_epsg() in ([epsg] if epsg else [32760, 32701]) and max(raster.shape) < 400
        shoalest = raster.read(4, masked=True)
        x, y = raster.xy(*np.unravel_index(shoalest.argmax(), shoalest.shape))
        true_x, true_y = Transformer.from_crs(4326, raster.crs, always_xy=True).transform(*mast[:2])
        assert np.hypot(x - true_x, y - true_y) * raster.crs.linear_units_factor[1] < 1


def test_the_report_shows_how_far_two_lines_differ(swathe, survey, tmp_path):
    def reported(error):
        """The mean difference, and the size that 95% are within, with the tide of the second line wrong."""
        rows = "time,height_m\n"
        for line, added in (("line-001.s7k", 0), ("line-002.s7k", error)):
            recorded = map(json.loads, swathe("dump", survey / line, "--type", 1005).stdout.splitlines())
            rows += "".join(f"{tide['time']},{tide['fields']['tide'] + added}\n" for tide in recorded)
        (tmp_path / "tide.csv").write_text(rows)
        swathe("map", survey, "-o", tmp_path, "--overwrite", "--tide", tmp_path / "tide.csv")
        row = (tmp_path / "report.html").read_text().split("<td>line-001.s7k</td><td>line-002.s7k</td>")[1]
        return [float(cell.split(" m")[0]) for cell in row.split('class="number">')[2:5:2]]

    # The lines see different faces of a wreck, so a few cells differ by metres even with the right tide.
    (right, most), (wrong, _) = reported(0), reported(0.3)
    assert most < 0.06 and wrong - right == pytest.approx(0.3, abs=0.002)


def test_faults_of_a_spreadsheet_are_named(swathe, survey, tmp_path):
    (tmp_path / "cast.csv").write_text("depth,speed\n0,1500\n10,n/a\n40,1490\n")
    done = swathe("map", survey, "-o", tmp_path, "--svp", tmp_path / "cast.csv")
    assert "cast.csv: rows of the cast file with no depth or no speed: 1" in done.stderr
    (tmp_path / "tide.csv").write_text("time,height\n45455.37,1.2\n45455.38,1.3\n")
    done = swathe("map", survey, "-o", tmp_path / "again", "--tide", tmp_path / "tide.csv", status=1)
    assert "line 2" in done.stderr and "a spreadsheet's day number" in done.stderr


def test_the_report_stands_alone_and_names_stay_text(swathe, survey, tmp_path):
    name = "a&b'é.s7k" if os.name == "nt" else "<img src=x onerror=1>\x1b[31m é.s7k"
    shutil.copy(survey / "line-001.s7k", tmp_path / name)
    (tmp_path / "empty.jsf").touch()
    done = swathe("map", tmp_path, "-o", tmp_path / "map", status=1)
    page = (tmp_path / "map/report.html").read_text(encoding="utf-8")
    assert "<img src=x" not in page and "\x1b" not in page + done.stderr and "é.s7k" in page
    assert "http" not in page.replace("http-equiv", "") and page.count('src="data:image/png') == 4
    for line in done.stderr.splitlines():
        assert line.rsplit(": ", 1)[1].replace("'", "&#39;").replace('"', "&#34;") in page


def test_what_cannot_be_mapped_says_why_and_writes_nothing(swathe, tmp_path):
    swathe(
        "simulate", "--format", "jsf", "--data", "sub-bottom", "--lines", 1, "--length", 10, "-o", tmp_path
    )
    (tmp_path / "empty").touch()
    (tmp_path / "notes.xtf").write_text("{ these are not sonar data }\n" * 500)
    (tmp_path / "folder").mkdir()
    for name, cause in {
        "line-001.jsf": "it holds sub-bottom data but no soundings or side-scan",
        "empty": "the file is empty",
        "notes.xtf": "this is not a sonar file",
        "folder": "the folder holds no sonar files",
        "*.none": "no file matches",
        "absent.s7k": "",
    }.items():
        assert f"{name}: {cause}" in swathe("map", tmp_path / name, "-o", tmp_path / "map", status=1).stderr
        assert not (tmp_path / "map").exists()


def test_metre_coordinates_ask_for_their_grid_and_map_with_it(swathe, tmp_path):
    file = tmp_path / "a.jsf"
    file.write_bytes(jsf_in_metres())
    assert "--source-crs" in swathe("map", file, "-o", tmp_path, status=1).stderr
    swathe("map", file, "-o", tmp_path, "--source-crs", "EPSG:32619")
    [mosaic] = tmp_path.glob("sidescan_*.tif")
    with rasterio.open(mosaic) as raster:
        west, south, east, north = raster.bounds
        assert raster.crs.to_epsg() == 32619 and west <= 512345.67 <= east and south <= 5365432.10 <= north


def test_an_existing_map_needs_overwrite(swathe, survey, tmp_path):
    swathe("map", survey, "-o", tmp_path)
    before = {path: path.stat().st_mtime_ns for path in tmp_path.iterdir()}
    assert "--overwrite" in swathe("map", survey, "-o", tmp_path, status=1).stderr
    assert {path: path.stat().st_mtime_ns for path in tmp_path.iterdir()} == before
    assert len(swathe("map", survey, "-o", tmp_path, "--overwrite").stdout.splitlines()) == len(before)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--resolution", "0"], "--resolution must be from"),
        (["--resolution", "nan"], "--resolution must be from"),
        (["--resolution", "0.001"], "for soundings that are about"),
        (["--crs", "EPSG:4326"], "is not a map projection"),
        (["--crs", "UTM"], "is not a code such as"),
        (["--jobs", "0"], "--jobs must be from"),
        (["--min-depth", "9", "--max-depth", "3"], "--min-depth must be from"),
        (["--tide", "t", "--ellipsoid"], "two vertical references"),
    ],
)
def test_a_wrong_call_exits_with_2(swathe, survey, tmp_path, options, cause):
    assert cause in swathe("map", survey, "-o", tmp_path / "map", *options, status=2).stderr
    assert not (tmp_path / "map").exists()
