"""Tides, casts and navigation that are given as tables. The engine reads each as it would a CSV file."""

from __future__ import annotations

import os
from collections.abc import Mapping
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


TableLike: TypeAlias = Mapping[str, Any] | _ArrowStream

# What pyarrow calls the index of a pandas frame if that has no name.
_NAMELESS_INDEX = "__index_level_0__"


def is_table(value: object) -> bool:
    return isinstance(value, Mapping) or hasattr(value, "__arrow_c_stream__") or hasattr(value, "columns")


def as_arrow(table: TableLike) -> pa.Table:
    """A table of pyarrow, pandas, Polars or DuckDB, or a mapping of names to columns."""
    import pyarrow as pa

    if not is_table(table):
        raise TypeError(f"a table is needed, not a {type(table).__name__}")
    return pa.table(dict(table) if isinstance(table, Mapping) else table)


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

        table, columns = as_arrow(given), {}
        if not table.num_rows:
            raise UsageError(f"the table for {option} has no rows")
        for name, column in zip(table.column_names, table.columns, strict=True):
            is_time = pa.types.is_timestamp(column.type)
            if is_time and column.type.tz:
                column = column.cast(pa.timestamp(column.type.unit, "UTC"))
            if pa.types.is_floating(column.type):
                column = pa.array(column.to_numpy(), from_pandas=True)
            if name != _NAMELESS_INDEX:
                columns[name] = column
            elif is_time:
                columns.setdefault("time", column)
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
