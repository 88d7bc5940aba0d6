"""The typed keywords of the jobs that position no data. A test holds their names against the engine's."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime
from typing import TypedDict

from ._options import CrsLike


class CopyKeywords(TypedDict, total=False):
    """
    from_, to
        Keep the pings between these times; UTC unless they have an offset
    pings
        Keep the pings with these numbers, such as "100-200,350,900-"
    area, source_crs
        Keep the pings within west, south, east and north in degrees; the system of positions that are not on WGS 84
    drop, only
        Leave out, or keep only, records of these types
    split_size, split_duration
        Write numbered files of at most this size or duration, such as "500MB" or "10min"
    overwrite
        Replace outputs that exist
    """

    from_: str | datetime | None
    to: str | datetime | None
    pings: str | None
    area: str | Iterable[float] | None
    source_crs: CrsLike | None
    drop: str | int | Iterable[str | int] | None
    only: str | int | Iterable[str | int] | None
    split_size: str | int | None
    split_duration: str | None
    overwrite: bool | None


class SimulateKeywords(TypedDict, total=False):
    """
    data
        What to record, such as ["soundings", "side-scan"]
    seed
        Chooses the seabed, the motion and the noise
    lines, length, size, spacing
        How many lines, how long in metres or how large in all, such as "300MB", and how far apart
    depth, longitude, latitude
        The mean depth in metres, and the middle of the survey
    beams, samples
        Of the multibeam, and of each side of the side-scan
    spikes, fish
        The percentage of soundings that are false, and of the sea that has a school of fish
    towed
        Record the ship's position and the cable out, in place of the position of the towfish
    overwrite, jobs
        Replace outputs that exist; how many threads to use
    """

    data: str | Iterable[str] | None
    seed: int | None
    lines: int | None
    length: float | None
    size: str | int | None
    spacing: float | None
    depth: float | None
    longitude: float | None
    latitude: float | None
    beams: int | None
    samples: int | None
    spikes: float | None
    fish: float | None
    towed: bool | None
    overwrite: bool | None
    jobs: int | None
