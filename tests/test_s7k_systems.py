"""7k files as real sonars and recorders write them, built here and taken through the program."""

import json
import math
import shutil
import struct
import subprocess
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import peer7k
import pytest
import rasterio
from build7k import (
    BEAM_ANGLES,
    LATITUDE,
    LONGITUDE,
    PING_TIMES,
    Head,
    fixes,
    laid_out,
    motion,
    pings_of,
    record,
)
from pyproj import Geod, Transformer

SOUNDINGS = len(PING_TIMES) * len(BEAM_ANGLES)
DUAL_VESSEL = "water_line = 0\n[head]\ndown = 1\n[head.1]\nroll = 30\n[head.2]\nroll = -30\n"


@dataclass
class Bench:
    """A folder, and the program."""

    swathe: Callable[..., subprocess.CompletedProcess[str]]
    folder: Path

    def line(self, records: Iterable[bytes], name: str = "line.s7k") -> Path:
        path = self.folder / name
        path.write_bytes(b"".join([*fixes(), *motion(), *records]))
        return path

    def vessel(self, text: str) -> tuple[str, Path]:
        (self.folder / "vessel.toml").write_text(text)
        return "--vessel", self.folder / "vessel.toml"

    def table(self, *arguments: object) -> np.ndarray:
        self.swathe("convert", *arguments, "-o", self.folder / "out.csv", "--overwrite")
        return np.genfromtxt(self.folder / "out.csv", delimiter=",", names=True)

    def level(self, depth: float, *arguments: object) -> np.ndarray:
        rows = self.table(*arguments)
        assert len(rows) >= len(PING_TIMES)
        np.testing.assert_allclose(rows["depth"], depth, atol=0.005)
        return rows

    def findings(self, *arguments: object) -> dict[str, str]:
        report = json.loads(self.swathe("check", "--json", *arguments).stdout)
        found = [*report["warnings"], *(finding for file in report["files"] for finding in file["findings"])]
        return {finding["code"]: finding["message"] for finding in found}

    def summary(self, path: Path) -> dict:
        return json.loads(self.swathe("info", "--json", path).stdout)["files"][0]

    def backscatter(self, *lines: Path) -> tuple[np.ndarray, str]:
        said = self.swathe("map", *lines, "-o", self.folder / "map", "--overwrite").stderr
        with rasterio.open(self.folder / "map" / "backscatter.tif") as raster:
            return raster.read(1, masked=True).compressed(), said


@pytest.fixture
def bench(swathe: Callable[..., subprocess.CompletedProcess[str]], tmp_path: Path) -> Bench:
    return Bench(swathe, tmp_path)


def test_a_plain_line_has_no_finding_but_its_missing_cast_and_tide(bench: Bench) -> None:
    assert set(bench.findings(bench.line([Head().installation(), *pings_of(Head())]))) == {
        "no-profile",
        "no-tide",
    }


def test_a_slave_is_the_second_head_by_its_name_or_by_its_settings(bench: Bench) -> None:
    master = bench.line(pings_of(Head(roll=30)), "M_20211101_120000.s7k")
    slave = Head(roll=-30)
    says_slave = slave.record(7504, 0, laid_out(543, {51: ("I", 2)}))
    for other in (
        bench.line(pings_of(slave), "S_20211101_120000.s7k"),
        bench.line([says_slave, *pings_of(slave)], "starboard.s7k"),
    ):
        assert set(bench.level(20, master, other, *bench.vessel(DUAL_VESSEL))["head"]) == {0, 1}
    south = bench.line(pings_of(Head(roll=30)), "S_line.s7k")
    assert set(bench.level(20, south, *bench.vessel(DUAL_VESSEL))["head"]) == {0}
    assert "[head.2]" in bench.findings(south, *bench.vessel(DUAL_VESSEL))["unused-vessel-table"]


def test_an_enumerator_of_a_7125_is_a_frequency_unless_two_run_together_at_one(bench: Bench) -> None:
    bench.level(20, bench.line(pings_of(Head(enumerator=1, roll=30))), *bench.vessel(DUAL_VESSEL))
    pair = bench.line(pings_of(Head(roll=30), Head(enumerator=1, roll=-30, hertz=396e3)))
    assert len(bench.level(20, pair, *bench.vessel(DUAL_VESSEL))) == 2 * SOUNDINGS


def test_two_sonars_keep_their_own_installations_also_in_a_conversion(bench: Bench) -> None:
    first, second = Head(roll=10), Head(device=7101, height=17, roll=-20)
    line = bench.line([first.installation(), second.installation(down=3), *pings_of(first, second)])
    assert set(bench.level(20, line)["head"]) == {0, 1}
    bench.swathe("convert", line, "-o", bench.folder / "again.s7k")
    assert set(bench.level(20, bench.folder / "again.s7k")["head"]) == {0, 1}
    lacking = bench.line([first.installation(), *pings_of(first, second)])
    assert "no mounting of its own" in bench.findings(lacking)["borrowed-mounting"]


def test_the_tilt_that_was_set_in_the_sonar_is_a_roll(bench: Bench) -> None:
    heads = Head(52, 1, roll=30), Head(52, 2, roll=-30)
    line = bench.line([*(head.remote_settings() for head in heads), *pings_of(*heads)])
    bench.level(19, line)
    assert "head-tilt" in bench.findings(line)
    bench.level(20, line, *bench.vessel(DUAL_VESSEL))
    assert not {"head-tilt", "tilt-disagrees"} & set(bench.findings(line, *bench.vessel(DUAL_VESSEL)))
    assert "tilt-disagrees" in bench.findings(line, *bench.vessel("[head]\nroll = 0.4\n"))


def test_settings_for_a_whole_system_reach_both_heads(bench: Bench) -> None:
    heads = Head(52, 1), Head(52, 2)
    each = bench.table(bench.line([*(head.remote_settings(0.5) for head in heads), *pings_of(*heads)]))
    both = bench.table(bench.line([Head(52, 0).remote_settings(0.5), *pings_of(*heads)]))
    np.testing.assert_array_equal(both["depth"], each["depth"])
    np.testing.assert_allclose(both["depth"][both["beam"] == BEAM_ANGLES.index(0)], 18.75, atol=0.005)


def test_of_two_frequencies_the_higher_is_used_and_the_other_can_be_chosen(bench: Bench) -> None:
    def channel(enumerator: int, hertz: float, depth: float, number: int, seconds: float) -> bytes:
        settings = laid_out(156, {0: ("I", number), 16: ("f", hertz)})
        found = struct.pack("<4Iff16xfI6fI", number, 0, 1, 32, 1500, 2e4, 0, 0, depth, 0, 0, 0, 0, 0, 7)
        return record(10000, seconds, settings, 9000, enumerator) + record(
            10027, seconds, found, 9000, enumerator
        )

    single = [channel(1, 33e3, 11, *ping) + channel(2, 200e3, 10, *ping) for ping in enumerate(PING_TIMES)]
    multibeam = pings_of(Head(hertz=33e3, height=11), Head(enumerator=1, hertz=200e3, height=10))
    for records in single, multibeam:
        line = bench.line(records)
        bench.level(10, line)
        bench.level(11, line, "--frequency", 33)
        assert "33 kHz" in bench.findings(line)["other-frequencies"]
        refusal = bench.swathe("convert", line, "-o", bench.folder / "no.csv", "--frequency", 700, status=1)
        assert "200 and 33 kHz" in refusal.stderr


def sent_by(records: Iterable[bytes], device: int, enumerator: int, delay: float = 0) -> list[bytes]:
    """The same records from another sensor."""
    return [
        record(
            struct.unpack_from("<I", raw, 32)[0],
            struct.unpack_from("<f", raw, 24)[0] + delay,
            raw[64:-4],
            device,
            enumerator,
        )
        for raw in records
    ]


@pytest.mark.parametrize("vessel", [False, True])
@pytest.mark.parametrize(("device", "enumerator", "name"), [(7000, 1, "7000.1"), (7002, 0, "7002")])
def test_a_second_receiver_and_motion_sensor_are_streams_of_their_own(
    bench: Bench, vessel: bool, device: int, enumerator: int, name: str
) -> None:
    kind, line, north = "vessel" if vessel else "sensors", bench.folder / "line.s7k", 4 / 111_324
    first = sent_by([*fixes(vessel=vessel), *motion()], 7000, 0)
    second = [*fixes(LATITUDE + north + 0.05 / 111_324, vessel), *motion(heave=0.5)]
    line.write_bytes(b"".join([*first, *sent_by(second, device, enumerator, 0.05), *pings_of(Head())]))
    assert bench.summary(line)["position_sources"] == [kind, f"{kind}:{name}"]
    assert f"{kind}:{name}" in bench.swathe("convert", line, "-o", bench.folder / "said.csv").stderr
    plain = bench.level(19, line)
    chosen = bench.level(18.5, line, "--nav-source", f"{kind}:{name},sensors:{name}")
    np.testing.assert_allclose(chosen["latitude"] - plain["latitude"], north, rtol=0.01)


def test_two_depth_sensors_are_not_mixed(bench: Bench) -> None:
    depths = [
        record(1008, second + enumerator / 2, struct.pack("<4xf", metres), 7000, enumerator)
        for second in range(10)
        for enumerator, metres in [(1, 7), (0, 5)]
    ]
    bench.level(24, bench.line([*depths, *pings_of(Head())]))


def cast(seconds: float, speed: float) -> bytes:
    return record(1009, seconds, struct.pack("<20xI4f", 2, 0, speed, 100, speed))


def test_casts_hold_from_their_times_wherever_they_lie_in_the_file(bench: Bench) -> None:
    pings = [Head(sound_speed=1480 if ping[1] < 3.45 else 1520).ping(*ping) for ping in enumerate(PING_TIMES)]
    early, late = cast(1, 1480), cast(3.45, 1520)
    for records in [early, late, *pings], [late, early, *pings], [*pings, late, early]:
        bench.level(19, bench.line(records))


def test_a_conversion_keeps_the_ping_at_which_the_cast_changes(bench: Bench) -> None:
    pings = [Head(sound_speed=1480 if ping[1] < 3.45 else 1520).ping(*ping) for ping in enumerate(PING_TIMES)]
    options: list[object] = []
    for second, speed in (0, 1480), (6.9, 1520):
        path = bench.folder / f"{speed}.csv"
        path.write_text(f"cast time: 2021-11-01 12:00:{second:04.1f}\ndepth,speed\n0,{speed}\n100,{speed}\n")
        options += ["--svp", path]
    bench.swathe("convert", bench.line(pings), "-o", bench.folder / "converted.s7k", *options)
    bench.level(19, bench.folder / "converted.s7k")


def test_copy_says_when_a_slave_loses_the_name_that_makes_it_one(bench: Bench) -> None:
    master = bench.line(pings_of(Head(roll=30)), "M_20211101_120000.s7k")
    slave = bench.line(pings_of(Head(roll=-30)), "S_20211101_120000.s7k")

    def is_warned(output: str, *inputs: Path) -> bool:
        return "second head" in bench.swathe("copy", *inputs, "-o", bench.folder / output).stderr

    assert is_warned("both.s7k", master, slave) and is_warned("S_both.s7k", master, slave)
    assert is_warned("alone.s7k", slave)
    assert not is_warned("M_cut.s7k", master) and not is_warned("S_cut.s7k", slave)


def test_heights_from_the_antenna_keep_their_lever_arm_beside_positions_that_have_none(bench: Bench) -> None:
    def fix(second: int) -> bytes:
        place = math.radians(LATITUDE + second / 111_324), math.radians(LONGITUDE)
        vessel = struct.pack("<Bdd6f", 2, *place, 0, 0, 0, 1, 0, 0)
        return record(1003, second, struct.pack("<If3d5x", 0, 0, *place, 45)) + record(
            1015, second, vessel, 7003
        )

    line = bench.folder / "line.s7k"
    line.write_bytes(b"".join([*map(fix, range(10)), *motion(), *pings_of(Head())]))
    bench.level(
        -20, line, "--ellipsoid", *bench.vessel("water_line = 0\n[head]\ndown = 1\n[antenna]\ndown = -5\n")
    )


@pytest.mark.parametrize(("yaw", "east"), [(0, -25), (180, 25)])
def test_side_scan_is_turned_by_its_mounting(bench: Bench, yaw: float, east: float) -> None:
    head = Head()
    port, starboard = np.full((2, 600), 100, "<u2")
    port[:250] = starboard[:250] = 1
    echo = round(math.hypot(25, head.height) / 0.075)
    port[echo - 4 : echo + 5] = 20_000
    records = []
    for number, seconds in enumerate(PING_TIMES):
        header = laid_out(64, {8: ("I", number), 22: ("I", 600), 58: ("H", 1), 62: ("B", 2)})
        records += [head.settings(number, seconds), record(1006, seconds, struct.pack("<f", head.height))]
        # The gain correction would even out a stripe that ran along the whole line.
        sides = port if 12 <= number < 18 else starboard, starboard
        records.append(head.record(7007, seconds, header + np.concatenate(sides).tobytes()))
    options = "--altitude", "recorded", "--resolution", 0.2, *bench.vessel(f"[head]\nyaw = {yaw}\n")
    bench.swathe("map", bench.line(records), "-o", bench.folder / "map", *options)
    with rasterio.open(next((bench.folder / "map").glob("sidescan*.tif"))) as raster:
        grey = raster.read(1)
        row, column = np.nonzero(grey == grey.max())
        place = raster.xy(int(np.median(row)), int(np.median(column)))
        longitude, latitude = Transformer.from_crs(raster.crs, 4326, always_xy=True).transform(*place)
    distance = Geod(ellps="WGS84").inv(LONGITUDE, latitude, longitude, latitude)[2]
    assert math.copysign(distance, longitude - LONGITUDE) == pytest.approx(east, abs=0.7)


def with_stored_soundings(head: Head, vehicle_depth: float = 0.0, mirrored: bool = False) -> list[bytes]:
    """Pings with the right soundings behind them, as PDS and MB-System store them."""
    records = []
    for number, seconds in enumerate(PING_TIMES):
        place = math.radians(LATITUDE + seconds / 111_324), math.radians(LONGITUDE)
        stored = struct.pack("<fddfB5f", head.hertz, *place, 0, vehicle_depth > 0, 0, 0, 0, 0, vehicle_depth)
        for angle in BEAM_ANGLES:
            across = head.height * math.tan(angle - math.radians(head.roll))
            stored += struct.pack("<5f", 20, 0, -across if mirrored else across, 0, 0)
        records.append(head.settings(number, seconds) + head.detections(number, seconds, optional=stored))
    return records


def test_soundings_that_the_file_holds_are_compared(bench: Bench) -> None:
    head = Head(roll=15)
    assert "soundings-disagree" not in bench.findings(
        bench.line([head.installation(), *with_stored_soundings(head)])
    )
    blank = head.record(7030, 0, bytes(616))
    for records in (
        [blank, *with_stored_soundings(head)],
        [head.installation(), *with_stored_soundings(head, vehicle_depth=1)],
        [head.installation(), *with_stored_soundings(head, mirrored=True)],
    ):
        line = bench.line(records)
        assert "soundings-disagree" in bench.findings(line)
        assert (
            "--corrected-soundings"
            in bench.swathe("map", line, "-o", bench.folder / "map", "--overwrite").stderr
        )
        bench.level(20, line, "--corrected-soundings")
    line = bench.line([blank, *with_stored_soundings(head)])
    assert "no-draft" in bench.findings(line)
    assert "soundings-disagree" not in bench.findings(line, *bench.vessel("draft = 1\n[head]\nroll = 15\n"))


def test_the_sonars_flags_can_be_disregarded(bench: Bench) -> None:
    head = Head()
    line = bench.line(
        head.settings(*ping) + head.detections(*ping, quality=0) for ping in enumerate(PING_TIMES)
    )
    assert bench.table(line)["flag"].all()
    assert "--ignore-sonar-flags" in bench.swathe("check", line).stdout
    assert not bench.table(line, "--ignore-sonar-flags")["flag"].any()


def test_a_ping_before_the_first_settings_takes_the_next_speed_of_sound(bench: Bench) -> None:
    head = Head(sound_speed=1470)
    rows = bench.level(19, bench.line([head.detections(0, PING_TIMES[0]), *pings_of(head)[1:]]))
    assert len(rows) == SOUNDINGS


def test_every_command_says_that_the_clock_stepped_back(bench: Bench) -> None:
    late = [seconds - 0.8 * (10 <= number < 17) for number, seconds in enumerate(PING_TIMES)]
    line = bench.line(Head().ping(*ping) for ping in enumerate(late))
    for command, output in ("convert", "out.csv"), ("map", "map"):
        assert "the clock steps back" in bench.swathe(command, line, "-o", bench.folder / output).stderr


def with_snippets(raw: bool = False, decibels: Iterable[float] = ()) -> list[bytes]:
    head, samples = Head(), list(decibels)
    return [
        head.ping(*ping)
        + (head.snippets(*ping, [900] * 4, calibrated=False) if raw else b"")
        + (head.snippets(*ping, samples, calibrated=True) if samples else b"")
        for ping in enumerate(PING_TIMES)
    ]


def test_backscatter_prefers_calibrated_samples_and_averages_their_power(bench: Bench) -> None:
    levels, _ = bench.backscatter(bench.line(with_snippets(raw=True, decibels=[-20, -60, -60, -60])))
    np.testing.assert_allclose(levels, 10 * math.log10((1e-2 + 3e-6) / 4), atol=0.05)


def test_backscatter_of_two_kinds_is_brought_to_the_calibrated_scale(bench: Bench) -> None:
    raw = bench.line(with_snippets(raw=True), "a.s7k")
    calibrated = bench.folder / "b.s7k"
    calibrated.write_bytes(b"".join([*fixes(LATITUDE + 1e-5), *motion(), *with_snippets(decibels=[-25] * 4)]))
    # Another minute, so that it is no copy of the first line.
    records = [bytearray(found.raw) for found in peer7k.split(calibrated.read_bytes())]
    for data in records:
        data[29], data[48] = 5, 0
    calibrated.write_bytes(b"".join(records))
    levels, said = bench.backscatter(raw, calibrated)
    np.testing.assert_allclose(levels, -25, atol=0.5)
    assert "a.s7k: its backscatter is of another kind" in said


def test_dropping_the_water_column_goes_by_what_a_record_holds(bench: Bench) -> None:
    head = Head()
    windows = struct.pack("<HIIHII2H", 0, 4, 4, 1, 9, 9, 7, 7)
    snippets = head.record(7008, 2, laid_out(30, {14: ("H", 2), 22: ("B", 1), 26: ("I", 2)}) + windows)
    column = head.record(7048, 2, laid_out(56, {16: ("HI", 1, 1)}) + bytes(4))
    copy = bench.folder / "copy.s7k"
    bench.swathe(
        "copy", bench.line([head.ping(0, 2), snippets, column]), "-o", copy, "--drop", "water-column"
    )
    assert snippets in copy.read_bytes() and column not in copy.read_bytes()


def test_snippets_alone_get_advice_that_works(bench: Bench) -> None:
    line = bench.line([Head().settings(0, 2), Head().snippets(0, 2, [1, 2], calibrated=False)])
    said = bench.swathe("map", line, "-o", bench.folder / "map", status=1).stderr
    assert "swathe dump" in said and "waterfall" not in said
    assert '"samples"' in bench.swathe("dump", line, "--type", 7028).stdout


@pytest.mark.parametrize("size", [100, 1460, 70_000])
def test_hypack_blocks_may_end_inside_records(bench: Bench, size: int) -> None:
    plain = bench.line(pings_of(Head()))
    records = [found.raw for found in peer7k.split(plain.read_bytes())]
    stream = b"".join(packet for number, raw in enumerate(records) for packet in peer7k.packets(raw, number))
    blocks = (stream[start : start + size] for start in range(0, len(stream), size))
    line = bench.folder / "line.7k"
    line.write_bytes(b"".join(struct.pack("<I", len(block)) + block for block in blocks))
    assert bench.summary(line)["damage"] == []
    assert len(bench.level(19, line)) == SOUNDINGS


def test_records_may_lack_the_place_of_their_checksum(bench: Bench) -> None:
    def unsummed(raw: bytes) -> bytes:
        return raw[:8] + struct.pack("<I", len(raw) - 4) + raw[12:48] + bytes(2) + raw[50:-4]

    line, copy = bench.folder / "line.s7k", bench.folder / "copy.s7k"
    line.write_bytes(b"".join([*map(unsummed, [*fixes(vessel=True), *motion(heave=0.5)]), *pings_of(Head())]))
    assert bench.summary(line)["damage"] == []
    bench.level(18.5, line)
    bench.swathe("copy", line, "-o", copy)
    assert copy.read_bytes() == line.read_bytes()


def test_copy_keeps_a_record_that_frames_but_does_not_decode(bench: Bench) -> None:
    odd, copy = record(7027, 2, bytes(10)), bench.folder / "copy.s7k"
    bench.swathe("copy", bench.line([odd, *pings_of(Head())]), "-o", copy)
    assert odd in copy.read_bytes()


@pytest.mark.parametrize(("name", "options"), [("line.s7k", ()), ("line.tdy", ("--draft", 1))])
def test_a_conversion_stores_the_soundings_for_readers_that_work_out_none(
    bench: Bench, name: str, options: tuple
) -> None:
    head, converted = Head(roll=15), bench.folder / "converted.s7k"
    line = bench.line([head.installation(), *pings_of(head)], "source.s7k")
    bench.swathe("convert", line, "-o", bench.folder / name)
    bench.swathe("convert", bench.folder / name, "-o", converted, *options)
    kinds = [found.kind for found in peer7k.split(converted.read_bytes())]
    assert kinds.index(7004) < kinds.index(7027)
    raw, stored = bench.level(20, converted), bench.level(20, converted, "--corrected-soundings")
    apart = Geod(ellps="WGS84").inv(
        raw["longitude"], raw["latitude"], stored["longitude"], stored["latitude"]
    )[2]
    assert apart.max() < 0.005


@pytest.mark.skipif(not shutil.which("mblist"), reason="needs MB-System's mblist")
def test_mblist_gives_the_soundings_of_a_conversion(bench: Bench) -> None:
    bench.swathe(
        "simulate", "-f", "s7k", "--lines", 1, "--length", 20, "--beams", 32, "-o", bench.folder / "survey"
    )
    converted = bench.folder / "converted.s7k"
    bench.swathe("convert", bench.folder / "survey", "-o", converted)
    ours = bench.table(converted)
    listed = subprocess.run(
        ["mblist", "-F89", "-I", converted, "-MA", "-OXYz"], capture_output=True, text=True, check=True
    )
    longitude, latitude, depth = np.loadtxt(listed.stdout.splitlines(), unpack=True)
    np.testing.assert_allclose(depth, ours["depth"], atol=0.002)
    assert Geod(ellps="WGS84").inv(longitude, latitude, ours["longitude"], ours["latitude"])[2].max() < 0.02
