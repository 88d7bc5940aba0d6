"""Side-scan mosaics, read back with rasterio."""

import json

import numpy as np
import pytest
import rasterio
from pyproj import Transformer


def read(path):
    with rasterio.open(path) as raster:
        return raster.read(1), raster


def along_track(folder, name, across):
    """The greys at a distance in metres to the right of the track."""
    grey, raster = read(folder / name)
    geometry = json.loads((folder / "track.geojson").read_text())["features"][0]["geometry"]
    points = np.array(geometry["coordinates"]).reshape(-1, 2)
    x, y = Transformer.from_crs(4326, raster.crs, always_xy=True).transform(*points.T)
    run = np.r_[0, np.hypot(np.diff(x), np.diff(y)).cumsum()]
    steps = np.arange(8, run[-1] - 8, 0.1)
    east, north = (np.interp(steps + 2, run, v) - np.interp(steps - 2, run, v) for v in (x, y))
    scale = across / np.hypot(east, north)
    places = np.interp(steps, run, x) + north * scale, np.interp(steps, run, y) - east * scale
    return grey[rasterio.transform.rowcol(raster.transform, *places)]


@pytest.mark.parametrize(
    "name",
    ["recorded/scotsman-iver2.xtf", *(f"reframed/scotsman.{ending}" for ending in ("jsf", "sdf", "sds"))],
)
def test_the_wreck_is_where_a_plain_mosaic_has_it(accept, name):
    accept("mosaic", f"data/{name}", "data/recorded/scotsman-iver2.xtf")


@pytest.mark.parametrize(
    ("name", "mosaic"), [("scotsman-iver2", "sidescan_600khz.tif"), ("000_1236", "sidescan_channel1.tif")]
)
def test_the_nadir_is_no_band(swathe, shared, tmp_path, name, mosaic):
    swathe("map", shared / f"data/recorded/{name}.xtf", "-o", tmp_path)
    grey, raster = read(tmp_path / mosaic)
    assert 0.05 <= raster.res[0] <= 0.2 and raster.nodata == 0
    usual = np.median(grey[grey > 0])
    for across in np.arange(-3, 3.1, 0.25):  # further out is the wreck
        greys = along_track(tmp_path, mosaic, across)
        assert abs(np.median(greys) - usual) < 12, across  # 1.6 dB
        assert (greys > 0).all()
    assert "Side-scan" in (tmp_path / "report.html").read_text()


def test_pings_that_are_left_out_do_not_move_the_bottom_track_of_the_rest(swathe, shared, tmp_path):
    line = shared / "data/reframed/scotsman.sdf"
    # Over these pings the altitude falls from 6.7 m to 4.3 m, as it might at the edge of a wreck.
    (tmp_path / "edits.txt").write_text(
        "swathe edits 1\nleave-out line=03d45d2825a8afe8 ping=207 time=2013-09-10T21:13:33.28Z "
        "last-ping=336 last-time=2013-09-10T21:13:47.43Z\n"
    )

    def altitudes(*options):
        swathe("convert", line, "--table", "pings", "-o", tmp_path / "pings.csv", "--overwrite", *options)
        table = np.genfromtxt(tmp_path / "pings.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
        return table["applied_altitude"][(table["ping"] < 207) | (table["ping"] > 336)]

    assert altitudes("--edits", tmp_path / "edits.txt") == pytest.approx(altitudes(), abs=0.3)


def test_formats_share_the_mosaic_of_a_frequency(swathe, sample, tmp_path):
    swathe("map", sample("jsf"), sample("sds"), "-o", tmp_path)
    assert [path.name for path in tmp_path.glob("*.tif")] == ["sidescan_400khz.tif"]


def test_threads_and_memory_change_nothing(swathe, tmp_path):
    lines = tmp_path / "lines"
    options = ["--data", "dual-side-scan", "--towed", "--lines", 2, "--samples", 512, "--size", "12MB"]
    swathe("simulate", "-f", "jsf", "-o", lines, *options)
    results = []
    for jobs, memory in [(1, 96), (2, 1), (5, 3)]:
        out = tmp_path / f"out{jobs}"
        swathe("map", lines, "-o", out, "--jobs", jobs, "--memory", memory, "--resolution", 0.25)
        results.append({path.name: path.read_bytes() for path in out.glob("*.tif")})
    assert len(results[0]) == 2
    assert results[0] == results[1] == results[2]


def test_an_absurd_resolution_is_refused(swathe, sample, tmp_path):
    line = sample("xtf")
    done = swathe("map", line, "-o", tmp_path / "out", "--resolution", 0.001, status=2)
    assert "give 0.1," in done.stderr and not (tmp_path / "out").exists()
