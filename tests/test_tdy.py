"""The two tilted heads of a TDY system, from their bytes to the seabed."""

import csv
import struct

import numpy as np
from samples import SOUNDINGS


def as_head(data, head, tilt):
    """The same echoes as a head with that tilt would have logged them: with angles from its own axis."""
    data, start = bytearray(data), 0
    while (start := data.find(b"TDY_PROC", start + 1)) > 0:
        data[data.rfind(b"TDYMB01", 0, start) + 13] = head
        struct.pack_into("<f", data, start + 22, tilt)
        section = data.find(b"TDY_AR", start)
        (count,) = struct.unpack_from("<H", data, section + 10)
        across, along = np.frombuffer(data, "<f4", 2 * count, section + 12).reshape(2, count)
        # Angles are those of cones around the arrays, so the turn is made in the plane across the track.
        in_plane = np.arcsin(np.sin(across) / np.cos(along)) - np.radians(tilt)
        across[:] = np.arcsin(np.sin(in_plane) * np.cos(along))
    return data


def soundings(swathe, files, out):
    swathe("convert", *files, "-o", out, "--draft", 0.6, "--crs", "EPSG:32630")
    with out.open() as table:
        rows = list(csv.DictReader(table))
    place = ("easting", "northing", "depth")
    return {(int(r["head"]), r["ping"], r["beam"]): [float(r[name]) for name in place] for r in rows}


def test_two_tilted_heads_find_the_seabed_of_one_level_head(swathe, sample, tmp_path):
    level = sample("tdy")
    files = [tmp_path / "port.tdy", tmp_path / "starboard.tdy"]
    for file, head, tilt in zip(files, (1, 2), (-15, 15), strict=True):
        file.write_bytes(as_head(level.read_bytes(), head, tilt))
    expected = soundings(swathe, [level], tmp_path / "level.csv")
    found = soundings(swathe, files, tmp_path / "both.csv")
    assert len(found) == 2 * len(expected) == 2 * SOUNDINGS
    for head in (0, 1):
        apart = np.array([found[head, ping, beam] for _, ping, beam in expected]) - list(expected.values())
        assert np.linalg.norm(apart, axis=1).max() < 0.01


def test_two_sonars_that_both_call_themselves_head_1_are_two_heads(swathe, tmp_path):
    swathe("simulate", "-f", "tdy", "--lines", 1, "--length", 5, "--beams", 16, "-o", tmp_path / "survey")
    (level,) = (tmp_path / "survey").glob("*.tdy")
    first, second = as_head(level.read_bytes(), 1, -20), as_head(level.read_bytes(), 1, 20)
    both, start = bytearray(), 0
    while (packet := first.find(b"TDYMB01", start)) >= 0:
        end = packet + struct.unpack_from("<I", first, packet + 7)[0]
        struct.pack_into("<H", second, packet + 22, 4711)
        both += first[start:end] + second[packet:end]
        start = end
    (tmp_path / "both.tdy").write_bytes(both + first[start:])
    expected = soundings(swathe, [level], tmp_path / "level.csv")
    found = soundings(swathe, [tmp_path / "both.tdy"], tmp_path / "both.csv")
    assert len(found) == 2 * len(expected)
    for (_, ping, beam), point in found.items():
        assert abs(point[2] - expected[0, ping, beam][2]) < 0.02
