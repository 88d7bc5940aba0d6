"""The shape of one kind of data in a file, found without making its arrays."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._file import File
from ._xarray import BEAM_KINDS, channels_of


@dataclass(frozen=True)
class Shape:
    # The ping of each row, in ascending order, unless the rows are soundings.
    rows: NDArray[Any] | None = None
    # The labels of those further axes that the example lacks.
    axes: dict[str, NDArray[Any]] = field(default_factory=dict)
    # How many soundings each of the engine's parts has.
    soundings: list[int] = field(default_factory=list)
    # Pings that show the variables and their attributes. Mostly none are needed.
    example: range = range(0)


def shape_of(file: File, kind: str, corrected: bool) -> Shape:
    """The index has that of traces. Soundings and beams have to be counted, which reads the file."""
    line = file._line
    if kind == "soundings":
        file._require(kind)
        return Shape(soundings=line.sounding_counts())
    if kind in BEAM_KINDS:
        file._require(kind)
        found = line.beams_shape(kind == "snippets")
        rows = np.array(found["pings"], np.intp)
        axes = {"beam": np.arange(found["beams"]), "sample": np.arange(found["samples"])}
        return Shape(rows, axes, example=range(rows[0], rows[0] + 1) if len(rows) else range(0))
    names = channels_of(file, kind)
    counts = np.max(
        [np.bincount(line.trace_pings(name), minlength=len(file.pings)) for name in names], axis=0
    )
    if corrected:
        return Shape(np.flatnonzero(counts))
    samples = max(file.channels[name].samples for name in names)
    return Shape(np.repeat(np.arange(len(counts)), counts), {"sample": np.arange(samples)})
