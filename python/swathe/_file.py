"""Open files."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from . import _swathe
from ._errors import FormatError, UsageError, printable, warn
from ._inputs import Inputs, Remote, StrPath, resolve_one, resolve_survey
from ._jobs import _failures
from ._keywords import ProcessingKeywords
from ._options import documented, encode, settled
from ._pings import Data, Pings

if TYPE_CHECKING:
    import numpy as np
    import pyarrow as pa
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Channel:
    """One channel of traces."""

    frequency: float | None
    """Hz."""
    traces: int
    samples: int
    """In its longest trace."""
    scale: str
    """`linear`, `decibel` or `compressed`."""


@dataclass(frozen=True, eq=False)
class Record:
    """One record as its vendor defines it. A field is `record["name"]`, as `swathe dump` names it."""

    offset: int
    type: int
    name: str | None
    time: np.datetime64 | None
    fields: dict[str, Any]

    def __getitem__(self, field: str) -> Any:
        return self.fields[field]


@dataclass(frozen=True)
class _Origin:
    """How some files were opened together. Its `token` is the same in every copy of each `File`."""

    token: bytes
    sources: list[str | Remote] = dataclasses.field(compare=False)
    options: dict[str, object] = dataclasses.field(compare=False)


@lru_cache(maxsize=8)
def _reopen(origin: _Origin) -> _swathe.Survey:
    """The last few are kept, since each task of a process pool brings its own copy of the file."""
    survey = _swathe.Survey(origin.sources, encode("open", origin.options), False)
    _failures(survey.outcome(), len(survey) > 0)
    return survey


class File(Data):
    """A sonar file of any format, from `open` or `open_survey`. Any number of threads can read from it at once.

    It pickles as its path and its options, and a copy indexes the file again when it is first read.
    """

    path: str
    format: str
    """`s7k`, `jsf`, `sdf`, `sds`, `tdy`, `xtf`, `all`, `kmall` or `gsf`."""
    data: list[str]
    """The kinds of data in its pings, such as `soundings` and `side-scan`."""
    channels: dict[str, Channel]
    """Its channels of traces, such as `port`, `starboard-2` and `sub-bottom`."""
    info: dict[str, Any]
    """What `swathe info --json` says of it, with its times, bounds, records and damage."""

    def __init__(self, line: _swathe.Line, origin: _Origin | None = None, number: int = 0) -> None:
        self._origin = origin
        self._number = number
        self._open: _swathe.Line | None = line
        self.info = line.summary()
        self.path, self.format, self.data = self.info["path"], self.info["format"], self.info["data"]
        self.channels = {channel[0]: Channel(*channel[1:]) for channel in line.channels()}
        self._range = range(self.info["pings"])

    @property
    def _file(self) -> File:
        return self

    @property
    def _line(self) -> _swathe.Line:
        if self._open is not None:
            return self._open
        if self._origin is None:
            raise UsageError("it is closed", self.path)
        line = _reopen(self._origin).line(self._number, None)
        summary = line.summary()
        if any(summary[key] != self.info[key] for key in ("bytes", "pings", "fingerprint")):
            raise FormatError("it has changed since it was opened", self.path)
        self._open = line
        return line

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_open": None}

    @property
    def pings(self) -> Pings:
        """Its pings, as a lazy sequence."""
        return Pings(self, self._range)

    def navigation(self) -> pa.Table:
        """The fixes that are used."""
        return self.table("navigation")

    def attitude(self) -> pa.Table:
        """The roll, pitch, heave and heading that are used."""
        return self.table("attitude")

    def records(self, *types: int | str) -> Iterator[Record]:
        """Its records of these types, each a number or a name; all of them if none is given."""
        return _records(self._line.records([str(kind) for kind in types]))

    def close(self) -> None:
        """Frees its index. The arrays and tables that it gave stay valid."""
        self._open = self._origin = None

    def __enter__(self) -> File:  # noqa: PYI034 (Python 3.10 has no Self)
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _facts(self) -> Iterator[tuple[str, str]]:
        info = self.info
        yield "format", f"{self.format}, {info['bytes'] / 1e6:,.1f} MB"
        yield "pings", f"{info['pings']:,} with {', '.join(self.data) or 'no data'}"
        if info["start"]:
            yield "time", f"{info['start']} to {info['end']}"
        if info["bounds"]:
            yield (
                "bounds",
                "longitude {0:.5f} to {2:.5f}, latitude {1:.5f} to {3:.5f}".format(*info["bounds"]),
            )
        for name, channel in self.channels.items():
            frequency = f" at {channel.frequency / 1e3:g} kHz" if channel.frequency else ""
            yield name, f"{channel.traces:,} traces of {channel.samples:,} samples{frequency}"
        for record in info["records"]:
            yield f"type {record['type']}", f"{record['count']:,} x {record['name'] or 'unknown'}"
        if damage := info["damage"]:
            yield "damage", f"{sum(d['length'] for d in damage):,} bytes, from byte {damage[0]['offset']:,}"

    def __repr__(self) -> str:
        return "\n".join([f"<swathe.File {self.path!r}>", *(f"  {k:<12} {v}" for k, v in self._facts())])

    def _repr_html_(self) -> str:
        from html import escape

        cell = '<{0} style="text-align: left">{1}</{0}>'.format
        facts = [("swathe.File", printable(self.path)), *self._facts()]
        rows = "".join(f"<tr>{cell('th', escape(k))}{cell('td', escape(v))}</tr>" for k, v in facts)
        return f"<table>{rows}</table>"


def _records(records: _swathe.Records) -> Iterator[Record]:
    import numpy as np

    while taken := records.take():
        for offset, kind, name, time, fields in taken:
            yield Record(offset, kind, name, None if time is None else np.datetime64(time, "ns"), fields)


@documented(ProcessingKeywords)
def open(
    path: StrPath, *, storage_options: Mapping[str, Any] | None = None, **options: Unpack[ProcessingKeywords]
) -> File:
    """Opens a sonar file of any format, at a path or an fsspec URL, and indexes its pings.

    `options` are the flags that say how its data are positioned, such as `tide`, `svp`, `vessel` and `draft`.
    """
    return _open("open", [resolve_one(path, storage_options)], options)[0]


@documented(ProcessingKeywords)
def open_survey(
    inputs: Inputs | None = None,
    *,
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[ProcessingKeywords],
) -> list[File]:
    """Opens files, folders, patterns or URLs together, so that each file gives what a map of them all uses.

    They share one grid, one gain and one response to angle, side-scan can be draped on the soundings of any, and a
    ping that several hold is in only one. An input that cannot be read gives a warning; if none can, it is raised.
    """
    return _open("open_survey", resolve_survey(inputs, options.get("project"), storage_options), options)


def _open(job: str, sources: list[str | Remote], options: Mapping[str, object]) -> list[File]:
    options_here = settled(options)
    survey = _swathe.Survey(sources, encode(job, options_here, ["storage_options"]), job == "open")
    outcome = survey.outcome()
    warn(outcome["warnings"])
    _failures(outcome, len(survey) > 0)
    anywhere = [os.path.abspath(source) if isinstance(source, str) else source for source in sources]
    origin = _Origin(os.urandom(16), anywhere, settled(options_here, os.path.abspath))
    files = []
    for number in range(len(survey)):
        line = survey.line(number, None)
        warn(line.warnings())
        files.append(File(line, origin, number))
    return files
