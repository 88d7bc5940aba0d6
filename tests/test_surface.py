"""CUBE, BAG, contours and the report's checks, with the outputs read by GDAL and HDF5's own library."""

import csv
import json
import re
import xml.etree.ElementTree as ET
from pathlib import Path

import h5py
import numpy as np
import pytest
import rasterio
from pyproj import CRS, Transformer
from rio_cogeo.cogeo import cog_validate

LINES = ("--format", "s7k", "--data", "soundings", "--length", 100, "--beams", 128, "--spacing", 30)
# Fine enough for the grid to have several tiles.
EVERYTHING = ("--surface", "cube", "--bag", "--contours", 0.5, "--resolution", 0.35)


@pytest.fixture(scope="module")
def survey(swathe, tmp_path_factory):
    folder = tmp_path_factory.mktemp("survey")
    swathe("simulate", *LINES, "-o", folder)
    return folder


@pytest.fixture(scope="module")
def cube(swathe, survey, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cube")
    swathe("map", survey, "-o", folder, *EVERYTHING, "--jobs", 1)
    return folder


def bands(path: Path) -> np.ma.MaskedArray:
    with rasterio.open(path) as raster:
        return raster.read(masked=True)


def table(folder: Path, heading: str) -> list[list[str]]:
    """The rows of the table in one section of the report."""
    section = (folder / "report.html").read_text(encoding="utf-8").split(f"<h2>{heading}</h2>")[1]
    rows = re.findall(r"<tr>(<td.*?)</tr>", section.split("<h2>")[0])
    return [re.findall(r"<td[^>]*>(.*?)</td>", row) for row in rows]


def number(cell: str) -> float:
    return float(cell.split()[0].replace(",", "").rstrip("%"))


def wreck(survey: Path) -> list[float]:
    features = json.loads((survey / "truth-s7k.geojson").read_text())["features"]
    [mast] = [f["geometry"]["coordinates"] for f in features if f["properties"]["name"] == "wreck"]
    return mast


def test_cube_adds_two_bands_to_the_five(swathe, survey, cube, tmp_path):
    swathe("map", survey, "-o", tmp_path, "--resolution", 0.35)
    assert cog_validate(str(cube / "bathymetry.tif"), strict=True, quiet=True)[0]
    with rasterio.open(cube / "bathymetry.tif") as ours, rasterio.open(tmp_path / "bathymetry.tif") as plain:
        assert ours.descriptions == (*plain.descriptions, "hypotheses", "hypothesis strength")
        mean = plain.read(masked=True)
        nodes = ours.read(masked=True, window=ours.window(*plain.bounds).round_offsets().round_lengths())
    sounded = nodes[2].filled(0) > 0
    assert sounded.sum() > 0.99 * mean[0].count() and not nodes.mask[[0, 1, 5, 6]][:, sounded].any()
    assert np.quantile(abs(nodes[0] - mean[0]).compressed(), 0.9) < 0.03
    assert np.quantile(abs(nodes[3] - mean[3]).compressed(), 0.99) < 0.001
    assert (nodes[6][nodes[5] == 1] == 0).all() and 0 < nodes[6].max() <= 4 and nodes[5].max() > 1


def test_cube_passes_over_spikes_that_spoil_the_mean(swathe, survey, tmp_path):
    swathe("simulate", *LINES, "--spikes", 2, "-o", tmp_path / "spiky")

    def spoilt(surface: str) -> float:
        """The share of well-sounded cells that the spikes move by over 0.15 m."""
        options = ("--resolution", 2, "--keep-outliers", "--surface", surface, "--overwrite")
        swathe("map", survey, "-o", tmp_path / "a", *options)
        swathe("map", tmp_path / "spiky", "-o", tmp_path / "b", *options)
        with (
            rasterio.open(tmp_path / "a/bathymetry.tif") as a,
            rasterio.open(tmp_path / "b/bathymetry.tif") as b,
        ):
            dense = a.read(3) >= 10
            found = np.array([value for [value] in b.sample(zip(*a.xy(*dense.nonzero()), strict=True), 1)])
            return float(np.mean(abs(found - a.read(1)[dense]) > 0.15))

    assert spoilt("cube") < 0.01 and spoilt("mean") > 0.1


def test_threads_and_memory_change_no_byte(swathe, survey, cube, tmp_path):
    swathe("map", survey, "-o", tmp_path, *EVERYTHING, "--jobs", 3, "--memory", 1)
    for name in ("bathymetry.tif", "bathymetry.bag", "contours.geojson"):
        assert (tmp_path / name).read_bytes() == (cube / name).read_bytes(), name
    for heading in ("Crossline check", "Holidays", "Shoals"):
        assert table(tmp_path, heading) == table(cube, heading)


def assert_same_grid(folder: Path) -> None:
    with rasterio.open(folder / "bathymetry.bag") as bag, rasterio.open(folder / "bathymetry.tif") as tiff:
        assert (bag.driver, bag.shape, bag.count) == ("BAG", tiff.shape, 2)
        assert bag.transform.almost_equals(tiff.transform, 1e-6)
        horizontal, vertical = CRS(bag.crs.to_wkt()).sub_crs_list
        assert horizontal.to_epsg() == tiff.crs.to_epsg()
        assert vertical.name == tiff.tags()["VERTICAL_REFERENCE"]
        ours, expected = bag.read(masked=True), tiff.read([1, 2], masked=True)
    assert np.array_equal(ours.filled(np.nan), expected.filled(np.nan), equal_nan=True)


def test_the_bag_equals_the_geotiff(cube):
    assert_same_grid(cube)
    elevation, uncertainty = bands(cube / "bathymetry.tif")[:2]
    assert min(elevation.shape) > 256
    with h5py.File(cube / "bathymetry.bag") as file:
        root = file["BAG_root"]
        assert root.attrs["Bag Version"] == b"1.6.2"
        assert root["elevation"].attrs["Minimum Elevation Value"] == elevation.min()
        assert root["uncertainty"].attrs["Maximum Uncertainty Value"] == uncertainty.max()
        assert root["tracking_list"].attrs["Tracking List Length"] == len(root["tracking_list"]) == 0
        text = " ".join(ET.fromstring(root["metadata"][:].tobytes()).itertext())
    assert "cubeStdDev" in text and "line-002.s7k" in text
    with rasterio.open(cube / "bathymetry.tif") as tiff:
        options = {f"{name}={value}" for name, value in tiff.tags().items() if name.startswith("OPTION_")}
    assert "OPTION_SURFACE=cube" in options
    assert set(re.findall(r"OPTION_\S+", text)) == options


def test_a_small_filled_mean_grid_in_feet_makes_a_bag(swathe, tmp_path):
    swathe("simulate", *LINES, "--lines", 1, "--longitude", -73.9, "--latitude", 40.5, "-o", tmp_path)
    swathe("map", tmp_path, "-o", tmp_path / "map", "--bag", "--crs", "EPSG:2263", "-r", 0.5, "--fill", 2)
    assert_same_grid(tmp_path / "map")


@pytest.mark.parametrize("surface", ["cube", "mean"])
def test_a_designated_sounding_overrides_its_node_and_no_other(swathe, survey, tmp_path, surface):
    line = survey / "line-001.s7k"
    swathe("convert", line, "-o", tmp_path / "all.csv")
    with open(tmp_path / "all.csv") as file:
        mast = min(
            (row for row in csv.DictReader(file) if row["flag"] == "0"), key=lambda r: float(r["depth"])
        )
    fingerprint = json.loads(swathe("info", line, "--json").stdout)["files"][0]["fingerprint"]
    edit = f"designate line={fingerprint} ping={mast['ping']} time={mast['time']} beams={mast['beam']}"
    (tmp_path / "edits.txt").write_text(f"swathe edits 1\n{edit}\n")
    options = ("--surface", surface, "--resolution", 4, "--bag")
    swathe("map", line, "-o", tmp_path / "plain", *options)
    swathe("map", line, "-o", tmp_path / "edited", *options, "--edits", tmp_path / "edits.txt")
    plain, edited = (bands(tmp_path / name / "bathymetry.tif") for name in ("plain", "edited"))
    [[row, column]] = np.argwhere(plain[0].filled() != edited[0].filled())
    expected = [-float(mast["depth"]), float(mast["vertical_uncertainty"])]
    assert edited[:2, row, column].tolist() == pytest.approx(expected, abs=0.001)
    assert plain[0, row, column] < expected[0] - 1
    assert_same_grid(tmp_path / "edited")
    with h5py.File(tmp_path / "edited/bathymetry.bag") as file:
        [tracked] = file["BAG_root/tracking_list"][:].tolist()
    assert tracked[:4] == (plain.shape[1] - 1 - row, column, *plain[:2, row, column])


def test_contours_lie_at_their_depth_and_do_not_break_at_tiles(cube):
    features = json.loads((cube / "contours.geojson").read_text())["features"]
    with rasterio.open(cube / "bathymetry.tif") as raster:
        depths = np.pad(-raster.read(1, masked=True).filled(np.nan), 2, constant_values=np.nan)
        to_grid = Transformer.from_crs(4326, raster.crs, always_xy=True)
        to_pixels = ~raster.transform
    errors = []
    for feature in features:
        line = np.array(feature["geometry"]["coordinates"])
        x, y = np.array(to_pixels * to_grid.transform(*line.T)) + 1.5
        column, row = x.astype(int), y.astype(int)
        across, down = x - column, y - row
        upper = depths[row, column] * (1 - across) + depths[row, column + 1] * across
        lower = depths[row + 1, column] * (1 - across) + depths[row + 1, column + 1] * across
        errors.extend(upper * (1 - down) + lower * down - feature["properties"]["depth"])
        if (line[0] != line[-1]).any():
            for end in (0, -1):
                assert np.isnan(depths[row[end] - 1 : row[end] + 3, column[end] - 1 : column[end] + 3]).any()
    assert len(errors) > 1000 and np.nanquantile(np.abs(errors), 0.99) < 0.01
    levels = {feature["properties"]["depth"] for feature in features}
    low, high = np.nanquantile(depths, [0.01, 0.99])
    assert set(np.arange(np.ceil(low), high, 0.5)) <= levels and all(level % 0.5 == 0 for level in levels)


def test_the_report_lists_the_wreck_with_its_least_depth(survey, cube):
    least, _, height, latitude, longitude, *_ = map(number, table(cube, "Shoals")[0])
    assert least == pytest.approx(-bands(cube / "bathymetry.tif")[3].max(), abs=0.005) and height > 3
    assert [longitude, latitude] == pytest.approx(wreck(survey)[:2], abs=1.5e-5)


def test_a_depth_gate_cuts_a_holiday_over_the_wreck(swathe, survey, tmp_path):
    swathe("map", survey, "-o", tmp_path / "whole", "-r", 1)
    depths = -bands(tmp_path / "whole/bathymetry.tif")[0]
    swathe("map", survey, "-o", tmp_path / "cut", "-r", 1, "--min-depth", np.ma.median(depths) - 1.5)
    area, _, _, latitude, longitude, easting, northing = map(number, table(tmp_path / "cut", "Holidays")[0])
    assert area > 30 + sum(number(row[0]) for row in table(tmp_path / "whole", "Holidays"))
    assert [longitude, latitude] == pytest.approx(wreck(survey)[:2], abs=2e-4)
    with rasterio.open(tmp_path / "cut/bathymetry.tif") as raster:
        assert next(raster.sample([(easting, northing)]))[0] == raster.nodata


def test_a_tide_error_fails_the_order_that_it_exceeds(swathe, survey, tmp_path):
    rows = "time,height_m\n"
    for line, error in (("line-001.s7k", 0), ("line-002.s7k", 0.4)):
        recorded = map(json.loads, swathe("dump", survey / line, "--type", 1005).stdout.splitlines())
        rows += "".join(f"{tide['time']},{tide['fields']['tide'] + error}\n" for tide in recorded)
    (tmp_path / "tide.csv").write_text(rows)
    for order, verdict in (("1a", "pass"), ("special", "fail")):
        done = swathe(
            "map", survey, "-o", tmp_path / order, "--tide", tmp_path / "tide.csv", "--iho-order", order
        )
        *sectors, whole = table(tmp_path / order, "Crossline check")
        assert whole[-1] == verdict and number(whole[4]) == pytest.approx(0.43, abs=0.03)
        assert {sector[0].split()[0] for sector in sectors} == {"port", "starboard"}
        assert ("between lines" in done.stderr) == (verdict == "fail")


def test_findings_come_first_and_tracks_have_names(cube):
    page = (cube / "report.html").read_text(encoding="utf-8")
    assert re.findall("<h2>(.*?)</h2>", page)[0] == "Findings"
    assert re.findall('<text class="name"[^>]*>(.*?)<', page) == ["line-001.s7k", "line-002.s7k"]


def test_a_pass_of_the_whole_swath_names_the_sectors_that_fail(swathe, tmp_path):
    plan = ("--length", 100, "--beams", 128, "--lines", 3, "--spacing", 30, "--depth", 15, "--seed", 21)
    swathe("simulate", "--format", "s7k", *plan, "-o", tmp_path / "lines")
    swathe("map", tmp_path / "lines", "-o", tmp_path / "map", "--iho-order", "special", "-r", 2)
    *sectors, whole = table(tmp_path / "map", "Crossline check")
    failing = sum(sector[-1] == "fail" for sector in sectors)
    assert whole[-1] == "pass" and failing > 0
    assert f"It fails in {failing} sector" in (tmp_path / "map/report.html").read_text(encoding="utf-8")


def test_no_order_is_claimed_without_draft_cast_and_datum(swathe, cube, tmp_path):
    claim = "Gridded soundings within it"
    assert claim in (cube / "report.html").read_text(encoding="utf-8")
    swathe(
        "simulate", "--format", "tdy", "--lines", 1, "--length", 20, "--beams", 48, "-o", tmp_path / "lines"
    )
    swathe("map", tmp_path / "lines", "-o", tmp_path / "map", "--iho-order", "special")
    report = (tmp_path / "map/report.html").read_text(encoding="utf-8")
    assert "No order is claimed" in report and claim not in report
