"""A file's first pass as a value in Dask's graph."""

from __future__ import annotations

from typing import Any

from . import _swathe


class Kept:
    """What a task leaves of a file for the next. If Dask moves or spills it, it is empty, and the file is indexed again."""

    def __init__(self, first_pass: _swathe.FirstPass | None = None) -> None:
        self.first_pass = first_pass

    def __reduce__(self) -> tuple[Any, ...]:
        return Kept, ()

    def __sizeof__(self) -> int:
        return self.first_pass.memory() if self.first_pass else 0
