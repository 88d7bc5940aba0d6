"""Surveys as lazy Dask collections."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _swathe
from ._errors import FormatError, NotFoundError, optional
from ._inputs import Inputs, Remote, resolve_survey
from ._keywords import ProcessingKeywords
from ._options import crs_text, documented, encode

if TYPE_CHECKING:
    from dask.dataframe import DataFrame
    from typing_extensions import Unpack

__all__ = ["soundings"]


@dataclass(frozen=True)
class _Partition:
    """Share `share` of the `shares` that the pings of one file are cut into."""

    source: str | Remote
    incidental: bool
    place: int
    share: int
    shares: int


def _frame(batches: Any, crs: str | None) -> Any:
    import pyarrow as pa

    from ._tables import schema

    table = pa.Table.from_batches(batches) if batches else schema("soundings").empty_table()
    return (table if crs else table.drop_columns(["easting", "northing"])).to_pandas()


def _read(partition: _Partition, packed: bytes, crs: str | None) -> Any:
    from ._errors import warn
    from ._tables import batches

    line = _swathe.Line.with_packed(partition.source, packed, partition.incidental)
    if line is None:
        return _frame([], crs)
    summary = line.summary()
    if "soundings" not in summary["data"]:
        if partition.incidental:
            return _frame([], crs)
        raise FormatError("it holds no soundings", summary["path"])
    warn(line.warnings())
    start, stop = (summary["pings"] * (partition.share + end) // partition.shares for end in (0, 1))
    return _frame(list(batches(line, "soundings", range(start, stop), crs, partition.place)[1]), crs)


def _files(inputs: list[str | Remote], options: str) -> dict[str, tuple[Any, bool, int]]:
    """Each file once, with whether it was found in a folder, and its size."""
    files: dict[str, tuple[Any, bool, int]] = {}
    for given in inputs:
        if isinstance(given, Remote):
            files[given.name] = given, given.incidental, given.size
            continue
        for path, incidental in _swathe.expand([given], options):
            if not path.exists():
                raise NotFoundError("there is no such file", str(path))
            files[os.path.realpath(path)] = os.path.abspath(path), incidental, path.stat().st_size
    return files


@documented(ProcessingKeywords)
def soundings(
    inputs: Inputs | None = None,
    *,
    crs: object = None,
    partition_bytes: int = 256_000_000,
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[ProcessingKeywords],
) -> DataFrame:
    """The soundings of `inputs` as a Dask DataFrame. No sonar file is read until it is computed.

    It has the columns of `File.soundings`, but `easting` and `northing` only if `crs` names their grid. A
    partition holds the pings of about `partition_bytes` of one file. `options` are those of `swathe.open`.
    """
    frames = optional("dask.dataframe", "dask")
    encoded = encode("soundings", options, ["crs", "partition_bytes", "storage_options"])
    packed = _swathe.pack_options(encoded)
    files = _files(resolve_survey(inputs, options.get("project"), storage_options), encoded)
    if partition_bytes < 1:
        raise ValueError(f"partition_bytes must be positive, not {partition_bytes}")
    grid, partitions = None if crs is None else crs_text(crs), list[_Partition]()
    for place, (source, incidental, size) in enumerate(files.values()):
        shares = size // partition_bytes + 1
        partitions += [_Partition(source, incidental, place, share, shares) for share in range(shares)]
    if not partitions:
        raise NotFoundError("the inputs stand for no file")
    made: DataFrame = frames.from_map(_read, partitions, args=[packed, grid], meta=_frame([], grid))
    return made
