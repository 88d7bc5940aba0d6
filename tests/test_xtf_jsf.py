"""XTF and JSF files that swathe writes, read by pyxtf and pyjsf; and the map of a real multibeam XTF."""

import warnings

import numpy as np
import pyjsf
import pytest
import pyxtf
import rasterio
from pyproj import Geod

SCOTSMAN = "data/recorded/scotsman-iver2.xtf"


def xtf(path):
    """The file header, and the packets of each type."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pyxtf.xtf_read(str(path))


def xtf_pings(path):
    return xtf(path)[1][pyxtf.XTFHeaderType.sonar]


def jsf_traces(path, subsystem, channel):
    """The header and the weighted samples of each trace of one channel."""
    messages = pyjsf.jsf_read(path, message_types=["sonar_data_message"])
    return [m[1:] for m in messages if (m[0].subsystem_number, m[0].channel_number) == (subsystem, channel)]


def milliseconds(ping):
    return ping.get_time().astype("datetime64[ms]").astype(int)


def metres_apart(first, second):
    return np.array(Geod(ellps="WGS84").inv(*np.transpose(first), *np.transpose(second))[2])


def assert_on_the_track(positions, recorded):
    """A converted ping is where its fix was if that was fresh, and never far ahead of one that was held."""
    fixes = np.array([(ping.SensorXcoordinate, ping.SensorYcoordinate) for ping in recorded])
    fresh = np.r_[True, np.diff(fixes, axis=0).any(axis=1)]
    apart = metres_apart(positions, fixes)
    assert fresh.sum() > 100 and apart[fresh].max() < 0.2 and apart.max() < 1.0


def test_pyjsf_reads_a_converted_recording(swathe, shared, tmp_path):
    swathe("convert", shared / SCOTSMAN, "-o", tmp_path / "line.jsf")
    recorded = xtf_pings(shared / SCOTSMAN)[1:]
    for side, order in enumerate((-1, 1)):
        traces = jsf_traces(tmp_path / "line.jsf", 20, side)[1:]
        assert len(traces) == len(recorded) == 460
        for (header, samples), ping in zip(traces, recorded, strict=True):
            # pyjsf takes envelopes as signed.
            assert header.weighting_factor == 0
            assert np.array_equal(samples.astype(np.uint16), ping.data[side][::order])
            assert header.ping_number == ping.PingNumber
            assert header.ping_time * 1000 + header.milliseconds % 1000 == milliseconds(ping)
            assert header.compass_heading / 100 == pytest.approx(ping.SensorHeading, abs=0.006)
            assert header.roll * 180 / 32768 == pytest.approx(ping.SensorRoll, abs=0.003)
            assert header.altitude / 1000 == pytest.approx(ping.SensorPrimaryAltitude, abs=0.001)
            reach = header.number_samples * header.sampling_interval * 1e-9 * header.sound_speed / 2
            assert reach == pytest.approx(ping.ping_chan_headers[side].SlantRange, abs=0.001)
            assert (header.coordinate_units, header.pulse_start_freq) == (2, 60_000)
        assert_on_the_track([(h.longitude / 600_000, h.latitude / 600_000) for h, _ in traces], recorded)


@pytest.mark.parametrize("source", ["jsf", "sdf", "sds"])
def test_pyxtf_reads_side_scan_from_each_format(swathe, shared, tmp_path, source):
    swathe("convert", shared / f"data/reframed/scotsman.{source}", "-o", tmp_path / "line.xtf")
    header, packets = xtf(tmp_path / "line.xtf")
    pings, recorded = packets[pyxtf.XTFHeaderType.sonar], xtf_pings(shared / SCOTSMAN)[1:]
    assert (header.NavUnits, [info.TypeOfChannel for info in header.sonar_info]) == (3, [1, 2])
    # The JSF file holds the recording's samples under a weight of 3.
    scale = (8 if source == "jsf" else 1) * header.ChanInfo[0].VoltScale / 5
    for ping, original in zip(pings, recorded, strict=True):
        for side in 0, 1:
            assert np.array_equal(ping.data[side] * scale, original.data[side])
            assert ping.ping_chan_headers[side].Weight == 0
            assert ping.ping_chan_headers[side].SlantRange == pytest.approx(29.9835, abs=0.02)
        assert milliseconds(ping) == milliseconds(original)
        assert ping.SensorHeading == pytest.approx(original.SensorHeading, abs=0.006)
    assert_on_the_track([(ping.SensorXcoordinate, ping.SensorYcoordinate) for ping in pings], recorded)


@pytest.mark.parametrize("data", ["sub-bottom", "dual-side-scan,sub-bottom"])
def test_pyjsf_and_pyxtf_agree_on_a_simulated_survey(swathe, tmp_path, data):
    swathe("simulate", "-f", "jsf", "-o", tmp_path, "--data", data, "--lines", 1, "--length", 10)
    swathe("convert", tmp_path / "line-001.jsf", "-o", tmp_path / "line-001.xtf")
    file_header, packets = xtf(tmp_path / "line-001.xtf")
    channels = {}
    for ping in packets[pyxtf.XTFHeaderType.sonar]:
        for header, samples in zip(ping.ping_chan_headers, ping.data, strict=True):
            step = file_header.ChanInfo[header.ChannelNumber].VoltScale / 5
            channels.setdefault(header.ChannelNumber, []).append((ping, header, samples * step))
    sources = [(20, 0), (20, 1), (21, 0), (21, 1)] * ("side-scan" in data) + [(0, 0)]
    assert sorted(channels) == list(range(len(sources)))
    for number, (subsystem, side) in enumerate(sources):
        traces = jsf_traces(tmp_path / "line-001.jsf", subsystem, side)
        assert len(traces) > 20
        for (header, words), (ping, channel, samples) in zip(traces, channels[number], strict=True):
            if header.data_format == 1:
                words = np.hypot(words[::2].astype(float), words[1::2].astype(float))
            samples = samples[::-1] if subsystem and side == 0 else samples
            assert np.abs(words - samples).max() <= np.abs(samples).max() / 16384 > 0
            assert header.sampling_interval * 1e-9 * len(words) == pytest.approx(
                channel.TimeDuration, rel=1e-4
            )
            assert header.longitude / 600_000 == pytest.approx(ping.SensorXcoordinate, abs=1e-6)
            assert header.latitude / 600_000 == pytest.approx(ping.SensorYcoordinate, abs=1e-6)
            assert -header.heave_metres == pytest.approx(ping.Heave, abs=1e-6)
    # The packets between pings tell the same story as the pings.
    pings = [ping for ping, _, _ in channels[0]]
    for kind, field, in_ping, tolerance in [
        (pyxtf.XTFHeaderType.attitude, "Roll", "SensorRoll", 0.01),
        (pyxtf.XTFHeaderType.navigation, "RawYcoordinate", "SensorYcoordinate", 1e-7),
    ]:
        times, values = np.transpose([(milliseconds(p), getattr(p, field)) for p in packets[kind]])
        between = np.interp([milliseconds(ping) for ping in pings], times, values)
        assert between == pytest.approx([getattr(ping, in_ping) for ping in pings], abs=tolerance)


def test_a_real_multibeam_xtf_maps_without_ribs(swathe, shared, tmp_path):
    recording = shared / "data/recorded/R2Testing-0001.xtf"
    (tmp_path / "metres.toml").write_text("version = 1\n[head]\nforward = 1.219\nstarboard = 5.341\n")

    def roughness(name, *options):
        swathe("map", recording, "-o", tmp_path / name, "--resolution", 0.25, *options)
        with rasterio.open(tmp_path / name / "bathymetry.tif") as raster:
            assert raster.crs.to_epsg() == 32610
            elevation = raster.read(1, masked=True)
        # A swath of about 38 m along 31 m of track.
        assert 1000 < elevation.count() / 16 < 1400 and -12.0 < np.ma.median(elevation) < -11.0
        return np.ma.median(np.abs(elevation[:, 2:] - elevation[:, :-2]))

    assert roughness("as recorded") < 0.015
    assert roughness("lever arm in metres", "--vessel", tmp_path / "metres.toml") > 0.04
