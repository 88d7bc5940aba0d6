"""The patch test, the vertical datum and the edits file, as a user meets them."""

import json
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
import swathe as sw
from pyproj import Transformer
from rasterio.transform import from_origin

SMALL = ("--format", "s7k", "--length", 40, "--beams", 48)
SIMULATED_ROLL = 0.8
# Where Debian's proj-data puts it.
EGM96 = Path("/usr/share/proj/egm96_15.gtx")


def table(swathe, line, folder, *options):
    swathe("convert", line, "-o", folder / "table.parquet", "--overwrite", *options)
    return pd.read_parquet(folder / "table.parquet")


def line_with_heights(swathe, folder, longitude=-4.2, latitude=50.3):
    """A line, and the options that give it GNSS heights."""
    place = (f"--longitude={longitude}", f"--latitude={latitude}")
    swathe("simulate", *SMALL, "--lines", 1, *place, "-o", folder)
    (line,) = folder.glob("*.s7k")
    pings = table(swathe, line, folder, "--table", "pings")
    pings.assign(height=51.0)[["time", "latitude", "longitude", "height"]].to_csv(
        folder / "nav.csv", index=False
    )
    return line, ("--nav", folder / "nav.csv")


def separations(swathe, line, nav, grid):
    """The soundings on the ellipsoid, and how far `grid` moves each."""
    on_ellipsoid = table(swathe, line, line.parent, *nav, "--ellipsoid")
    on_datum = table(swathe, line, line.parent, *nav, "--separation", grid)
    assert len(on_datum) == len(on_ellipsoid) > 1000
    return on_ellipsoid, on_datum.depth - on_ellipsoid.depth


def by_proj(grid, soundings):
    shift = Transformer.from_pipeline(f"+proj=vgridshift +grids={grid} +multiplier=1")
    return shift.transform(soundings.longitude, soundings.latitude, np.zeros(len(soundings)))[2]


@pytest.mark.parametrize("kind", ["gtx", "tif"])
def test_a_rough_separation_agrees_with_proj(swathe, tmp_path, kind):
    line, nav = line_with_heights(swathe, tmp_path)
    heights = np.random.default_rng(1).uniform(47, 49, (21, 21)).astype("float32")
    grid, step = tmp_path / f"datum.{kind}", 2e-4
    if kind == "gtx":
        header = struct.pack(">4d2i", 50.298, 355.798, step, step, 21, 21)
        grid.write_bytes(header + heights.astype(">f4").tobytes())
    else:
        layout = {"width": 21, "height": 21, "count": 1, "dtype": "float32", "crs": "EPSG:4326"}
        with rasterio.open(grid, "w", transform=from_origin(-4.202, 50.302, step, step), **layout) as raster:
            raster.write(heights, 1)
    soundings, moved = separations(swathe, line, nav, grid)
    assert np.ptp(moved) > 1
    assert np.abs(moved - by_proj(grid, soundings)).max() < 0.001


@pytest.mark.skipif(not EGM96.exists(), reason="Debian's proj-data is not installed")
@pytest.mark.parametrize("place", [(-4.2, 50.3), (180, -17.25), (0, 5), (78.7, 4.6), (-156.4, 71.4)])
def test_egm96_agrees_with_proj(swathe, tmp_path, place):
    soundings, moved = separations(swathe, *line_with_heights(swathe, tmp_path, *place), EGM96)
    error = np.abs(moved - by_proj(EGM96, soundings)).max()
    print(f"{place}: {error * 1000:.4f} mm")
    assert error < 0.001


def test_a_map_names_its_datum_and_takes_a_negative_separation(swathe, tmp_path):
    line, nav = line_with_heights(swathe, tmp_path)
    elevations = []
    for name, *options in [("ellipsoid", "--ellipsoid"), ("datum", "--separation", "-32.5")]:
        swathe("map", line, "-o", tmp_path / name, "--resolution", 2, *nav, *options)
        with rasterio.open(tmp_path / name / "bathymetry.tif") as raster:
            elevations.append(raster.read(1, masked=True))
            reference = raster.tags()["VERTICAL_REFERENCE"]
    assert reference == "the datum 32.5 m below the WGS 84 ellipsoid"
    assert np.abs(elevations[1] - elevations[0] - 32.5).max() < 0.002


def edits_file(swathe, line, *rows):
    (summary,) = json.loads(swathe("info", line, "--json").stdout)["files"]
    path = line.parent / "edits.txt"
    path.write_text("swathe edits 1\n" + "".join(f"{row} line={summary['fingerprint']}\n" for row in rows))
    return path


def name(row, end=""):
    return f"{end}ping={row.ping} {end}time={row.time:%Y-%m-%dT%H:%M:%S.%f}Z"


def test_edits_written_from_the_tables_reach_tables_maps_and_vendor_formats(swathe, tmp_path):
    swathe("simulate", *SMALL, "--lines", 1, "-o", tmp_path)
    (line,) = tmp_path.glob("*.s7k")
    pings = table(swathe, line, tmp_path, "--table", "pings")
    rows = (
        f"reject {name(pings.iloc[5])} beams=10-19",
        f"leave-out {name(pings.iloc[20])} {name(pings.iloc[39], 'last-')}",
    )
    edits = ("--edits", edits_file(swathe, line, *rows))
    kept = list(pings.ping.drop(range(20, 40)))
    assert list(table(swathe, line, tmp_path, "--table", "pings", *edits).ping) == kept

    soundings = table(swathe, line, tmp_path, *edits)
    assert list(soundings.ping.unique()) == kept
    rejected = soundings[soundings.flag & 32 > 0]
    assert list(zip(rejected.ping, rejected.beam, strict=True)) == [(kept[5], beam) for beam in range(10, 20)]

    assert "--edits" not in swathe("map", line, "-o", tmp_path / "map", *edits).stderr
    with rasterio.open(tmp_path / "map/bathymetry.tif") as raster:
        assert raster.read(3, masked=True).sum() == (soundings.flag == 0).sum()

    swathe("convert", line, "-o", tmp_path / "again.s7k", *edits)
    again = table(swathe, tmp_path / "again.s7k", tmp_path)
    assert list(again.flag & 1 > 0) == list(soundings.flag & 32 > 0)


def test_side_scan_that_is_left_out_is_a_gap_in_the_mosaic(swathe, tmp_path):
    swathe("simulate", "--format", "jsf", "--length", 60, "--lines", 1, "--samples", 256, "-o", tmp_path)
    (line,) = tmp_path.glob("*.jsf")
    pings = table(swathe, line, tmp_path, "--table", "pings")
    third = len(pings) // 3
    edits = edits_file(
        swathe, line, f"leave-out {name(pings.iloc[third])} {name(pings.iloc[2 * third], 'last-')}"
    )
    cells = []
    for folder, *options in [("whole",), ("edited", "--edits", edits)]:
        swathe("map", line, "-o", tmp_path / folder, "--resolution", 0.5, *options)
        (mosaic,) = (tmp_path / folder).glob("*.tif")
        with rasterio.open(mosaic) as raster:
            cells.append(raster.read(1, masked=True).count())
    assert cells[1] / cells[0] == pytest.approx(2 / 3, abs=0.05)


# JSF gives each side of a ping as a swath of its own.
@pytest.mark.parametrize("kind", ["s7k", "jsf"])
def test_a_patch_test_gives_a_vessel_file_that_brings_the_soundings_back(swathe, tmp_path, kind):
    lines = tmp_path / "lines"
    plan = ("--length", 60, "--beams", 96, "--lines", 3, "--spacing", 20)
    swathe("simulate", "--format", kind, "--data", "soundings", *plan, "-o", lines)
    wrong = tmp_path / "wrong.toml"
    wrong.write_text("[head]\nroll = 2\npitch = -2\nyaw = 2.5\n")
    new = tmp_path / "new.toml"
    result = json.loads(swathe("calibrate", lines, "--vessel", wrong, "-o", new, "--json").stdout)
    assert [estimate["value"] is None for estimate in result["estimates"]] == [False, False, False, True]
    assert result["estimates"][0]["deviation"] < 0.005
    assert result["outputs"] == [str(new), str(tmp_path / "new.html")]
    right = table(swathe, lines, tmp_path)
    before = table(swathe, lines, tmp_path, "--vessel", wrong)
    after = table(swathe, lines, tmp_path, "--vessel", new)
    assert np.abs(before.depth - right.depth).max() > 1
    assert np.abs(after.depth - right.depth).max() < 0.02
    assert np.hypot(after.easting - right.easting, after.northing - right.northing).max() < 0.1


def test_a_patch_test_of_finished_soundings_asks_for_the_raw_files(swathe, sample, tmp_path):
    swathe("convert", sample("s7k"), "-o", tmp_path / "line.gsf")
    refused = swathe("calibrate", tmp_path / "line.gsf", "-o", tmp_path / "new.toml", status=1)
    assert "line.gsf: its soundings are finished" in refused.stderr


def test_lines_too_sparse_to_tell_roll_from_refraction_do_not_spoil_a_right_vessel(swathe, tmp_path):
    swathe("simulate", *SMALL, "--lines", 2, "--spacing", 10, "-o", tmp_path / "lines")
    refused = swathe("calibrate", tmp_path / "lines", "-o", tmp_path / "new.toml", status=1)
    assert "do not show it well enough" in refused.stderr
    assert not (tmp_path / "new.toml").exists()


@pytest.mark.parametrize("seed", [1, 4])
def test_a_roll_that_rests_on_doubtful_refraction_says_so_in_its_deviation(swathe, tmp_path, seed):
    lines, wrong = tmp_path / "lines", tmp_path / "wrong.toml"
    swathe("simulate", *SMALL, "--lines", 2, "--spacing", 10, "--seed", seed, "-o", lines)
    wrong.write_text("[head]\nroll = 2\npitch = -2\nyaw = 2.5\n")
    found = swathe("calibrate", lines, "--vessel", wrong, "-o", tmp_path / "new.toml", "--json")
    roll = json.loads(found.stdout)["estimates"][0]
    assert abs(roll["value"] - SIMULATED_ROLL) < 2 * roll["deviation"]


@pytest.mark.filterwarnings("ignore::swathe.SurveyWarning")
def test_python_calibrates_and_takes_a_separation_as_a_number(swathe, tmp_path):
    plan = ("--length", 60, "--beams", 96, "--lines", 3, "--spacing", 20)
    swathe("simulate", "--format", "s7k", *plan, "-o", tmp_path / "lines")
    found = sw.calibrate(tmp_path / "lines", tmp_path / "new.toml", jobs=1)
    roll = found.estimates[0]
    assert (roll.parameter, roll.head, roll.value) == ("roll", 1, pytest.approx(roll.before, abs=0.02))
    assert found.outputs == [tmp_path / "new.toml", tmp_path / "new.html"]

    line, (_, nav) = line_with_heights(swathe, tmp_path / "heights")
    sw.convert(line, tmp_path / "datum.parquet", nav=nav, separation=47)
    on_ellipsoid = table(swathe, line, tmp_path, "--nav", nav, "--ellipsoid")
    assert np.abs(pd.read_parquet(tmp_path / "datum.parquet").depth - on_ellipsoid.depth - 47).max() < 1e-6
