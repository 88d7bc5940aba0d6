"""A long .all line, made of one short little-endian recording over and over."""

import math
import struct
from collections.abc import Iterator
from pathlib import Path

# Of the vessel along the new line, m/s.
SPEED = 2.0
METRES_IN_A_DEGREE = 111_200
DAY_MS = 86_400_000
# Offsets in a datagram, from its length.
KIND, MILLISECONDS, COUNTER, BODY, SOURCE, HEADING = 5, 12, 16, 20, 36, 34
ACTIVE = 0x80
SETUP, PINGS = b"IiRU", b"NXYOk"


def datagrams(data: bytes) -> Iterator[bytes]:
    at = 0
    while at < len(data):
        end = at + 4 + struct.unpack_from("<I", data, at)[0]
        yield data[at:end]
        at = end


def stamp(datagram: bytes) -> int:
    return int.from_bytes(datagram[MILLISECONDS:COUNTER], "little")


def patched(datagram: bytes, at: int, new: bytes) -> bytes:
    """With `new` in place of the bytes at `at`, and a checksum that holds."""
    end = at + len(new)
    checksum = int.from_bytes(datagram[-2:], "little") + sum(new) - sum(datagram[at:end])
    return datagram[:at] + new + datagram[end:-2] + (checksum % 65536).to_bytes(2, "little")


def repeat(recording: Path, out: Path, size: int) -> None:
    """Writes about `size` bytes. Times and counters run on, and the vessel steams along its first heading."""
    every = list(datagrams(recording.read_bytes()))
    repeated = [datagram for datagram in every if datagram[KIND] not in SETUP]
    fixes = [datagram for datagram in every if datagram[KIND] == ord("P") and datagram[SOURCE] & ACTIVE]
    start = stamp(fixes[0])
    period = round((stamp(fixes[-1]) - start) * len(fixes) / (len(fixes) - 1))
    pings = len({datagram[COUNTER : COUNTER + 2] for datagram in every if datagram[KIND] in PINGS})
    latitude, longitude = struct.unpack_from("<ii", fixes[0], BODY)
    heading = math.radians(struct.unpack_from("<H", fixes[0], HEADING)[0] / 100)
    # In the units of a position datagram, for each millisecond.
    step = SPEED / 1000 / METRES_IN_A_DEGREE
    north = 2e7 * step * math.cos(heading)
    east = 1e7 * step * math.sin(heading) / math.cos(math.radians(latitude / 2e7))

    def moved_on(datagram: bytes, turn: int) -> bytes:
        time = stamp(datagram) + turn * period
        if time >= DAY_MS:
            raise ValueError(f"{recording} is too near midnight to be repeated")
        counter = (struct.unpack_from("<H", datagram, COUNTER)[0] + turn * pings) % 65536
        new = struct.pack("<IH", time, counter)
        if datagram[KIND] == ord("P"):
            place = round(latitude + north * (time - start)), round(longitude + east * (time - start))
            new += datagram[COUNTER + 2 : BODY] + struct.pack("<ii", *place)
        return patched(datagram, MILLISECONDS, new)

    with open(out, "wb") as file:
        file.writelines(datagram for datagram in every if datagram[KIND] in SETUP.replace(b"i", b""))
        for turn in range(round(size / sum(map(len, repeated)))):
            file.writelines(moved_on(datagram, turn) for datagram in repeated)
