"""Surveys as lazy Dask collections."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _swathe
from ._errors import FormatError, NotFoundError, optional, warn
from ._inputs import Inputs, Remote, resolve_survey
from ._kept import Kept
from ._keywords import ProcessingKeywords
from ._options import crs_text, documented, encode

if TYPE_CHECKING:
    from dask.dataframe import DataFrame
    from typing_extensions import Unpack

__all__ = ["soundings"]


@dataclass(frozen=True)
class _Input:
    source: str | Remote
    # It was found in a folder, so it need not hold soundings.
    incidental: bool
    size: int


class _Indexed(NamedTuple):
    """A file after its first pass. It has no overview if it is no sonar file."""

    overview: bytes | None
    kept: Kept


class _Survey:
    """Those of `inputs` that have `overviews`. Each worker that is given it sets up an engine once."""

    def __init__(self, packed: bytes, inputs: list[_Input], overviews: list[bytes | None]) -> None:
        self.packed = packed
        self.inputs = inputs
        self.overviews = overviews

    def __reduce__(self) -> tuple[Any, ...]:
        return _Survey, (self.packed, self.inputs, self.overviews)

    @cached_property
    def numbers(self) -> dict[int, int]:
        """The engine's number for each input that it has."""
        places = (place for place, overview in enumerate(self.overviews) if overview)
        return {place: number for number, place in enumerate(places)}

    @cached_property
    def engine(self) -> _swathe.Survey:
        sources = [self.inputs[place].source for place in self.numbers]
        return _swathe.Survey.of_overviews(sources, [own for own in self.overviews if own], self.packed)


def _index(survey: _Survey, given: _Input) -> _Indexed:
    overview, first_pass = survey.engine.read(given.source, given.incidental) or (None, None)
    return _Indexed(overview, Kept(first_pass))


def _overview(indexed: _Indexed) -> bytes | None:
    return indexed.overview


def _compare(empty: _Survey, *overviews: bytes | None) -> _Survey:
    """The survey without the pings that are in it twice."""
    whole = _Survey(empty.packed, empty.inputs, list(overviews))
    compared, warnings = whole.engine.compare()
    warn(warnings)
    left = dict(zip(whole.numbers, compared, strict=True))
    return _Survey(empty.packed, empty.inputs, [left.get(place) for place in range(len(overviews))])


def _frame(batches: Any, crs: str | None) -> Any:
    import pyarrow as pa

    from ._tables import schema

    table = pa.Table.from_batches(batches) if batches else schema("soundings").empty_table()
    return (table if crs else table.drop_columns(["easting", "northing"])).to_pandas()


def _read(survey: _Survey, indexed: _Indexed, place: int, share: int, shares: int, crs: str | None) -> Any:
    """Share `share` of the `shares` that the pings of the input at `place` are cut into."""
    from ._tables import batches

    if place not in survey.numbers:
        return _frame([], crs)
    kept, given = indexed.kept, survey.inputs[place]
    if kept.first_pass is None:
        # It was indexed on another worker. The further shares that come here use this index.
        kept.first_pass = _index(survey, given).kept.first_pass
    line = survey.engine.line(survey.numbers[place], kept.first_pass)
    summary = line.summary()
    if "soundings" not in summary["data"]:
        if given.incidental:
            return _frame([], crs)
        raise FormatError("it holds no soundings", summary["path"])
    warn(line.warnings())
    start, stop = (summary["pings"] * (share + end) // shares for end in (0, 1))
    return _frame(list(batches(line, "soundings", range(start, stop), crs)[1]), crs)


def _inputs(inputs: list[str | Remote], options: str) -> list[_Input]:
    """Each file once, less the water-column files that lie beside their soundings."""
    files: dict[str, _Input] = {}
    for given in inputs:
        if isinstance(given, Remote):
            files[given.name] = _Input(given, given.incidental, given.size)
            continue
        for path, incidental in _swathe.expand([given], options):
            if not path.exists():
                raise NotFoundError("there is no such file", str(path))
            files[os.path.realpath(path)] = _Input(os.path.abspath(path), incidental, path.stat().st_size)
    found = list(files.values())
    return [found[place] for place in _swathe.main_files([given.source for given in found])]


@documented(ProcessingKeywords)
def soundings(
    inputs: Inputs | None = None,
    *,
    crs: object = None,
    partition_bytes: int = 256_000_000,
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[ProcessingKeywords],
) -> DataFrame:
    """The soundings that `convert` writes of `inputs`, as a Dask DataFrame. No sonar file is read until it is computed.

    It has the columns of `File.soundings`, but `easting` and `northing` only if `crs` names their grid. A
    partition holds the pings of about `partition_bytes` of one file. `options` are those of `swathe.open`.
    """
    frames = optional("dask.dataframe", "dask")
    delayed = optional("dask", "dask").delayed
    encoded = encode("soundings", options, ["crs", "partition_bytes", "storage_options"])
    packed = _swathe.pack_options(encoded)
    files = _inputs(resolve_survey(inputs, options.get("project"), storage_options), encoded)
    if partition_bytes < 1:
        raise ValueError(f"partition_bytes must be positive, not {partition_bytes}")
    if not files:
        raise NotFoundError("the inputs stand for no file")
    grid = None if crs is None else crs_text(crs)

    empty = delayed(_Survey(packed, files, []), traverse=False)
    indexed = [delayed(_index)(empty, delayed(given, traverse=False)) for given in files]
    survey = delayed(_compare)(empty, *map(delayed(_overview), indexed))
    partitions = []
    for place, given in enumerate(files):
        shares = given.size // partition_bytes + 1
        partitions += [
            delayed(_read)(survey, indexed[place], place, share, shares, grid) for share in range(shares)
        ]
    made: DataFrame = frames.from_delayed(partitions, meta=_frame([], grid), verify_meta=False)
    return made
