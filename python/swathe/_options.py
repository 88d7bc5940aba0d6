"""Keyword arguments as the engine's options. Their names come from the engine."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Callable, Iterable, Mapping
from inspect import cleandoc
from typing import Any, Protocol, TypeAlias, TypeVar

from . import _swathe


class _HasCode(Protocol):
    def to_epsg(self) -> int | None: ...


CrsLike: TypeAlias = int | str | _HasCode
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


def _plain(name: str, value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value}")
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, Iterable):
        return [_plain(name, item) for item in value]
    raise TypeError(f"{name} cannot be a {type(value).__name__}")


def encode(job: str, options: Mapping[str, object], others: Iterable[str] = ()) -> str:
    """The options of `job` as JSON. `others` are the keywords that its function takes besides."""
    defaults, encoded = _swathe.defaults(job), {}
    for name, value in options.items():
        if name not in defaults:
            from difflib import get_close_matches

            known = [*defaults, *others]
            close = get_close_matches(name, known, 1) or [k for k in known if k.startswith(name)]
            hint = f"Did you mean {close[0]!r}?" if close else f"It takes {', '.join(sorted(known))}."
            raise TypeError(f"{job}() got an unexpected keyword argument {name!r}. {hint}")
        if value is not None:
            plain = crs_text(value) if name.endswith("crs") else _plain(name, value)
            if defaults[name] == []:
                # What a list holds is text, though a frequency may be given as a number.
                plain = [str(item) for item in (plain if isinstance(plain, list) else [plain])]
            encoded[name] = plain
    return json.dumps(encoded)
