"""Side-scan and sub-bottom in other formats, read by other people's readers."""

import struct

import numpy as np
import pyjsf
import pytest
import pyxtf
import segyio
from exported import GEOD, apart, info, near_answers, read_csv, table
from pyproj import Transformer
from samples import recordings
from segyio import TraceField as Field
from towed_files import jsf_ping, jsf_position, ship


def side_scan(path):
    """Both sides of an XTF file from near to far, and its pings."""
    _, packets = pyxtf.xtf_read(str(path))
    pings = packets[pyxtf.XTFHeaderType.sonar]
    return np.array([[ping.data[0][::-1], ping.data[1]] for ping in pings], float), pings


@pytest.mark.parametrize("source", ["jsf", "sdf", "sds"])
def test_xtf_from_each_vendor_is_the_original_in_pyxtf(swathe, shared, tmp_path, source):
    swathe("convert", shared / f"data/reframed/scotsman.{source}", "-o", tmp_path / "a.xtf")
    (got, pings), (want, originals) = map(
        side_scan, [tmp_path / "a.xtf", shared / "data/recorded/scotsman-iver2.xtf"]
    )
    want, originals = want[1:], originals[1:]
    weights = np.array([[2.0**-header.Weight for header in ping.ping_chan_headers] for ping in pings])
    got *= weights[..., None]
    assert np.array_equal(got / got.max(), want / want.max())

    def values(pings, name):
        return np.array([getattr(ping, name) for ping in pings])

    places = [
        values(p, name) for p in (pings, originals) for name in ("SensorXcoordinate", "SensorYcoordinate")
    ]
    # The original holds each fix until the next, where the conversion interpolates.
    assert np.median(GEOD.inv(*places)[2]) < 0.2 and GEOD.inv(*places)[2].max() < 1
    for name in ("SensorHeading", "SensorPrimaryAltitude"):
        assert abs(values(pings, name) - values(originals, name)).max() < 0.02, name
    assert pings[0].ping_chan_headers[0].SlantRange == pytest.approx(30, abs=0.03)


def test_xtf_keeps_samples_beyond_16_bits(swathe, tmp_path):
    words = np.full(1000, 20_000, "<u2")
    fields = [*jsf_position(ship(0)), (168, "h", -2)]
    (tmp_path / "a.jsf").write_bytes(
        b"".join(jsf_ping(ping, ping, *fields, samples=words) for ping in range(4))
    )
    swathe("convert", tmp_path / "a.jsf", "-o", tmp_path / "a.xtf")
    header, packets = pyxtf.xtf_read(str(tmp_path / "a.xtf"))
    for ping in packets[pyxtf.XTFHeaderType.sonar]:
        assert set(ping.data[0] * (header.ChanInfo[0].VoltScale / 5)) == {80_000}


def test_jsf_in_pyjsf(swathe, shared, tmp_path):
    original = shared / "data/recorded/000_1236.xtf"
    swathe("convert", original, "-o", tmp_path / "a.jsf")
    want, pings = side_scan(original)
    messages = pyjsf.jsf_read(tmp_path / "a.jsf", message_types=["sonar_data_message"])
    assert np.array_equal(np.array([samples.data for *_, samples in messages]).reshape(want.shape), want)
    x, y = np.array([(header.longitude, header.latitude) for _, header, _ in messages[::2]]).T / 600_000
    recorded = np.array([(ping.SensorXcoordinate, ping.SensorYcoordinate) for ping in pings]).T
    assert np.median(GEOD.inv(x, y, *recorded)[2]) < 1


@pytest.mark.parametrize("target", ["s7k", "jsf", "sdf", "sds", "tdy"])
@pytest.mark.parametrize("name", ["xtf", *recordings("recorded/scotsman-iver2.xtf")])
def test_side_scan_comes_back_from_each_format(swathe, sample, tmp_path, name, target):
    source, middle = sample(name), tmp_path / f"a.{target}"
    swathe("convert", source, "-o", middle)
    swathe("convert", middle, "-o", tmp_path / "back.xtf")
    got, want = side_scan(tmp_path / "back.xtf")[0], side_scan(source)[0]
    assert np.corrcoef(got.ravel(), want.ravel())[0, 1] > 0.9999
    before, after = (table(swathe, tmp_path, path, "--table", "pings") for path in (source, middle))
    assert np.array_equal(before["ping"], after["ping"])
    assert np.nanpercentile(apart(after["longitude"], after["latitude"], before), 99) < 0.2
    pings, originals = side_scan(tmp_path / "back.xtf")[1], side_scan(source)[1]
    for field in ("SensorRoll", "SensorPitch", "SensorHeading"):
        differences = [getattr(a, field) - getattr(b, field) for a, b in zip(pings, originals, strict=True)]
        assert np.percentile(np.abs(differences), 99) < 0.02, field


@pytest.mark.parametrize(("source", "target"), [("s7k", "s7k"), ("tdy", "s7k"), ("tdy", "tdy")])
def test_soundings_stay_in_place_in_another_sonar_format(swathe, shared, tmp_path, source, target):
    path = tmp_path / f"a.{target}"
    done = swathe("convert", shared / f"data/reframed/yolla.{source}", "-o", path, "--draft", 0.6)
    assert ("water line" in done.stderr) == (target == "tdy")
    rows = table(swathe, tmp_path, path, *(["--draft", 0.6] if target == "tdy" else []))
    answers = read_csv(shared / "data/reframed/yolla.expected.csv.gz")
    near_answers(rows["longitude"], rows["latitude"], rows["depth"], answers)


@pytest.mark.parametrize("target", ["s7k", "tdy"])
def test_simulated_tdy_soundings_stay_in_place(swathe, sample, tmp_path, target):
    swathe("convert", sample("tdy"), "-o", tmp_path / f"a.{target}")
    rows = table(swathe, tmp_path, tmp_path / f"a.{target}")
    truth = read_csv(sample("tdy").with_name("truth-tdy.csv"))
    near_answers(rows["longitude"], rows["latitude"], rows["depth"], truth)


def test_what_tdy_cannot_hold_is_told(swathe, sample, tmp_path):
    said = swathe("convert", sample("s7k"), "-o", tmp_path / "a.tdy").stderr
    assert "water line" in said and "mounting angles" in said and "sound-speed profiles" in said


def test_a_loss_that_moves_soundings_is_told(swathe, shared, tmp_path):
    done = swathe("convert", shared / "data/reframed/yolla.s7k", "-o", tmp_path / "a.tdy")
    assert "mounting angles" in done.stderr and "sound-speed profiles" in done.stderr
    rows = table(swathe, tmp_path, tmp_path / "a.tdy", "--draft", 0.6)
    answers = read_csv(shared / "data/reframed/yolla.expected.csv.gz")
    # The arrays are turned by 0.39 degrees, which is 0.11 m at the edge of the swath.
    assert 0.08 < np.percentile(apart(rows["longitude"], rows["latitude"], answers), 95) < 0.08 + 0.11


def test_lines_share_a_file_with_the_users_tide(swathe, tmp_path):
    swathe("simulate", "-f", "s7k", "-o", tmp_path / "in", "--length", 30, "--beams", 32)
    tide = tmp_path / "tide.csv"
    tide.write_text("time,height\n2024-06-12T08:50:00Z,3\n2024-06-12T09:20:00Z,5\n")
    lines = sorted((tmp_path / "in").glob("*.s7k"))
    swathe("convert", *reversed(lines), "-o", tmp_path / "a.s7k", "--tide", tide)
    want, got = table(swathe, tmp_path, *lines, "--tide", tide), table(swathe, tmp_path, tmp_path / "a.s7k")
    assert abs(got["depth"] - want["depth"]).max() < 0.003
    assert apart(got["longitude"], got["latitude"], want).max() < 0.003


def test_sonars_in_different_places_do_not_share_a_file(swathe, tmp_path):
    for name, longitude in (("a", 4), ("b", 4.01)):
        swathe(
            "simulate",
            "-f",
            "jsf",
            "-o",
            tmp_path / name,
            "--lines",
            1,
            "--length",
            10,
            "--longitude",
            longitude,
        )
    done = swathe("convert", tmp_path / "a", tmp_path / "b", "-o", tmp_path / "a.xtf", status=1)
    assert "different places" in done.stderr


def sub_bottom_jsf(path, interval_ns, delays):
    """Envelope traces, laid out from the specification, each with one spike 100 samples in."""
    with open(path, "wb") as file:
        for ping, delay in enumerate(delays):
            header = bytearray(240)
            struct.pack_into("<iII", header, 0, 1_700_000_000 + ping, delay, 7 + ping)
            struct.pack_into("<H", header, 30, 0x249)  # position, heading, altitude and depth are valid
            struct.pack_into("<iih", header, 80, 3 * 600_000, 55 * 600_000 + 10 * ping, 2)
            struct.pack_into("<HI", header, 114, 400, interval_ns)
            struct.pack_into("<i4xif", header, 136, 2_500, 12_000, 1500)
            struct.pack_into("<I", header, 200, (80_000 + ping) * 1000)
            samples = np.full(400, 10, "<u2")
            samples[100] = 30_000
            body = bytes(header) + samples.tobytes()
            file.write(struct.pack("<HBBHBBBB2xI", 0x1601, 13, 0, 80, 2, 0, 0, 0, len(body)) + body)


@pytest.mark.parametrize("interval_ns", [40_000, 20_480])
def test_segy_in_segyio(swathe, tmp_path, interval_ns):
    delays, interval, path = [0, 250, 33_333, 250], interval_ns / 1000, tmp_path / "a.sgy"
    sub_bottom_jsf(tmp_path / "a.jsf", interval_ns, delays)
    done = swathe("convert", tmp_path / "a.jsf", "-o", path)
    assert ("--whole-microseconds" in done.stderr) == (interval != 40)
    assert struct.unpack_from(">d", path.read_bytes(), 3272)[0] == pytest.approx(interval, rel=1e-9)
    with segyio.open(path, ignore_geometry=True) as file:
        assert file.bin[segyio.BinField.SEGYRevision] == 2 and segyio.dt(file) == round(interval)
        assert b"EPSG:32631" in file.text[0] and b"C39 SEG-Y_REV2.0" in file.text[0]
        for ping, (header, trace) in enumerate(zip(file.header, file.trace, strict=True)):
            assert header[Field.ScalarTraceHeader] == 1
            delay = header[Field.DelayRecordingTime] * 1000
            assert abs(delay + (trace.argmax() - 100 - delays[ping]) * interval) <= interval / 2
            assert (trace.max(), trace.sum()) == (30_000, 33_990)
            place = Transformer.from_crs(4326, 32631, always_xy=True).transform(3, 55 + ping / 60_000)
            assert header[Field.SourceGroupScalar] == header[Field.ElevationScalar] == -100
            assert [header[Field.SourceX] / 100, header[Field.SourceY] / 100] == pytest.approx(
                place, abs=0.01
            )
            fields = [Field.TRACE_SEQUENCE_FILE, Field.FieldRecord, Field.SourceDepth, Field.SourceWaterDepth]
            assert [header[field] for field in fields] == [ping + 1, ping + 7, 250, 1450]
            fields = [Field.YearDataRecorded, Field.DayOfYear, Field.HourOfDay, Field.SecondOfMinute]
            assert [header[field] for field in fields] == [2023, 318, 22, 20 + ping]


def test_segy_in_whole_microseconds_has_segyios_own_times_right(swathe, tmp_path):
    sub_bottom_jsf(tmp_path / "a.jsf", 20_480, [250] * 3)
    swathe("convert", tmp_path / "a.jsf", "-o", tmp_path / "a.sgy", "--whole-microseconds")
    with segyio.open(tmp_path / "a.sgy", ignore_geometry=True) as file:
        assert file.samples[file.trace[0].argmax()] == pytest.approx(350 * 0.02048, abs=0.011)


def test_an_echogram_shows_the_seabed_at_the_recorded_altitude(swathe, tmp_path):
    swathe("simulate", "-f", "s7k", "-o", tmp_path, "--lines", 1, "--length", 10, "--data", "echograms")
    swathe("convert", tmp_path, "-o", tmp_path / "a.sgy", "--whole-microseconds")
    pings = table(swathe, tmp_path, tmp_path / "line-001.s7k", "--table", "pings")
    with segyio.open(tmp_path / "a.sgy", ignore_geometry=True) as file:
        assert file.tracecount == info(swathe, tmp_path / "line-001.s7k")["pings"]
        arrivals = [file.samples[100 + np.argmax(trace[100:] > 2000)] for trace in file.trace]
    assert np.median(abs(np.array(arrivals) / 1000 * pings["sound_speed"] / 2 - pings["altitude"])) < 0.1
