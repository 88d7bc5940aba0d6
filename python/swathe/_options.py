"""Keyword arguments as the engine's options. Their names come from the engine."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from inspect import cleandoc
from typing import Any, Protocol, TypeAlias, TypeVar

from . import _swathe
from ._inputs import StrPath, expanded
from ._supplied import SuppliedTable, TableLike, is_table


class _HasCode(Protocol):
    def to_epsg(self) -> int | None: ...


CrsLike: TypeAlias = int | str | _HasCode
PathOrTable: TypeAlias = "StrPath | TableLike"
_Function = TypeVar("_Function", bound=Callable[..., object])


def documented(*keywords: type) -> Callable[[_Function], _Function]:
    """Adds the help of each of the `keywords` to that of a function."""

    def add(function: _Function) -> _Function:
        parts = [cleandoc(each.__doc__ or "") for each in (function, *keywords)]
        function.__doc__ = "\n".join([parts[0], "", "Options", "-------", *parts[1:]])
        return function

    return add


def crs_text(crs: Any) -> str:
    """`EPSG:N` from that text, from N, or from a CRS of pyproj or rasterio."""
    code = crs.to_epsg() if hasattr(crs, "to_epsg") else crs
    if code is None:
        raise ValueError("the CRS has no EPSG code")
    return code if isinstance(code, str) else f"EPSG:{code}"


@cache
def _keywords_of_type(alias: str) -> set[str]:
    from ._keywords import ProcessingKeywords

    return {name for name, kind in ProcessingKeywords.__annotations__.items() if alias in str(kind)}


def _file_option(name: str, value: object, locate: Callable[[StrPath], str]) -> object:
    if isinstance(value, str | os.PathLike):
        return locate(value)
    if is_table(value) and name in _keywords_of_type("PathOrTable"):
        table: Any = value
        return SuppliedTable.of(name, table)
    if getattr(value, "ndim", 0) > 1 and not is_table(value):
        raise TypeError(f"{name} cannot be a bare array: give a table, whose columns have names")
    if isinstance(value, Iterable) and not is_table(value):
        return [_file_option(name, item, locate) for item in value]
    return value


def settled(options: Mapping[str, object], locate: Callable[[StrPath], str] = expanded) -> dict[str, object]:
    """`options` with their paths through `locate`, and their tables as text."""
    files = _keywords_of_type("Path")
    return {
        name: _file_option(name, value, locate) if name in files else value for name, value in options.items()
    }


def _plain(name: str, value: Any, tables: str | None) -> Any:
    if isinstance(value, SuppliedTable):
        return value.write(tables)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value}")
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, Iterable) and not is_table(value):
        return [_plain(name, item, tables) for item in value]
    raise TypeError(f"{name} cannot be a {type(value).__name__}")


def encode(
    job: str, options: Mapping[str, object], others: Iterable[str] = (), tables: str | None = None
) -> str:
    """The options of `job` as JSON. `others` are the keywords that its function takes besides.

    Options that are tables are written in the folder `tables`, or in a temporary one.
    """
    defaults, encoded = _swathe.defaults(job), {}
    for name, value in settled(options).items():
        if name not in defaults:
            from difflib import get_close_matches

            known = [*defaults, *others]
            close = get_close_matches(name, known, 1) or [k for k in known if k.startswith(name)]
            hint = f"Did you mean {close[0]!r}?" if close else f"It takes {', '.join(sorted(known))}."
            raise TypeError(f"{job}() got an unexpected keyword argument {name!r}. {hint}")
        if value is not None:
            plain = crs_text(value) if name.endswith("crs") else _plain(name, value, tables)
            if defaults[name] == []:
                # What a list holds is text, though a frequency may be given as a number.
                plain = [str(item) for item in (plain if isinstance(plain, list) else [plain])]
            encoded[name] = plain
    return json.dumps(encoded)
