"""The other tables, tracks and outlines, and what happens when a conversion cannot be made."""

import json
import os
import shutil
import signal
import subprocess
import time

import numpy as np
import pyarrow.parquet as pq
import pyogrio.raw
import pytest
import pyxtf
import shapely
from exported import GEOD, apart, read_csv, seconds, table
from rasterio.features import geometry_mask
from rasterio.transform import from_bounds
from samples import SOUNDINGS
from towed_files import jsf_in_metres


@pytest.fixture(scope="module")
def towed(swathe, tmp_path_factory):
    """The same survey twice: with the ship's position and the cable, and with the position of the towfish."""
    folder = tmp_path_factory.mktemp("towed")
    for name, options in (("ship", ["--towed"]), ("fish", [])):
        data = ["--data", "side-scan,magnetometer,marks", "--length", 60, "--samples", 64]
        swathe("simulate", "-f", "sds", "-o", folder / name, *data, *options)
    return folder


@pytest.mark.parametrize("name", ["pings", "navigation", "attitude", "magnetometer", "marks"])
def test_a_table_is_the_same_in_csv_and_parquet(swathe, towed, tmp_path, name):
    rows = table(swathe, tmp_path, towed / "ship", "--table", name)
    swathe("convert", towed / "ship", "-o", tmp_path / "a.parquet", "--table", name)
    got = pq.read_table(tmp_path / "a.parquet")
    assert set(rows["line"]) == {1, 2} and ("geometry" in got.column_names) == ("longitude" in rows)
    assert np.allclose(got["time"].cast("int64").to_numpy() / 1e6, seconds(rows.pop("time")), 0, 2e-6)
    for column, values in rows.items():
        if values.dtype == float:
            assert np.allclose(got[column].to_numpy(), values, 0, 0.006, equal_nan=True), column
            assert got[column].null_count == np.isnan(values).sum()
        else:
            assert got[column].to_pylist() == list(values)


def test_pings_are_where_the_towfish_is(swathe, towed, tmp_path):
    ship, fish = (table(swathe, tmp_path, towed / name, "--table", "pings") for name in ("ship", "fish"))
    assert apart(ship["longitude"], ship["latitude"], fish).max() < 1


def test_the_magnetometer_peaks_at_the_marked_wreck(swathe, towed, tmp_path):
    features = json.loads((towed / "fish/truth-sds.geojson").read_text())["features"]
    wreck = next(f["geometry"]["coordinates"] for f in features if f["properties"]["name"] == "wreck")
    marks = table(swathe, tmp_path, towed / "fish", "--table", "marks")
    at = list(marks["text"]).index("Wreck")
    assert GEOD.inv(marks["longitude"][at], marks["latitude"][at], *wreck)[2] < 0.01
    rows = table(swathe, tmp_path, towed / "fish", "--table", "magnetometer")
    peak = abs(rows["field"] - np.median(rows["field"])).argmax()
    assert GEOD.inv(rows["longitude"][peak], rows["latitude"][peak], *wreck)[2] < 40


def test_pings_and_attitude_are_those_that_pyxtf_reads(swathe, shared, tmp_path):
    path = shared / "data/recorded/scotsman-iver2.xtf"
    pings = pyxtf.xtf_read(str(path))[1][pyxtf.XTFHeaderType.sonar][1:]
    for name, columns in (("pings", ["heading", "roll", "pitch"]), ("attitude", ["roll", "pitch"])):
        rows = table(swathe, tmp_path, path, "--table", name)
        for column in columns:
            expected = [getattr(ping, "Sensor" + column.title()) for ping in pings]
            assert rows[column][-460:] == pytest.approx(expected, abs=0.001)
    fixes = table(swathe, tmp_path, path, "--table", "navigation")
    recorded = {(round(ping.SensorXcoordinate, 8), round(ping.SensorYcoordinate, 8)) for ping in pings}
    assert set(zip(fixes["longitude"], fixes["latitude"], strict=True)) == recorded


def gdal(path):
    """The features of a file as GDAL reads them."""
    about, _, shapes, fields = pyogrio.raw.read(path)
    columns = dict(zip(map(str.lower, about["fields"]), fields, strict=True))
    return [
        {
            "properties": {"kind": kind, "text": name, "valid": shape.is_valid},
            "geometry": shape.__geo_interface__,
        }
        for kind, name, shape in zip(columns["kind"], columns["name"], shapely.from_wkb(shapes), strict=True)
    ]


def inside(geometry, longitude, latitude):
    """Whether each place is in an area."""
    box = longitude.min() - 1e-4, latitude.min() - 1e-4, longitude.max() + 1e-4, latitude.max() + 1e-4
    grid = from_bounds(*box, 2000, 2000)
    column, row = ~grid * (longitude, latitude)
    return geometry_mask([geometry], (2000, 2000), grid, invert=True)[row.astype(int), column.astype(int)]


@pytest.mark.parametrize("extension", ["geojson", "kml"])
def test_tracks_and_outlines_in_gdal(swathe, shared, tmp_path, extension):
    path, turning = tmp_path / f"a.{extension}", shared / "data/recorded/000_1236.xtf"
    swathe("convert", shared / "data/reframed/yolla.s7k", turning, "-o", path)
    features = gdal(path)
    assert [(f["properties"]["kind"], f["properties"]["valid"]) for f in features] == [
        ("track", 1),
        ("coverage", 1),
    ] * 2
    answers = read_csv(shared / "data/reframed/yolla.expected.csv.gz")
    # The first and the last ping lie on the outline itself.
    inner = (answers["ping"] > answers["ping"][0]) & (answers["ping"] < answers["ping"][-1])
    assert inside(features[1]["geometry"], answers["longitude"], answers["latitude"])[inner].mean() > 0.99
    assert (
        inside(features[1]["geometry"], answers["longitude"] + 2e-4, answers["latitude"] + 2e-4).mean() < 0.01
    )

    pings = pyxtf.xtf_read(str(turning))[1][pyxtf.XTFHeaderType.sonar][20:-20]
    x, y, heading = np.array([(p.SensorXcoordinate, p.SensorYcoordinate, p.SensorHeading) for p in pings]).T
    track = {(round(x, 7), round(y, 7)) for x, y, *_ in features[2]["geometry"]["coordinates"]}
    assert np.mean([place in track for place in zip(x.round(7), y.round(7), strict=True)]) > 0.8
    reach = pings[0].ping_chan_headers[0].SlantRange
    shares = {}
    for distance in (-1.2, -0.9, 0.9, 1.2):
        places = GEOD.fwd(x, y, heading + 90, np.full(len(x), distance * reach))[:2]
        shares[distance] = inside(features[3]["geometry"], *places).mean()
    # The inside of the turn is seen from further along the line too.
    assert min(shares[-0.9], shares[0.9]) > 0.99 and min(shares[-1.2], shares[1.2]) < 0.05


def test_shapes_are_cut_at_180_degrees(swathe, tmp_path):
    swathe("simulate", "-f", "jsf", "-o", tmp_path / "in", "--lines", 1, "--length", 30, "--longitude", 180)
    swathe("convert", tmp_path / "in", "-o", tmp_path / "a.geojson")
    *_, outline = gdal(tmp_path / "a.geojson")
    sides = [np.array(polygon[0])[:, 0] for polygon in outline["geometry"]["coordinates"]]
    assert outline["properties"]["valid"] and sorted(np.sign(x[0]) for x in sides) == [-1, 1]
    assert all(np.ptp(x) < 0.01 and abs(x).max() == 180 for x in sides)


def test_the_text_of_a_mark_stays_text(swathe, tmp_path):
    swathe("simulate", "-f", "xtf", "-o", tmp_path, "--lines", 1, "--length", 10, "--data", "side-scan,marks")
    path, text = tmp_path / "line-001.xtf", '=1+1,"<b>&"\n</a>'[:15]
    path.write_bytes(path.read_bytes().replace(b"Start of line 1", text.encode()))
    assert table(swathe, tmp_path, path, "--table", "marks")["text"][0] == "'" + text.replace("\n", " ")
    for extension, expected in (("geojson", text), ("kml", text.replace("<", "‹").replace(">", "›"))):
        swathe("convert", path, "-o", tmp_path / f"a.{extension}")
        marks = [
            f["properties"] for f in gdal(tmp_path / f"a.{extension}") if f["properties"]["kind"] == "mark"
        ]
        assert marks[0]["text"] == expected


@pytest.mark.parametrize(
    ("source", "arguments", "status", "said"),
    [
        (
            "jsf",
            ["a.las"],
            1,
            "no soundings: side-scan can go to .s7k, .jsf, .sdf, .sds, .tdy, .xtf",
        ),
        ("s7k", ["a.sgy"], 1, "soundings can go to .csv"),
        ("s7k", ["a.sds"], 1, "no data that .sds holds"),
        ("s7k", ["a.doc"], 2, ".parquet"),
        ("s7k", ["a.las", "--table", "pings"], 2, "--table is only for"),
        ("s7k", ["a.csv", "--columns", "dept"], 2, "choose from ping, beam"),
        ("s7k", ["no/a.csv"], 1, "there is no folder"),
    ],
)
def test_what_cannot_be_done_is_explained(swathe, sample, tmp_path, source, arguments, status, said):
    done = swathe("convert", sample(source), "-o", *arguments, status=status, cwd=tmp_path)
    assert said in done.stderr and not list(tmp_path.iterdir())


def test_a_track_in_metres_asks_for_its_grid(swathe, tmp_path):
    (tmp_path / "a.jsf").write_bytes(jsf_in_metres())
    done = swathe("convert", tmp_path / "a.jsf", "-o", tmp_path / "a.kml", status=1)
    assert "--source-crs" in done.stderr and list(tmp_path.iterdir()) == [tmp_path / "a.jsf"]


def test_a_bad_input_does_not_stop_the_others(swathe, sample, tmp_path):
    (tmp_path / "bad.s7k").write_bytes(b"nothing")
    inputs = [tmp_path / "bad.s7k", sample("sds"), sample("s7k")]
    done = swathe("convert", *inputs, "-o", tmp_path / "a.csv", status=1)
    assert "bad.s7k: this is not" in done.stderr and "line-001.sds: left out" in done.stderr
    assert len(read_csv(tmp_path / "a.csv")["depth"]) == SOUNDINGS


@pytest.mark.parametrize("command", ["convert", "copy"])
def test_no_input_is_replaced_and_an_output_only_on_request(swathe, sample, tmp_path, command):
    original, path = sample("s7k"), tmp_path / "a.s7k"
    shutil.copyfile(original, path)
    for source in (path, tmp_path):
        assert "never replaced" in swathe(command, source, "-o", path, "--overwrite", status=2).stderr
    assert "--overwrite" in swathe(command, original, "-o", path, status=1).stderr
    assert path.read_bytes() == original.read_bytes()


@pytest.mark.parametrize(
    "name", ["a.csv", "a.parquet", "a.las", "a.laz", "a.gsf", "a.s7k", "a.kml", "copy.s7k"]
)
def test_a_write_that_fails_leaves_nothing(swathe, sample, tmp_path, name):
    resource = pytest.importorskip("resource")

    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    command, path = "copy" if name.startswith("copy") else "convert", sample("s7k")
    done = swathe(command, path, "-o", tmp_path / name, status=1, preexec_fn=limit)
    assert f"error: cannot write {tmp_path / name}: the file is larger" in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_an_interrupt_leaves_nothing(swathe, program, tmp_path):
    swathe("simulate", "-f", "s7k", "-o", tmp_path / "in", "--lines", 1)
    for number in range(200):
        os.link(tmp_path / "in/line-001.s7k", tmp_path / f"in/{number}.s7k")
    with subprocess.Popen([program, "convert", tmp_path / "in", "-o", tmp_path / "a.csv"]) as process:
        while process.poll() is None and not list(tmp_path.glob(".*.part")):
            time.sleep(0.002)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130 and [path.name for path in tmp_path.iterdir()] == ["in"]
