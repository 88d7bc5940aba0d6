"""Small files of towed sonars, laid out from the specifications' offsets.

The ship runs north along 4 degrees east at 2 m/s, and is at 52 degrees north at `START`.
"""

import struct
from collections.abc import Sequence
from datetime import datetime, timezone
from functools import reduce
from operator import xor
from typing import Any

import numpy as np
from exported import GEOD

START = 1_700_000_000
SPEED = 2.0
TIMES = [tenth / 10 for tenth in range(120)]
SEABED = np.r_[np.full(10, 5), np.full(54, 300)].astype("<u2")
Place = tuple[float, float]
# An offset, a layout for `struct`, and the values.
Field = tuple[Any, ...]


def laid_out(size: int, *fields: Field) -> bytes:
    """So many zeros, with the values of each field at its offset."""
    out = bytearray(size)
    for offset, layout, *values in fields:
        struct.pack_into("<" + layout, out, offset, *values)
    return bytes(out)


def ship(time: float, astern: float = 0, east: float = 0) -> Place:
    """The longitude and latitude of the ship, or of a point near it."""
    on_track = GEOD.fwd(4, 52, 0, SPEED * time - astern)[:2]
    return GEOD.fwd(*on_track, 90, east)[:2]


def civil(time: float) -> datetime:
    return datetime.fromtimestamp(START + time, timezone.utc)


def gga(time: float, place: Place) -> bytes:
    longitude, latitude = (int(degrees) * 100 + degrees % 1 * 60 for degrees in place)
    clock = f"{civil(time):%H%M%S.%f}"[:-4]
    body = f"GPGGA,{clock},{latitude:012.7f},N,{longitude:013.7f},E,1,09,1.0,0.0,M,0.0,M,,".encode()
    return sentence(body)


def sentence(body: bytes) -> bytes:
    return b"$%s*%02X" % (body, reduce(xor, body))


def jsf(kind: int, subsystem: int, channel: int, body: bytes) -> bytes:
    return struct.pack("<HBBHBBBB2xI", 0x1601, 13, 0, kind, 2, subsystem, channel, 0, len(body)) + body


def jsf_stamp(time: float) -> Field:
    return (0, "ii", *divmod(round((START + time) * 1000), 1000))


def jsf_trace(
    time: float, number: int, source: tuple[int, int], *fields: Field, samples: np.ndarray = SEABED
) -> bytes:
    """Message 80 from a subsystem and a channel, with no validity flags but those among `fields`."""
    seconds, milliseconds = jsf_stamp(time)[2:]
    header = laid_out(
        240,
        (0, "iII", seconds, 0, number),
        (114, "HI", len(samples), 500_000),
        (148, "f", 1500),
        (200, "I", seconds % 86_400 * 1000 + milliseconds),
        *fields,
    )
    return jsf(80, *source, header + samples.tobytes())


def jsf_ping(
    time: float, number: int, *fields: Field, subsystem: int = 20, samples: np.ndarray = SEABED
) -> bytes:
    return b"".join(jsf_trace(time, number, (subsystem, side), *fields, samples=samples) for side in (0, 1))


def jsf_position(place: Place, valid: int = 0x49) -> list[Field]:
    """A position, a heading just east of north and an altitude of 4 m."""
    x, y = (round(degrees * 600_000) for degrees in place)
    return [(30, "H", valid), (80, "iih", x, y, 2), (144, "i", 4000), (172, "H", 1)]


def jsf_in_metres() -> bytes:
    """Four pings at 512,345.67 m east and 5,365,432.10 m north, in a grid that JSF cannot name."""
    fields = [*jsf_position((0, 0)), (80, "iih", 51_234_567, 536_543_210, 4)]
    return b"".join(jsf_ping(time, number, *fields) for number, time in enumerate(TIMES[:4]))


def jsf_sentence(time: float, text: bytes, port: int = 1) -> bytes:
    return jsf(2002, 100, port, laid_out(12, jsf_stamp(time)) + text)


def xtf_header(
    program: bytes = b"Isis", kinds: Sequence[int] = (1, 2), sonar_type: int = 0, blank_blocks: int = 0
) -> bytes:
    fixed = laid_out(256, (0, "BB", 123, 1), (34, "H", sonar_type), (164, "HH", 3, len(kinds)))
    blocks = [bytes(128)] * blank_blocks + [laid_out(128, (0, "B", kind), (6, "H", 2)) for kind in kinds]
    return (fixed[:2] + program.ljust(8, b"\0") + fixed[10:] + b"".join(blocks)).ljust(1024, b"\0")


def xtf_positions(ship: Place = (0, 0), sensor: Place = (0, 0)) -> list[Field]:
    return [(128, "dd", *ship[::-1]), (160, "dd", *sensor[::-1])]


def xtf_ping(time: float, number: int, *fields: Field, channels: Sequence[int] = (0, 1)) -> bytes:
    headers = [laid_out(64, (0, "Hxxf", channel, 24), (42, "I", len(SEABED))) for channel in channels]
    body = b"".join(header + SEABED.tobytes() for header in headers)
    when = civil(time)
    header = laid_out(
        256,
        (0, "HxxH4xI", 0xFACE, len(channels), 256 + len(body)),
        (14, "H6B", *when.timetuple()[:6], round(when.microsecond / 10_000)),
        (28, "If", number, 750),
        (196, "f", 4),
        (212, "f", 360),
        *fields,
    )
    return header + body


def sdf_page(time: float, number: int, *fields: Field) -> bytes:
    """Page 3001 with both sides of its low frequency."""
    side = struct.pack("<H", len(SEABED)) + SEABED.tobytes()
    body = 2 * side + bytes(8)
    when = civil(time)
    header = laid_out(
        512,
        (0, "II4xI", 512 + len(body), 3001, number),
        (28, "I4xI", 24, 150_000),
        (68, "7I", *when.timetuple()[:6], round(when.microsecond / 10_000)),
        (108, "f", 360),
        (124, "f", 4),
        (180, "I", 512),
        *fields,
    )
    return b"\xff" * 4 + header + body


def sdf_position(offset: int, place: Place) -> Field:
    return (offset, "dd", *np.radians(place[::-1]))
