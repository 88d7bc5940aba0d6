"""Where a towed sonar is put, from files with the habits of real recorders."""

import json
import re
import struct
from collections.abc import Callable, Iterable
from pathlib import Path
from subprocess import CompletedProcess

import numpy as np
import pytest
import rasterio
import towed_files as files
from exported import apart, info, read_csv, seconds, table
from pyproj import Transformer
from towed_files import START, TIMES, Field, ship

Swathe = Callable[..., CompletedProcess[str]]
PINGS = list(enumerate(TIMES))
CABLE, LAYBACK = (182, "H", 60), (184, "f", 60)


def written(path: Path, *parts: bytes | Iterable[bytes]) -> Path:
    path.write_bytes(b"".join(part if isinstance(part, bytes) else b"".join(part) for part in parts))
    return path


def miss(swathe: Swathe, path: Path, *options: object, astern: float = 0, clock: float = 0) -> float:
    """How far the pings are from a point astern of the ship at worst, m. Their clock is `clock` s fast."""
    pings = table(swathe, path.parent, path, "--table", "pings", *options)
    right = [ship(time - START - clock, astern) for time in seconds(pings["time"])]
    return float(np.max(apart(*np.transpose(right), pings)))


def findings(swathe: Swathe, path: Path, *options: object) -> dict[str, str]:
    (checked,) = json.loads(swathe("check", "--json", path, *options).stdout)["files"]
    return {finding["code"]: finding["message"] for finding in checked["findings"]}


def with_sentences(path: Path, clock: float, latency: float) -> Path:
    messages = []
    for number, time in PINGS:
        if number % 5 == 0:
            messages.append(files.jsf_sentence(time + clock + latency, files.gga(time, ship(time))))
        messages.append(files.jsf_ping(time + clock, number))
    return written(path, messages)


@pytest.mark.parametrize("clock", [7, -2, 3600])
def test_fixes_follow_a_clock_that_latency_cannot_explain(swathe: Swathe, tmp_path: Path, clock: int) -> None:
    path = with_sentences(tmp_path / "a.jsf", clock, 0)
    assert miss(swathe, path, clock=clock) < 0.02
    assert f"{abs(clock)}.0 s" in findings(swathe, path)["clock-offset"]


def test_fixes_that_are_only_late_keep_their_own_times(swathe: Swathe, tmp_path: Path) -> None:
    path = with_sentences(tmp_path / "a.jsf", 0, 0.3)
    assert miss(swathe, path) < 0.02 and "clock-offset" not in findings(swathe, path)


def test_a_tdy_clock_that_is_fast_moves_no_sounding(swathe: Swathe, tmp_path: Path) -> None:
    def an_hour_earlier(gga: re.Match[bytes]) -> bytes:
        return files.sentence(b"%s%02d%s" % (gga[1], int(gga[2]) - 1, gga[3]))

    swathe("simulate", "-f", "tdy", "-o", tmp_path, "--lines", 1, "--length", 20, "--beams", 8)
    right = tmp_path / "line-001.tdy"
    fast = re.sub(rb"\$(..GGA,)(\d\d)([^*]*)\*..", an_hour_earlier, right.read_bytes())
    path = written(tmp_path / "fast.tdy", fast)
    got, want = table(swathe, tmp_path, path), table(swathe, tmp_path, right)
    assert apart(got["longitude"], got["latitude"], want).max() < 0.01
    assert "3600.0 s ahead" in findings(swathe, path)["clock-offset"]


def test_xtf_navigation_packets_follow_the_clock_of_the_pings(swathe: Swathe, tmp_path: Path) -> None:
    def timer(time: float) -> int:
        return 5000 + round(time * 1000)

    def navigation(time: float) -> bytes:
        when = files.civil(time)
        source = (14, "H5BI", *when.timetuple()[:6], when.microsecond)
        position = (29, "IdddB", timer(time), *ship(time)[::-1], 0, 3)
        return files.laid_out(64, (0, "HB7xI", 0xFACE, 42, 64), source, position)

    packets = (
        files.xtf_ping(time + 7, number, (224, "I", timer(time))) + navigation(time) for number, time in PINGS
    )
    path = written(tmp_path / "a.xtf", files.xtf_header(), packets)
    assert miss(swathe, path, clock=7) < 0.02 and "7.0 s" in findings(swathe, path)["clock-offset"]


def test_post_processed_navigation_follows_the_clock_too(swathe: Swathe, tmp_path: Path) -> None:
    rows = (f"{files.civil(time):%FT%TZ},{ship(time)[0]},{ship(time)[1]},0\n" for time in range(-20, 40))
    (tmp_path / "nav.csv").write_text("time,longitude,latitude,heading\n" + "".join(rows))
    path = with_sentences(tmp_path / "a.jsf", 7, 0)
    assert miss(swathe, path, "--nav", tmp_path / "nav.csv", clock=7) < 0.02


@pytest.mark.parametrize("clock", [0, 20])
@pytest.mark.parametrize("extension", ["xtf", "jsf", "sdf"])
def test_the_fix_time_in_ping_headers_shows_a_wrong_clock(
    swathe: Swathe, tmp_path: Path, extension: str, clock: int
) -> None:
    def ping(number: int, time: float) -> bytes:
        place, fix, logged = ship(int(time)), files.civil(int(time)).timetuple()[3:6], time + clock
        if extension == "xtf":
            return files.xtf_ping(logged, number, *files.xtf_positions(sensor=place), (148, "3B", *fix))
        if extension == "jsf":
            return files.jsf_ping(logged, number, *files.jsf_position(place), (186, "3h", *fix))
        return files.sdf_page(logged, number, files.sdf_position(144, place), (96, "IIf", *fix))

    header = files.xtf_header() if extension == "xtf" else b""
    path = written(tmp_path / f"a.{extension}", header, (ping(*each) for each in PINGS))
    assert ("clock-offset" in findings(swathe, path)) == (clock != 0)


def xtf_line(path: Path, fields: Callable[[float], list[Field]], program: bytes = b"Isis") -> Path:
    pings = (files.xtf_ping(time, number, *fields(time)) for number, time in PINGS)
    return written(path, files.xtf_header(program), pings)


def test_discovers_position_is_already_the_towfishs(swathe: Swathe, tmp_path: Path) -> None:
    path = xtf_line(
        tmp_path / "a.xtf", lambda time: [*files.xtf_positions(*[ship(time, 60)] * 2), LAYBACK], b"DISCOVER"
    )
    assert miss(swathe, path, astern=60) < 0.05


@pytest.mark.parametrize("length", [CABLE, LAYBACK])
def test_one_position_with_a_tow_is_the_ships_unless_the_user_says(
    swathe: Swathe, tmp_path: Path, length: Field
) -> None:
    path = xtf_line(tmp_path / "a.xtf", lambda time: [*files.xtf_positions(sensor=ship(time)), length])
    assert miss(swathe, path, astern=60) < 0.05 and "60 m" in findings(swathe, path)["whose-position"]
    assert miss(swathe, path, "--nav-source", "towfish") < 0.05
    assert not {"whose-position", "navigation-source"} & set(
        findings(swathe, path, "--nav-source", "towfish")
    )


def test_the_first_ping_does_not_decide_whose_position_it_is(swathe: Swathe, tmp_path: Path) -> None:
    def fields(time: float) -> list[Field]:
        return [*files.xtf_positions(ship(time), ship(time, 60) if time else (0, 0)), LAYBACK]

    path = xtf_line(tmp_path / "a.xtf", fields)
    assert info(swathe, path)["position_sources"] == ["towfish", "ship"]
    assert miss(swathe, path, astern=60) < 0.05 and "towfish-position" not in findings(swathe, path)


def test_a_sensor_that_is_not_astern_is_told_and_the_ship_can_be_chosen(
    swathe: Swathe, tmp_path: Path
) -> None:
    path = xtf_line(tmp_path / "a.xtf", lambda time: files.xtf_positions(ship(time), ship(time, east=12.5)))
    assert "18 m out" in findings(swathe, path)["towfish-position"]
    assert miss(swathe, path, "--nav-source", "ship") < 0.05


def test_kleins_three_positions_can_each_be_chosen(swathe: Swathe, tmp_path: Path) -> None:
    def page(number: int, time: float) -> bytes:
        places = {144: ship(time), 160: ship(time, 60), 296: ship(time, 45)}
        return files.sdf_page(time, number, *(files.sdf_position(*each) for each in places.items()))

    path = written(tmp_path / "a.sdf", (page(*each) for each in PINGS))
    assert info(swathe, path)["position_sources"] == ["towfish", "layback", "ship"]
    assert miss(swathe, path, astern=60) < 0.05 and "15 m" in findings(swathe, path)["towfish-position"]
    assert miss(swathe, path, "--nav-source", "layback", astern=45) < 0.05
    assert miss(swathe, path, "--nav-source", "ship") < 0.05
    assert miss(swathe, path, "--cable-out", 30, astern=30) < 0.05


def test_a_towfish_that_never_moves_gives_way_to_the_ship(swathe: Swathe, tmp_path: Path) -> None:
    pings = (
        files.xtf_ping(2 * time, number, *files.xtf_positions(ship(2 * time), ship(0, 60)), LAYBACK)
        for number, time in PINGS
    )
    path = written(tmp_path / "a.xtf", files.xtf_header(), pings)
    assert miss(swathe, path, astern=60) < 0.05 and "never changes" in findings(swathe, path)["assumed"]


@pytest.mark.parametrize(("yaws", "side"), [((180, 180), -1), ((-90, 90), 1), ((270, 90), 1)])
def test_a_yaw_that_both_sides_state_turns_the_sonar(
    swathe: Swathe, tmp_path: Path, yaws: tuple[int, int], side: int
) -> None:
    data = bytearray(files.xtf_header())
    for block, yaw in enumerate(yaws):
        struct.pack_into("<f", data, 256 + 128 * block + 60, yaw)
    starboard = (
        files.xtf_ping(time, number, *files.xtf_positions(sensor=ship(time)), channels=[1])
        for number, time in PINGS
    )
    swathe("map", written(tmp_path / "a.xtf", bytes(data), starboard), "-o", tmp_path / "map")
    with rasterio.open(next((tmp_path / "map").glob("sidescan_*.tif"))) as raster:
        middle = raster.xy(*(int(np.median(axis)) for axis in np.nonzero(raster.read(1))))
        longitude, _ = Transformer.from_crs(raster.crs, 4326, always_xy=True).transform(*middle)
    assert side * (longitude - 4) > 1e-4


def test_the_sentences_of_one_receiver_are_no_choice(swathe: Swathe, tmp_path: Path) -> None:
    messages = []
    for number, time in PINGS:
        gga = files.gga(time, ship(time))
        _, clock, *place = gga.split(b",")[:6]
        gll = files.sentence(b",".join([b"GPGLL", *place, clock, b"A"]))
        messages += [
            files.jsf_sentence(time, gga),
            files.jsf_sentence(time, gll),
            files.jsf_ping(time, number),
        ]
    path = written(tmp_path / "a.jsf", messages)
    assert info(swathe, path)["position_sources"] == ["nmea:100.1"]
    assert "navigation-source" not in findings(swathe, path)


@pytest.mark.parametrize("east", [0, 5])
def test_fixes_that_the_pings_repeat_are_no_choice(swathe: Swathe, tmp_path: Path, east: int) -> None:
    def navigation(time: float) -> bytes:
        when = files.civil(time)
        source = (14, "H5BI", *when.timetuple()[:6], when.microsecond)
        return files.laid_out(
            64, (0, "HB7xI", 0xFACE, 42, 64), source, (33, "dd", *ship(time, east=east)[::-1])
        )

    packets = (
        navigation(time) + files.xtf_ping(time, number, *files.xtf_positions(ship(time)))
        for number, time in PINGS
    )
    path = written(tmp_path / "a.xtf", files.xtf_header(), packets)
    assert ("navigation-source" in findings(swathe, path)) == (east != 0)


def test_each_port_is_a_stream_and_the_lowest_comes_first(swathe: Swathe, tmp_path: Path) -> None:
    messages = []
    for number, time in PINGS:
        for port, degrees in (2, 30), (1, 10):
            motion = files.laid_out(44, files.jsf_stamp(time + port / 100), (34, "HI", degrees * 100, 0x200))
            messages.append(files.jsf(2020, 101, port, motion))
            messages.append(files.jsf_sentence(time, files.gga(time, ship(time, 5 * port)), port))
        messages.append(files.jsf_ping(time, number))
    path = written(tmp_path / "a.jsf", messages)
    assert info(swathe, path)["position_sources"] == ["nmea2:100.1", "nmea:100.2"]
    assert miss(swathe, path, astern=5) < 0.02
    assert table(swathe, tmp_path, path, "--table", "pings")["heading"] == pytest.approx(10)
    done = swathe("convert", path, "-o", tmp_path / "a.csv", "--table", "pings")
    assert '"sensors:101.2"' in done.stderr
    chosen = ["--nav-source", "nmea:100.2,sensors:101.2"]
    assert miss(swathe, path, *chosen, astern=10) < 0.02
    assert read_csv(tmp_path / "table.csv")["heading"] == pytest.approx(30)


def test_the_heading_of_message_3003_is_used_where_there_is_no_other(swathe: Swathe, tmp_path: Path) -> None:
    messages = []
    for number, time in PINGS:
        stamp = (0, "II", START + number // 10, number % 10 * 10**8)
        messages.append(files.jsf(3003, 40, 0, files.laid_out(24, stamp, (8, "Ifff", 5, 4, 0, 20))))
        messages.append(files.jsf_ping(time, number, *files.jsf_position(ship(time), valid=1)))
    path = written(tmp_path / "a.jsf", messages)
    assert table(swathe, tmp_path, path, "--table", "pings")["heading"] == pytest.approx(20)


def test_positions_with_no_validity_flags_are_used_and_told(swathe: Swathe, tmp_path: Path) -> None:
    pings = (files.jsf_ping(time, number, *files.jsf_position(ship(time), valid=0)) for number, time in PINGS)
    path = written(tmp_path / "a.jsf", pings)
    assert miss(swathe, path) < 0.2 and "validity flags" in findings(swathe, path)["assumed"]


def test_subsystems_that_count_apart_are_not_joined_by_number(swathe: Swathe, tmp_path: Path) -> None:
    pings = (
        files.jsf_ping(time, first + number, *files.jsf_position(ship(time)), subsystem=subsystem)
        for number, time in PINGS
        for subsystem, first in [(20, 1000), (21, 994)]
    )
    assert info(swathe, written(tmp_path / "a.jsf", pings))["pings"] == 2 * len(PINGS)


def test_a_subsystem_that_is_logged_late_brings_no_stale_fix(swathe: Swathe, tmp_path: Path) -> None:
    def ping(time: float, number: int, subsystem: int) -> bytes:
        return files.jsf_ping(time, number, *files.jsf_position(ship(int(time))), subsystem=subsystem)

    messages = []
    for number, time in PINGS:
        messages.append(ping(time, number, 21))
        if number > 2 and number % 2 == 0:
            messages.append(ping(time - 0.15, 5000 + number // 2, 20))
    path = written(tmp_path / "a.jsf", messages)
    assert miss(swathe, path) < 0.25
    assert set(findings(swathe, path)) <= {"no-layback"}


def test_pings_stamped_in_whole_seconds_are_spread_over_them(swathe: Swathe, tmp_path: Path) -> None:
    pings = (files.xtf_ping(int(time), 0, *files.xtf_positions(sensor=ship(time))) for time in TIMES)
    path = written(tmp_path / "a.xtf", files.xtf_header(), pings)
    assert miss(swathe, path) < 0.02
    assert seconds(read_csv(tmp_path / "table.csv")["time"]) - START == pytest.approx(TIMES, abs=1e-3)


def test_the_five_beams_of_a_klein_5000_lie_apart(swathe: Swathe, tmp_path: Path) -> None:
    def ping(number: int, beam: int) -> bytes:
        position = files.xtf_positions(sensor=ship(number / 2))
        return files.xtf_ping(number / 2 + 0.01, number, *position, (3, "B", beam), (152, "f", 2 / 0.514444))

    pings = (ping(number, beam) for number in range(20) for beam in range(5))
    path = written(tmp_path / "a.xtf", files.xtf_header(sonar_type=14), pings)
    assert info(swathe, path)["pings"] == 20
    # JSF has one beam a side, so each becomes a ping at the time when the sonar passes it.
    swathe("convert", path, "-o", tmp_path / "a.jsf")
    times = seconds(table(swathe, tmp_path, tmp_path / "a.jsf", "--table", "pings")["time"])
    assert np.diff(np.sort(times)) == pytest.approx([0.1] * 99, abs=0.002)


def test_a_packet_that_announces_four_channels_and_holds_two(swathe: Swathe, tmp_path: Path) -> None:
    pings = (files.xtf_ping(time, number, (4, "H", 4)) for number, time in PINGS)
    path = written(tmp_path / "a.xtf", files.xtf_header(kinds=[1, 2, 1, 2]), pings)
    summary = info(swathe, path)
    assert (summary["pings"], summary["damage"]) == (len(PINGS), [])


def test_copy_keeps_a_record_that_cannot_be_decoded(swathe: Swathe, tmp_path: Path) -> None:
    pings = [files.xtf_ping(0, 0), files.xtf_ping(1, 1, (16, "B", 13)), files.xtf_ping(2, 2)]
    path = written(tmp_path / "a.xtf", files.xtf_header(), pings)
    assert "kept 1 record" in swathe("copy", path, "-o", tmp_path / "b.xtf").stderr
    assert (tmp_path / "b.xtf").read_bytes() == path.read_bytes()


@pytest.mark.parametrize("channels", [(0, 1), (2, 3)])
def test_side_scan_behind_blank_blocks(swathe: Swathe, tmp_path: Path, channels: tuple[int, int]) -> None:
    pings = (files.xtf_ping(time, number, channels=channels) for number, time in PINGS)
    summary = info(swathe, written(tmp_path / "a.xtf", files.xtf_header(blank_blocks=2), pings))
    assert (summary["data"], summary["notices"]) == (["side-scan"], [])


def test_of_two_single_beam_frequencies_the_higher_is_used(swathe: Swathe, tmp_path: Path) -> None:
    def packets(time: float) -> Iterable[bytes]:
        when = files.civil(time)
        calendar = when.timetuple()[:6]
        fix = (14, "H5BI", *calendar, when.microsecond), (33, "dd", *ship(time)[::-1])
        yield files.laid_out(64, (0, "HB7xI", 0xFACE, 42, 64), *fix)
        for channel, depth in enumerate([11, 10]):
            echo = (22, "f8xfH5BH", 1500, depth / 750, *calendar, when.microsecond // 1000)
            yield files.laid_out(64, (0, "HBB6xI", 0xFACE, 26, channel, 64), echo)

    blocks = [(256 + 128 * channel, "BB30xf", 3, channel, khz) for channel, khz in enumerate([33, 200])]
    header = files.laid_out(1024, (0, "BB", 123, 1), (164, "HHH", 3, 0, 2), *blocks)
    path = written(tmp_path / "a.xtf", header, *map(packets, TIMES))
    assert table(swathe, tmp_path, path)["depth"] == pytest.approx(10)
    assert table(swathe, tmp_path, path, "--frequency", 33)["depth"] == pytest.approx(11)
    assert "33 kHz" in findings(swathe, path)["other-frequencies"]
