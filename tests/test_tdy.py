"""The two tilted heads of a TDY system, from their bytes to the seabed."""

import csv
import struct

import numpy as np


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
    swathe("convert", *files, "-o", out, "--draft", 0.6, "--crs", "EPSG:32754")
    with out.open() as table:
        rows = list(csv.DictReader(table))
    place = ("easting", "northing", "depth")
    return {(int(r["head"]), r["ping"], r["beam"]): [float(r[name]) for name in place] for r in rows}


def test_two_tilted_heads_find_the_seabed_of_one_level_head(swathe, shared, tmp_path):
    level = shared / "data" / "reframed" / "yolla.tdy"
    files = [tmp_path / "port.tdy", tmp_path / "starboard.tdy"]
    for file, head, tilt in zip(files, (1, 2), (-15, 15), strict=True):
        file.write_bytes(as_head(level.read_bytes(), head, tilt))
    expected = soundings(swathe, [level], tmp_path / "level.csv")
    found = soundings(swathe, files, tmp_path / "both.csv")
    assert len(found) == 2 * len(expected) == 66404
    for head in (0, 1):
        apart = np.array([found[head, ping, beam] for _, ping, beam in expected]) - list(expected.values())
        assert np.linalg.norm(apart, axis=1).max() < 0.01
