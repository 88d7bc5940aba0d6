"""The engine's columns as Arrow data, in the same memory."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from . import _swathe
from ._errors import warn

# The name, unit and description of the columns that `Line.echoes` gives.
ECHOES = [
    ("travel_time", "s", "Two-way travel time."),
    ("level", "dB", "Backscatter on the sonar's own scale, corrected for its settings."),
    ("backscatter", "dB", "The level, also corrected for angle."),
]


def schema(table: str, metadata: dict[str, str] | None = None) -> pa.Schema:
    fields = [
        pa.field(
            name,
            pa.timestamp("ns", "UTC") if kind == "time" else pa.type_for_alias(kind),
            metadata={"unit": unit, "description": description},
        )
        for name, unit, description, kind, _ in _swathe.empty_table(table)
    ]
    return pa.schema(fields, metadata)


def _array(values: Any, kind: pa.DataType) -> pa.Array:
    """NaN becomes null. `pa.array` is avoided for numbers, since it would import pandas."""
    if isinstance(values, list):
        return pa.array(values, kind)
    valid = None
    if values.dtype.kind == "f" and (missing := np.isnan(values)).any():
        valid = pa.py_buffer(np.packbits(~missing, bitorder="little"))
    return pa.Array.from_buffers(kind, len(values), [valid, pa.py_buffer(values)])


def _parts(tabulator: _swathe.Tabulator, pings: range | None) -> list[tuple[int, int]]:
    if pings is None:
        return tabulator.parts()
    if pings.step != 1:
        return [(ping, ping + 1) for ping in pings]
    cut = [(max(start, pings.start), min(stop, pings.stop)) for start, stop in tabulator.parts()]
    return [(start, stop) for start, stop in cut if start < stop]


def batches(
    line: _swathe.Line,
    table: str,
    pings: range | None,
    crs: str | None,
    recorded: bool = False,
    echoes: bool = False,
) -> tuple[pa.Schema, Iterator[pa.RecordBatch]]:
    """The rows of `pings`, or all. Only a few batches for each core are made at a time.

    With `recorded`, no side-scan is read for the applied altitude of pings. With `echoes`, soundings have those
    columns too.
    """
    tabulator = line.tabulator(table, crs, recorded)
    layout, parts = schema(table, dict(tabulator.metadata)), _parts(tabulator, pings)
    for name, unit, description in ECHOES if echoes else []:
        layout = layout.append(
            pa.field(name, pa.float32(), metadata={"unit": unit, "description": description})
        )

    def each() -> Iterator[pa.RecordBatch]:
        window = 4 * (os.cpu_count() or 1)
        for start in range(0, len(parts), window):
            some = parts[start : start + window]
            more = line.echoes(some) if echoes else [[] for _ in some]
            for columns, added in zip(tabulator.batches(some), more, strict=True):
                values = [*(column[-1] for column in columns), *added]
                arrays = [_array(column, kind) for column, kind in zip(values, layout.types, strict=True)]
                yield pa.RecordBatch.from_arrays(arrays, schema=layout)
        warn(tabulator.warnings())

    return layout, each()
