"""Tides, casts and navigation that are given as tables. The engine reads each as it would a CSV file."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from ._errors import UsageError

if TYPE_CHECKING:
    from tempfile import TemporaryDirectory

    import pyarrow as pa


class _ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


class _HasColumns(Protocol):
    @property
    def columns(self) -> Any: ...


class _Labelled(Protocol):
    def to_dataframe(self) -> Any: ...


TableLike: TypeAlias = Mapping[str, Any] | _ArrowStream | _HasColumns | _Labelled

# What the index and the values of a series are, where they have no names.
_SERIES = {"tide": ("time", "height"), "svp": ("depth", "sound speed")}


def is_table(value: object) -> bool:
    # Its type is asked, since `columns` of a lazy frame has a cost.
    signs = ("__arrow_c_stream__", "columns", "to_dataframe", "to_frame")
    return isinstance(value, Mapping) or any(hasattr(type(value), sign) for sign in signs)


def _is_of(value: object, package: str) -> bool:
    return any(kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)


def _with_index(table: Any, names: tuple[str, str] | None) -> Any:
    """A frame or series of pandas as a frame, with its index as columns if that means anything."""
    if table.ndim == 1:
        index, values = names or (None, "values")
        table = table.to_frame(table.name or values)
        if table.index.names == [None]:
            table = table.rename_axis(index)
    elif table.index.names == [None] and table.index.dtype.kind == "M":
        table = table.rename_axis("time")
    levels = [name for name in table.index.names if name is not None and name not in table.columns]
    return table.reset_index(levels) if levels else table


def as_arrow(
    table: Any, wanted: Collection[str] | None = None, series: tuple[str, str] | None = None
) -> pa.Table:
    """A table of pyarrow, pandas, Polars, xarray, Dask or DuckDB, or a mapping of names to columns.

    Columns that are not `wanted` may be left out. `series` names the index and the values of a bare series.
    """
    import pyarrow as pa

    if not is_table(table):
        raise TypeError(f"a table is needed, not a {type(table).__name__}")
    if _is_of(table, "xarray"):
        table = table.to_series() if hasattr(type(table), "to_series") else table.to_dataframe()
    elif _is_of(table, "dask"):
        table = table.compute()
    elif _is_of(table, "polars"):
        table = table.lazy().collect()
    if not _is_of(table, "pandas"):
        return pa.table(dict(table) if isinstance(table, Mapping) else table)
    frame = _with_index(table, series)
    columns = [name for name in frame.columns if wanted is None or name in wanted]
    return pa.Table.from_pandas(frame[columns], preserve_index=False)


@cache
def _scratch() -> TemporaryDirectory[str]:
    """A folder that lasts as long as the process."""
    from tempfile import TemporaryDirectory

    return TemporaryDirectory(prefix="swathe-")


@dataclass(frozen=True)
class SuppliedTable:
    """The table of one option, as CSV."""

    option: str
    text: bytes

    @classmethod
    def of(cls, option: str, given: TableLike) -> SuppliedTable:
        import pyarrow as pa
        from pyarrow import csv

        table, columns = as_arrow(given, series=_SERIES.get(option)), {}
        if not table.num_rows:
            raise UsageError(f"the table for {option} has no rows")
        for name, column in zip(table.column_names, table.columns, strict=True):
            if pa.types.is_timestamp(column.type) and column.type.tz:
                column = column.cast(pa.timestamp(column.type.unit, "UTC"))
            if pa.types.is_floating(column.type):
                column = pa.array(column.to_numpy(), from_pandas=True)
            columns[name] = column
        text = pa.BufferOutputStream()
        csv.write_csv(pa.table(columns), text)
        return cls(option, text.getvalue().to_pybytes())

    def write(self, folder: str | None) -> str:
        """Writes it in `folder`, or else in a temporary one. Its name comes from its content, so it replaces no other."""
        from hashlib import sha256
        from uuid import uuid4

        name = f"{self.option}-table-{sha256(self.text).hexdigest()[:12]}.csv"
        path = Path(folder or _scratch().name, name)
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            unfinished = path.with_name(f".{uuid4().hex}")
            unfinished.write_bytes(self.text)
            os.replace(unfinished, path)
        return str(path)
