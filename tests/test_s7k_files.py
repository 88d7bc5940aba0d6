"""The habits of real 7k files, built by hand and taken through the program."""

import csv
import json
import math
import struct

import numpy as np
import pytest
from build7k import LATITUDE, LONGITUDE, fixes, motion, record
from pyproj import Geod


def pings(angle=0.0, enumerator=0):
    """Three pings of one beam, 15 m long."""
    for number in 3, 4, 5:
        settings = struct.pack("<8xI134xf6x", number, 1500)
        header = struct.pack("<8xI2xII5xf68x", number, 1, 22, 1e4)
        yield record(7000, number, settings, enumerator=enumerator)
        yield record(
            7027, number, header + struct.pack("<HffIIf", 0, 200, angle, 6, 3, 0), enumerator=enumerator
        )


def installation(starboard=0.0, yaw=0.0, enumerator=0):
    array = struct.pack("<6f", starboard, 0, -1, 0, 0, yaw)
    return record(7030, 0, bytes(524) + array * 2 + bytes(44), enumerator=enumerator)


@pytest.fixture
def convert(swathe, tmp_path):
    """Gives the metres east, metres north and depth of each sounding in the records, and the warnings."""

    def run(records, *options, status=0):
        source, table = tmp_path / "LINE.S7K", tmp_path / "line.csv"
        source.write_bytes(b"".join(records))
        warnings = swathe("convert", source, "-o", table, "--overwrite", *options, status=status).stderr
        points = []
        for row in csv.DictReader(table.read_text().splitlines()) if status == 0 else ():
            place = float(row["longitude"]), float(row["latitude"])
            azimuth, _, distance = Geod(ellps="WGS84").inv(LONGITUDE, LATITUDE, *place)
            azimuth = math.radians(azimuth)
            points.append([distance * math.sin(azimuth), distance * math.cos(azimuth), float(row["depth"])])
        return np.array(points), warnings

    return run


def near(points, expected):
    np.testing.assert_allclose(points, expected, atol=0.02)


def test_navigation_may_all_come_at_the_end(convert):
    points, _ = convert([*pings(), *motion(heave=0.5), *fixes()])
    near(points, [[0, north, 14.5] for north in (3, 4, 5)])


def test_one_family_of_navigation_is_used_and_the_user_can_choose(convert):
    records = [*fixes(), *fixes(LATITUDE + 100 / 111_324, vessel=True), *motion(), *pings()]
    points, warnings = convert(records)
    near(points[:, 1], [103, 104, 105])
    assert "vessel" in warnings and "--nav-source" in warnings
    near(convert(records, "--nav-source", "sensors")[0][:, 1], [3, 4, 5])


def test_what_is_missing_is_named_with_its_option(convert):
    assert "--nav" in convert(pings(), status=1)[1]
    warnings = convert([*fixes(), *pings()])[1]
    assert "roll" in warnings and "--nav" in warnings
    assert "degrees" in convert([*fixes(), *motion(roll=4.0), *pings()], status=1)[1]


def test_each_head_has_its_mounting_and_a_reversed_one_mirrors_its_beams(convert):
    heads = [installation(-2), installation(2, yaw=math.pi, enumerator=1)]
    angle = math.asin(0.6)
    points, _ = convert([*heads, *fixes(), *motion(), *pings(angle), *pings(angle, enumerator=1)])
    near(sorted(points[:, 0]), [2 - 9] * 3 + [-2 + 9] * 3)
    near(points[:, 2], [13] * 6)


def test_raw_single_beam_detections_give_the_sounders_own_depth(convert):
    def detections(number):
        header = struct.pack("<4Iff16xf", number, 0, 1, 32, 1480, 2e4, 0.75)
        return record(10027, number, header + struct.pack("<I6fI", 0, 15, 0.25, 0, 0, 0, 0, 7), 9000, 1)

    def depth(number):
        return record(10049, number, struct.pack("<2f", 15.5, 50.85), 9000, 1)

    for make in detections, depth:
        near(convert([*fixes(), *map(make, (3, 4, 5))])[0], [[0, north, 15.5] for north in (3, 4, 5)])


def test_a_hypack_file_is_recognised_and_a_cut_of_it_is_plain(swathe, tmp_path):
    def wrapped(data, part=100):
        parts = [data[start : start + part] for start in range(0, len(data), part)]
        frames = (
            struct.pack("<HHIHH3I12x", 5, 36, len(parts), 1, 0, 36 + len(p), len(data), i) + p
            for i, p in enumerate(parts)
        )
        packets = b"".join(frames)
        return struct.pack("<I", len(packets)) + packets

    records, source, plain = [*fixes(), *pings()], tmp_path / "line.7k", tmp_path / "plain.s7k"
    source.write_bytes(b"".join(map(wrapped, records)))
    (found,) = json.loads(swathe("info", "--json", source).stdout)["files"]
    assert (found["format"], found["pings"], found["damage"]) == ("s7k", 3, [])
    swathe("copy", source, "-o", plain, "--drop", 1003)
    assert b"".join(pings()) in plain.read_bytes()


def test_a_scan_from_a_tripod_is_placed_by_a_navigation_file(convert, tmp_path):
    records = [record(5835, 0, struct.pack("<172x4f25x", 0, 0, 1, 0), 7005)]
    for number, pan in (3, 0), (4, 90):
        records += [
            record(7004, number, struct.pack("<8xI4f", 1, 0, math.asin(0.6), 0, 0), 7005),
            record(7006, number, struct.pack("<8xI2xI2xffB12x", number, 1, 1500, 10 / 750, 7), 7005),
            record(5836, number, struct.pack("<12xIff4x", number, pan, 0), 7005),
        ]
    tripod = tmp_path / "tripod.csv"
    rows = (f"2021-11-01T12:00:0{second}Z,{LONGITUDE},{LATITUDE},0\n" for second in range(10))
    tripod.write_text("time,longitude,latitude,heading\n" + "".join(rows))
    near(convert(records, "--nav", tripod, "--draft", 20)[0], [[0, 8, 25], [-8, 0, 25]])
