"""Paths and fsspec URLs as the engine's inputs."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from . import _swathe
from ._errors import UsageError, optional

StrPath: TypeAlias = "str | os.PathLike[str]"
Inputs: TypeAlias = "StrPath | Iterable[StrPath]"

_URL = re.compile(r"([a-zA-Z][\w+.-]+::)*[a-zA-Z][\w+.-]+://")


def expanded(path: StrPath) -> str:
    """`path` with the home folder in place of `~`."""
    return os.path.expanduser(os.fsdecode(path))


def _explained(error: Exception) -> OSError:
    if isinstance(error, FileNotFoundError):
        return FileNotFoundError("it was not found, or its server cannot be reached")
    return OSError(str(error) or type(error).__name__)


@dataclass(frozen=True)
class Remote:
    """A file that fsspec reads. One that could not be reached has a `failure`, which reading it raises."""

    name: str
    system: Any = None
    path: str = ""
    size: int = 1
    incidental: bool = False
    failure: OSError | None = None

    def read(self, start: int, end: int) -> bytes:
        if self.failure:
            raise type(self.failure)(*self.failure.args)
        try:
            data = bytes(self.system.cat_file(self.path, start=start, end=end))
        except Exception as error:
            raise _explained(error) from error
        if len(data) != end - start:
            raise OSError(
                f"{len(data)} bytes came for the {end - start} from byte {start}: it has changed, or its "
                "server does not serve ranges of bytes, in which case simplecache::URL would download it"
            )
        return data


def _search(url: str, storage_options: Mapping[str, Any]) -> list[Remote]:
    """The files that a URL of a file, a folder or a pattern stands for."""
    system, path = optional("fsspec.core", "fsspec").url_to_fs(url, **storage_options)
    web = path.startswith(("http://", "https://"))
    # On the web a question mark starts a query, and only a final slash tells a folder from a file.
    if re.search(r"^[^?]*\*" if web else r"[*?[]", path):
        found = [(name, False) for name in system.glob(path)]
    elif path.endswith("/") if web else system.isdir(path):
        hidden = re.compile(re.escape(path.rstrip("/")) + r"(.*/\.|.*\?)")
        found = [(name, True) for name in system.find(path) if not hidden.match(name)]
    else:
        return [_file(url, system, path, False)]
    if not found:
        return [Remote(url, failure=FileNotFoundError("no file matches"))]
    return [
        _file(name if web else system.unstrip_protocol(name), system, name, i) for name, i in sorted(found)
    ]


def _file(name: str, system: Any, path: str, incidental: bool) -> Remote:
    try:
        size = system.size(path)
        if size is None:
            raise OSError("its server does not say how large it is: simplecache::URL would download it")
    except Exception as error:  # noqa: BLE001 (each file system has errors of its own)
        return Remote(name, failure=_explained(error))
    return Remote(name, system, path, size, incidental)


def resolve(inputs: Inputs, storage_options: Mapping[str, Any] | None = None) -> list[str | Remote]:
    """Local paths as they are, and the files of each URL, each once. A bad URL fails when it is read."""
    resolved: dict[str, str | Remote] = {}
    for given in [inputs] if isinstance(inputs, str | bytes | os.PathLike) else inputs:
        text = os.fsdecode(given)
        if not _URL.match(text):
            resolved[text] = expanded(text)
            continue
        try:
            found = _search(text, storage_options or {})
        except Exception as error:  # noqa: BLE001
            found = [Remote(text, failure=_explained(error))]
        resolved.update((remote.name, remote) for remote in found)
    return list(resolved.values())


def resolve_one(path: StrPath, storage_options: Mapping[str, Any] | None) -> str | Remote:
    found = resolve([path], storage_options)
    if len(found) > 1:
        raise UsageError("it stands for several files, and one can be opened at a time", str(path))
    return found[0]


def survey_inputs(inputs: Inputs | None, project: StrPath | None) -> Inputs:
    """`inputs`, or those of the `project` in place of None."""
    if inputs is not None:
        return inputs
    if project is None:
        raise TypeError("give inputs, or a project that names them")
    return _swathe.project_inputs(expanded(project))


def resolve_survey(
    inputs: Inputs | None, project: StrPath | None, storage_options: Mapping[str, Any] | None
) -> list[str | Remote]:
    return resolve(survey_inputs(inputs, project), storage_options)
