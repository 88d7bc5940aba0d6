"""Exceptions and warnings."""

from __future__ import annotations

import importlib
import os
import sys
import warnings
from collections.abc import Iterable
from types import FrameType, ModuleType
from typing import Any


def printable(text: str) -> str:
    """`text` with its control characters escaped, so that text from a file cannot steer a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


class Error(Exception):
    """Anything that swathe could not do. `file` and `offset` say where, if that is known."""

    __module__ = "swathe"

    def __init__(self, cause: str, file: str | None = None, offset: int | None = None) -> None:
        super().__init__(cause)
        self.cause, self.file, self.offset = cause, file, offset

    def __str__(self) -> str:
        place = [self.file, None if self.offset is None else f"at byte {self.offset}"]
        return printable(": ".join([*filter(None, place), self.cause]))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self)!r})"


class ReadWriteError(Error, OSError):
    """Reading or writing failed."""

    __module__ = "swathe"


class NotFoundError(ReadWriteError, FileNotFoundError):
    """A file does not exist."""

    __module__ = "swathe"


class FormatError(Error, ValueError):
    """A file is in none of the sonar formats, or cannot give what was asked for."""

    __module__ = "swathe"


class UsageError(Error, ValueError):
    """The arguments make no sense."""

    __module__ = "swathe"


class SurveyWarning(UserWarning):
    """Something was assumed, repaired or left out. `code` names its kind, and `files` are those it is for."""

    __module__ = "swathe"

    def __init__(self, message: str, code: str = "", files: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.message, self.code, self.files = message, code, list(files)

    def __str__(self) -> str:
        more = f" and {len(self.files) - 1} more" if len(self.files) > 1 else ""
        return printable(f"{self.files[0]}{more}: {self.message}" if self.files else self.message)


def error_from(error: dict[str, Any]) -> Error:
    """The exception for one of the engine's errors."""
    kinds = {"not_found": NotFoundError, "io": ReadWriteError, "usage": UsageError, "cancelled": Error}
    return kinds.get(error["kind"], FormatError)(error["cause"], error["file"], error["offset"])


def warn(found: Iterable[dict[str, Any]]) -> list[SurveyWarning]:
    """Issues the engine's warnings at the user's own line, and gives them."""
    frame: FrameType | None = sys._getframe()
    level, package = 1, os.path.dirname(__file__) + os.sep
    while frame and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    issued = [SurveyWarning(each["message"], each["code"], each["files"]) for each in found]
    for warning in issued:
        warnings.warn(warning, stacklevel=level)
    return issued


def optional(module: str, extra: str) -> ModuleType:
    """Imports a module that comes with one of the package's extras."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"this needs {module}: install swathe with its extra, swathe[{extra}]") from error
