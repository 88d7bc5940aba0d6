"""JSF to XTF and SEG-Y, as other people's readers see the result."""

from collections.abc import Callable
from pathlib import Path
from subprocess import CompletedProcess

import numpy as np
import pytest
import pyxtf
import segyio
import towed_files as files
from exported import info
from towed_files import SEABED, TIMES, ship

Swathe = Callable[..., CompletedProcess[str]]


def converted(
    swathe: Swathe, folder: Path, messages: list[bytes], *options: object
) -> tuple[pyxtf.XTFFileHeader, list[pyxtf.XTFPingHeader]]:
    (folder / "a.jsf").write_bytes(b"".join(messages))
    swathe("convert", folder / "a.jsf", "-o", folder / "a.xtf", "--overwrite", *options)
    header, packets = pyxtf.xtf_read(str(folder / "a.xtf"))
    return header, packets[pyxtf.XTFHeaderType.sonar]


def weighted(weights: list[int]) -> list[bytes]:
    return [
        files.jsf_ping(time, number, *files.jsf_position(ship(time)), (168, "h", weight))
        for number, (time, weight) in enumerate(zip(TIMES, weights, strict=False))
    ]


@pytest.mark.parametrize("weights", [[0, 3, 3, 1], [3, 3, 0, 5], [-9, -10, -9, -12]])
def test_weights_become_one_scale_in_16_bits(swathe: Swathe, tmp_path: Path, weights: list[int]) -> None:
    header, pings = converted(swathe, tmp_path, weighted(weights))
    for ping, weight in zip(pings, weights, strict=True):
        assert ping.data[1].dtype == np.uint16 and ping.ping_chan_headers[1].Weight == 0
        assert np.array_equal(ping.data[1] * header.ChanInfo[1].VoltScale / 5, SEABED * 2.0**-weight)
        assert (ping.SoundVelocity, ping.ComputedSoundVelocity) == (750, 1500)


def test_one_damaged_weight_does_not_darken_the_file(swathe: Swathe, tmp_path: Path) -> None:
    _, pings = converted(swathe, tmp_path, weighted([0, 0, -30, 0, 0]))
    assert [ping.data[1].max() for ping in pings] == [300, 300, 65535, 300, 300]


def two_frequencies() -> list[bytes]:
    """Each counts its own pings, and the lower pings half as often."""
    messages = []
    for number, time in enumerate(TIMES[:20]):
        position = files.jsf_position(ship(time))
        if number % 2 == 0:
            messages.append(files.jsf_ping(time, 500 + number, *position, (126, "HH", 10_000, 10_000)))
        high = (126, "HH", 40_000, 40_000)
        messages.append(files.jsf_ping(time, 900 + number, *position, high, subsystem=21, samples=2 * SEABED))
    return messages


def test_each_frequency_keeps_its_place_in_the_packet_and_its_rate(swathe: Swathe, tmp_path: Path) -> None:
    header, pings = converted(swathe, tmp_path, two_frequencies())
    assert len(pings) == 20
    for ping in pings:
        assert [channel.ChannelNumber for channel in ping.ping_chan_headers] == [0, 1, 2, 3]
        rates = [channel.SecondsPerPing for channel in ping.ping_chan_headers]
        assert rates == pytest.approx([0.2, 0.2, 0.1, 0.1])
    low, high = (pyxtf.concatenate_channel(pings, header, channel)[::-1] for channel in (1, 3))
    assert (low == SEABED).all() and (high == 2 * SEABED).all()
    # The repeats of the lower frequency are not read back as pings.
    swathe("convert", tmp_path / "a.xtf", "-o", tmp_path / "back.jsf")
    counts = {record["type"]: record["count"] for record in info(swathe, tmp_path / "back.jsf")["records"]}
    assert counts[80] == 2 * (10 + 20)


def test_one_frequency_on_request(swathe: Swathe, tmp_path: Path) -> None:
    header, pings = converted(swathe, tmp_path, two_frequencies(), "--channels", 400)
    assert [info.Frequency for info in header.sonar_info] == [400, 400]
    assert [ping.PingNumber for ping in pings] == list(range(900, 920))
    assert all(np.array_equal(ping.data[1], 2 * SEABED) for ping in pings)


def test_sub_bottom_is_never_in_the_place_of_the_port_side(swathe: Swathe, tmp_path: Path) -> None:
    profiles = [files.jsf_trace(time, 7, (0, 0), samples=3 * SEABED) for time in (0, 0.15)]
    _, pings = converted(swathe, tmp_path, [*weighted([0, 0, 0]), *profiles])
    peaks = [[samples.max(initial=0) for samples in ping.data] for ping in pings]
    assert peaks == [[300, 300, 900], [300, 300, 0], [300, 300, 900], [300, 300, 0]]


def test_segy_has_the_envelope_or_the_waveform(swathe: Swathe, tmp_path: Path) -> None:
    pairs = np.array([[3, 4], [-5, 12], [8, -15]], "<i2")
    analytic = (34, "h", 1)
    traces = [files.jsf_trace(time, 0, (0, 0), analytic, samples=pairs) for time in TIMES[:3]]
    (tmp_path / "a.jsf").write_bytes(b"".join(traces))
    for options, values in ([], [5, 13, 17]), (["--waveform"], [3, -5, 8]):
        swathe("convert", tmp_path / "a.jsf", "-o", tmp_path / "a.sgy", "--overwrite", *options)
        with segyio.open(tmp_path / "a.sgy", ignore_geometry=True) as file:
            assert list(file.trace[0]) == values


def test_an_envelope_gives_no_waveform(swathe: Swathe, tmp_path: Path) -> None:
    (tmp_path / "a.jsf").write_bytes(files.jsf_trace(0, 0, (0, 0)))
    done = swathe("convert", tmp_path / "a.jsf", "-o", tmp_path / "a.sgy", "--waveform", status=1)
    assert "envelopes" in done.stderr and not (tmp_path / "a.sgy").exists()
