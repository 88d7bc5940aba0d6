"""7k records laid out at the definition's offsets, and the echoes of a level seabed in closed form."""

import math
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

SAMPLE_RATE = 1e4
BEAM_ANGLES = [math.radians(degrees) for degrees in range(-45, 46, 3)]
PING_TIMES = [2 + tenth / 10 for tenth in range(30)]
LONGITUDE, LATITUDE = 12.0, 55.0


def record(
    kind: int, seconds: float, body: bytes, device: int = 7125, enumerator: int = 0, optional: bytes = b""
) -> bytes:
    optional_offset = 64 + len(body) if optional else 0
    body += optional
    frame = struct.pack(
        "<HHI3IHHfBBHIIxxH4xH14x",
        *(
            5,
            60,
            0xFFFF,
            68 + len(body),
            optional_offset,
            0,
            2021,
            305,
            seconds,
            12,
            0,
            1,
            kind,
            device,
            enumerator,
            1,
        ),
    )
    return frame + body + struct.pack("<I", sum(frame + body))


def fixes(latitude: float = LATITUDE, vessel: bool = False) -> Iterator[bytes]:
    """Ten seconds of steaming north at a metre a second."""
    for second in range(10):
        north, east = math.radians(latitude + second / 111_324), math.radians(LONGITUDE)
        if vessel:
            yield record(1015, second, struct.pack("<Bdd6f", 1, north, east, 0, 0, 0, 1, 0, 0), 7003)
        else:
            yield record(1003, second, struct.pack("<If3d5x", 0, 0, north, east, 0))


def motion(roll: float = 0.0, heave: float = 0.0) -> Iterator[bytes]:
    for tenth in range(100):
        yield record(1012, tenth / 10, struct.pack("<3f", roll, 0, heave))
        yield record(1013, tenth / 10, struct.pack("<f", 0))


def laid_out(size: int, fields: dict[int, tuple]) -> bytes:
    """So many zeros, with a format and its values at each offset."""
    body = bytearray(size)
    for offset, (layout, *values) in fields.items():
        struct.pack_into("<" + layout, body, offset, *values)
    return bytes(body)


@dataclass(frozen=True)
class Head:
    """A multibeam head `height` metres above a level seabed, with its port side up by `roll` degrees."""

    device: int = 7125
    enumerator: int = 0
    height: float = 19.0
    roll: float = 0.0
    hertz: float = 400e3
    sound_speed: float = 1500.0

    def record(self, kind: int, seconds: float, body: bytes, optional: bytes = b"") -> bytes:
        return record(kind, seconds, body, self.device, self.enumerator, optional)

    def settings(self, number: int, seconds: float, stabilised: bool = False) -> bytes:
        body = laid_out(
            156,
            {
                8: ("I", number),
                14: ("2f", self.hertz, SAMPLE_RATE),
                118: ("I", stabilised),
                146: ("f", self.sound_speed),
            },
        )
        return self.record(7000, seconds, body)

    def sample(self, angle: float) -> float:
        """When the seabed's echo comes in a beam."""
        return 2 * self.height / math.cos(angle - math.radians(self.roll)) / self.sound_speed * SAMPLE_RATE

    def detections(self, number: int, seconds: float, quality: int = 3, optional: bytes = b"") -> bytes:
        body = struct.pack("<8xI2xII5xf68x", number, len(BEAM_ANGLES), 22, SAMPLE_RATE)
        for beam, angle in enumerate(BEAM_ANGLES):
            body += struct.pack("<HffIIf", beam, self.sample(angle), angle, 6, quality, 0)
        return self.record(7027, seconds, body, optional)

    def ping(self, number: int, seconds: float) -> bytes:
        return self.settings(number, seconds) + self.detections(number, seconds)

    def installation(self, down: float = 1.0) -> bytes:
        array = struct.pack("<6f", 0, 0, -down, math.radians(self.roll), 0, 0)
        return self.record(7030, 0, bytes(524) + array * 2 + bytes(44))

    def remote_settings(self, transmitter_up: float = 0.0) -> bytes:
        """7503, in which port up is negative."""
        body = laid_out(260, {158: ("f", transmitter_up), 166: ("f", -math.radians(self.roll))})
        return self.record(7503, 0, body)

    def geometry(self, seconds: float) -> bytes:
        count = len(BEAM_ANGLES)
        body = struct.pack(f"<8xI{4 * count}x{count}f{8 * count}x", count, *BEAM_ANGLES)
        return self.record(7004, seconds, body)

    def snippets(self, number: int, seconds: float, samples: Sequence[float], calibrated: bool) -> bytes:
        """The same samples in every beam: decibels in 7058, or counts in 7028."""
        count = len(BEAM_ANGLES)
        body = laid_out(49 if calibrated else 46, {8: ("I", number), 14: ("H", count)})
        for beam, angle in enumerate(BEAM_ANGLES):
            first = round(self.sample(angle))
            body += struct.pack("<H3I", beam, first, first, first + len(samples) - 1)
        body += struct.pack(f"<{len(samples)}{'f' if calibrated else 'H'}", *samples) * count
        return self.record(7058 if calibrated else 7028, seconds, body)


def pings_of(*heads: Head) -> list[bytes]:
    """The heads take turns."""
    return [
        head.ping(number, seconds + 0.01 * turn)
        for number, seconds in enumerate(PING_TIMES)
        for turn, head in enumerate(heads)
    ]
