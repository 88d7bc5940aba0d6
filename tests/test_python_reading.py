"""The Python package's arrays and tables, against other people's readers and the program's own outputs."""

import functools
import json
import pickle
import shutil
import warnings

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow.parquet as pq
import pytest
import pyxtf
import swathe as sw
from samples import SIMULATED, recordings
from test_xtf_jsf import jsf_traces, xtf, xtf_pings
from towed_files import jsf_ping

pytestmark = pytest.mark.filterwarnings("ignore::swathe.SurveyWarning")

SLICES = [slice(3, 9), slice(150, 260), slice(5, None, 97), slice(None, None, -113), slice(7, 7)]


@pytest.fixture(scope="module")
def simulated(swathe, tmp_path_factory):
    @functools.cache
    def make(format, data, *more, length=20):
        folder = tmp_path_factory.mktemp(format)
        size = ("--lines", 1, "--length", length, "--samples", 128, "--beams", 16)
        swathe("simulate", "-f", format, "-o", folder, "--data", data, *size, *more)
        return folder / f"line-001.{format}"

    return make


@pytest.mark.parametrize("name", ["xtf", *recordings("recorded/scotsman-iver2.xtf", "recorded/000_1236.xtf")])
def test_side_scan_equals_pyxtf(sample, name):
    path = sample(name)
    file, recorded = sw.open(path), xtf_pings(path)
    assert len(file.pings) == len(recorded) > 100
    port, starboard = file.side_scan()
    assert np.array_equal(port, [ping.data[0][::-1] for ping in recorded])
    assert np.array_equal(starboard, [ping.data[1] for ping in recorded])
    assert [ping.number for ping in file.pings] == [ping.PingNumber for ping in recorded]
    assert file.pings[-1].time == recorded[-1].get_time()


def test_multibeam_recording_equals_pyxtf(shared):
    path = shared / "data/recorded/R2Testing-0001.xtf"
    file, motion = sw.open(path), xtf(path)[1][pyxtf.XTFHeaderType.attitude]
    records = list(file.records(int(pyxtf.XTFHeaderType.attitude)))
    assert len(records) == len(motion) > 100
    for ours, theirs in {"roll": "Roll", "pitch": "Pitch", "heave": "Heave"}.items():
        assert [record[ours] for record in records] == [getattr(packet, theirs) for packet in motion]
    assert file.soundings().num_rows > 10_000


@pytest.mark.parametrize("name", ["jsf", *recordings("reframed/scotsman.jsf")])
def test_side_scan_equals_pyjsf(sample, name):
    path = sample(name)
    for side, ours in enumerate(sw.open(path).side_scan()):
        traces = jsf_traces(path, 20, side)
        assert len(traces) > 400
        assert np.array_equal(ours, [samples for _, samples in traces])


@pytest.mark.parametrize("name", SIMULATED)
def test_every_format_opens_as_info_describes_it(swathe, sample, name):
    path = sample(name)
    file = sw.open(path)
    assert file.info == json.loads(swathe("info", "--json", path).stdout)["files"][0]
    assert len(file.pings) == file.table("pings").num_rows == file.info["pings"]
    assert file.format == name and f"{len(file.pings):,} with" in repr(file)
    assert file.to_xarray().longitude.attrs["units"] == "degrees_east"


@pytest.mark.parametrize("chosen", SLICES, ids=str)
def test_slices_equal_the_whole(sample, simulated, chosen):
    file = sw.open(sample("xtf"))
    assert np.array_equal(file.pings[chosen].side_scan().port, file.traces("port")[chosen])
    assert [ping.index for ping in file.pings[chosen]] == list(range(len(file.pings))[chosen])
    file = sw.open(simulated("s7k", "soundings", length=60))
    whole = file.soundings().to_pandas().set_index("ping")
    expected = whole.loc[[ping.number for ping in file.pings[chosen]]].reset_index()
    pd.testing.assert_frame_equal(file.pings[chosen].soundings().to_pandas(), expected)


def test_one_ping(sample):
    file = sw.open(sample("xtf"))
    assert np.array_equal(file.pings[-2].traces()["starboard"], file.traces("starboard")[-2])
    assert file.pings[10:20][np.int64(3)] == file.pings[13] != file.pings[14]
    with pytest.raises(IndexError):
        file.pings[len(file.pings)]


@pytest.mark.parametrize("table", ["soundings", "pings", "navigation", "attitude"])
def test_tables_equal_the_programs_parquet(swathe, sample, tmp_path, table):
    path = sample("s7k")
    swathe("convert", path, "-o", tmp_path / "t.parquet", "--table", table, "--draft", 1.5)
    file = sw.open(path, draft=1.5)
    ours, written = file.table(table), pq.read_table(tmp_path / "t.parquet")
    assert ours.num_rows > 5 and ours.equals(file.batches(table).read_all())
    assert ours.column_names == [name for name in written.column_names if name != "geometry"]
    # Parquet has its times in whole microseconds.
    assert ours["time"].cast(written["time"].type, safe=False).equals(written["time"])
    for name in set(ours.column_names) - {"time"}:
        assert ours[name].to_pylist() == written[name].to_pylist(), name


def test_others_take_tables_without_a_copy(sample):
    file = sw.open(sample("s7k"))
    table = file.pings[:20].soundings()
    address = table["depth"].chunk(0).buffers()[1].address
    frame = table.to_pandas(types_mapper=pd.ArrowDtype)
    assert frame["depth"].array.__arrow_array__().chunk(0).buffers()[1].address == address
    assert pl.from_arrow(table, rechunk=False)["depth"].to_numpy().ctypes.data == address
    streamed = duckdb.from_arrow(file.batches()).aggregate("count(*)").fetchall()
    assert streamed == [(file.soundings().num_rows,)]


def test_sub_bottom_and_two_frequencies(simulated):
    path = simulated("jsf", "dual-side-scan,sub-bottom")
    file = sw.open(path)
    assert set(file.channels) == {"port", "starboard", "port-2", "starboard-2", "sub-bottom"}
    assert np.array_equal(file.side_scan(1).starboard, file.traces("starboard-2"))
    assert not np.array_equal(file.side_scan(1).starboard, file.side_scan().starboard)
    assert np.array_equal(file.to_xarray("side-scan-2").port, file.traces("port-2"))
    theirs = np.array([samples for _, samples in jsf_traces(path, 0, 0)])
    assert len(theirs) > 10 and np.array_equal(file.sub_bottom(), theirs[:, ::2] + 1j * theirs[:, 1::2])
    assert file.to_xarray("sub-bottom").range.attrs["units"] == "m"


def test_water_column_shows_the_seabed_where_it_is(simulated):
    file = sw.open(simulated("s7k", "soundings,snippets,water-column", "--depth", 20))
    cube = file.to_xarray("water column")
    assert cube.water_column.shape[:2] == (len(file.pings), 16)
    assert np.array_equal(file.pings[5].water_column(), file.water_column()[5], equal_nan=True)
    reach = cube.first_range + cube.water_column.argmax("sample") * cube.spacing
    slant = (file.to_xarray().depth / np.cos(np.radians(file.to_xarray().angle))).values
    assert np.median(reach) == pytest.approx(np.median(slant), rel=0.1)
    assert file.beams(snippets=True).samples.shape[:2] == (len(file.pings), 16)


def test_xarray_has_ranges_and_places(sample):
    recorded, data = xtf_pings(sample("xtf"))[1:], sw.open(sample("xtf")).pings[1:].to_xarray()
    assert data.starboard.dims == ("ping", "sample")
    assert np.array_equal(data.starboard, [ping.data[1] for ping in recorded])
    ranges = [ping.ping_chan_headers[1].SlantRange for ping in recorded]
    assert np.allclose(data.starboard_spacing * data.sizes["sample"], ranges)
    assert np.allclose(data.latitude, [ping.SensorYcoordinate for ping in recorded], rtol=0, atol=2e-5)


def test_records_equal_the_programs_dump(swathe, sample):
    path = sample("s7k")
    dumped = [json.loads(line) for line in swathe("dump", path).stdout.splitlines()]
    file = sw.open(path)
    assert [(r.offset, r.type, r.name, list(r.fields)) for r in file.records()] == [
        (r["offset"], r["type"], r["name"], list(r["fields"])) for r in dumped
    ]
    name = next(r["name"] for r in dumped if r["type"] == 7027)
    assert {r.type for r in file.records(name, 7000)} == {7027, 7000}
    with pytest.raises(sw.UsageError, match="no record type"):
        file.records("nonsense")


def test_damage_is_a_warning_at_the_callers_line(tmp_path):
    (tmp_path / "a.jsf").write_bytes(jsf_ping(0, 1) + b"\x55" * 37 + jsf_ping(0.1, 2))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        file = sw.open(tmp_path / "a.jsf")
    assert any(str(file.info["damage"][0]["offset"]) in str(w.message).replace(",", "") for w in caught)
    assert {(w.category, w.filename) for w in caught} == {(sw.SurveyWarning, __file__)}
    assert len(list(file.records())) == sum(record["count"] for record in file.info["records"])


def test_errors_say_where(sample, tmp_path):
    with pytest.raises(FileNotFoundError) as raised:
        sw.open(tmp_path / "none.xtf")
    assert raised.value.file == str(tmp_path / "none.xtf")
    path = shutil.copyfile(sample("xtf"), tmp_path / "line.xtf")
    with sw.open(path) as file:
        with pytest.raises(sw.FormatError, match="no soundings, but side-scan"):
            file.soundings()
        offset = list(file.records("Sonar"))[300].offset
        with open(path, "r+b") as bytes_:
            bytes_.seek(offset)
            bytes_.write(bytes(4))
        with pytest.raises(sw.FormatError, match="changed") as raised:
            file.side_scan()
    again = pickle.loads(pickle.dumps(raised.value))
    assert (again.file, again.offset, str(again)) == (str(path), offset, str(raised.value))
    with pytest.raises(sw.UsageError, match="closed"):
        file.side_scan()


def test_a_name_stays_text_in_a_notebook(sample, tmp_path):
    page = sw.open(shutil.copyfile(sample("xtf"), tmp_path / "a&b.xtf"))._repr_html_()
    assert "a&amp;b.xtf" in page and "side-scan" in page
