"""The engine `swathe` of `xarray.open_dataset`.

Opening a file finds only the shape of its data. Every variable but the time is read when it is asked for, a piece of
the file at a time.
"""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from . import _file, _xarray
from ._errors import FormatError, UsageError
from ._inputs import StrPath
from ._pings import SideScan
from ._shapes import Shape, shape_of
from ._xarray import Parts, Variables

EXTENSIONS = (".s7k", ".jsf", ".sdf", ".sds", ".tdy", ".xtf", ".all", ".wcd", ".kmall", ".kmwcd", ".gsf")
# How many of the engine's parts, of a few megabytes each, make one piece.
PARTS = 4
# A piece is cut up if its variables would take more than this, bytes.
LARGEST_PIECE = 64 << 20
# Each file has its own of these, so they would be wrong once files are joined.
UNJOINABLE = ("range", "easting", "northing")


def _portable(parts: Parts) -> Parts:
    """`parts` in a form that netCDF can hold, and that joins with those of any other file."""
    values: Variables = {}
    for name, (dimensions, array, about) in parts.values.items():
        values[name] = dimensions, array.real, about
        if array.dtype.kind == "c":
            values[f"{name}_imaginary"] = dimensions, np.where(np.isnan(array), np.nan, array.imag), about
    places = {name: place for name, place in parts.places.items() if name not in UNJOINABLE}
    if "beam" not in places and set(SideScan._fields) & set(values) and parts.pings is not None:
        places["beam"] = _xarray.beam_numbers(np.zeros(len(parts.pings)))
    attributes = {name: text for name, text in parts.attributes.items() if name != "grid"}
    return Parts(values, places, attributes, parts.pings)


@dataclass(frozen=True, eq=False)
class Piece:
    """One kind of data in a run of pings."""

    file: _file.File
    pings: range
    kind: str
    corrected: bool
    # The ping of each of its rows, unless those are soundings.
    rows: NDArray[Any] | None
    # The most samples in any beam of the file.
    samples: int = 0

    def read(self) -> Parts:
        pings = self.file.pings[self.pings.start : self.pings.stop]
        return _portable(_xarray.parts(pings, self.kind, self.corrected, self.samples))

    def places_of(self, found: NDArray[Any] | None) -> NDArray[Any] | slice:
        """Which of its rows are those that were read, given their pings. One that could not be corrected is lacking."""
        if found is None or self.rows is None:
            return slice(None)
        within_ping = np.arange(len(found)) - np.searchsorted(found, found)
        places: NDArray[Any] = np.searchsorted(self.rows, found) + within_ping
        if (places >= np.searchsorted(self.rows, found, "right")).any():
            raise FormatError("its two sides have different beams: open each as a channel", self.file.path)
        return places


# The last few are kept, since each variable asks for the same piece.
@lru_cache(maxsize=2)
def _samples(piece: Piece) -> Parts:
    return piece.read()


@lru_cache(maxsize=64)
def _along(piece: Piece) -> Parts:
    """The time, place and motion of its pings, for which no sample is decoded."""
    assert piece.rows is not None
    return Parts({}, _xarray.along(piece.file, piece.rows), {}, piece.rows)


class LazyVariable(BackendArray):  # type: ignore[misc]
    """One variable of all the pieces of a file. `starts` has the first row of each, and then the count of rows."""

    def __init__(
        self,
        name: str,
        dtype: np.dtype[Any],
        pieces: list[Piece],
        starts: NDArray[np.intp],
        row_shape: list[int],
        is_of_pings: bool,
    ) -> None:
        self.name = name
        self.dtype = dtype
        self.pieces = pieces
        self.starts = starts
        self.is_of_pings = is_of_pings
        self.shape = (int(starts[-1]), *row_shape)

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.OUTER_1VECTOR, self._read
        )

    def _piece(self, number: int) -> NDArray[Any]:
        """Its values in one piece, with NaN where that has none."""
        piece = self.pieces[number]
        parts = _along(piece) if self.is_of_pings else _samples(piece)
        values = (parts.values | parts.places)[self.name][1]
        shape = (int(self.starts[number + 1] - self.starts[number]), *self.shape[1:])
        if values.shape == shape:
            return values
        whole = np.full(shape, np.nan, self.dtype)
        whole[(piece.places_of(parts.pings), *map(slice, values.shape[1:]))] = values
        return whole

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        chosen = range(self.shape[0])[key[0]] if isinstance(key[0], slice) else np.atleast_1d(key[0])
        rows = np.arange(chosen.start, chosen.stop, chosen.step) if isinstance(chosen, range) else chosen
        owners = np.searchsorted(self.starts, rows, "right") - 1
        cut = [_within(np.empty((0, *self.shape[1:]), self.dtype), key[1:])]
        for owner in np.unique(owners):
            cut.append(_within(self._piece(owner)[rows[owners == owner] - self.starts[owner]], key[1:]))
        joined: NDArray[Any] = np.concatenate(cut)
        return np.asarray(joined[0]) if np.isscalar(key[0]) else joined


def _within(rows: NDArray[Any], key: tuple[Any, ...]) -> NDArray[Any]:
    """`rows` with each index of `key` applied to one of their further axes."""
    for axis, index in reversed(list(enumerate(key, 1))):
        rows = rows[(*[slice(None)] * axis, index)]
    return rows


def _cuts(file: _file.File, shape: Shape, row_bytes: int) -> tuple[list[int], NDArray[np.intp]]:
    """The first ping and the first row of each piece, and then the counts of both."""
    cuts = [*([start for start, _ in file._line.parts()[::PARTS]] or [0]), len(file.pings)]
    if shape.rows is None:
        rows = np.cumsum([0, *shape.soundings])
        return cuts, np.append(rows[:-1:PARTS] if len(rows) > 1 else [0], rows[-1])
    most = max(LARGEST_PIECE // row_bytes, 1)
    inner = {
        int(ping)
        for run in pairwise(np.searchsorted(shape.rows, cuts))
        for ping in shape.rows[slice(*run)][most::most]
    }
    cuts = [*sorted({*cuts[:-1], *inner}), cuts[-1]]
    return cuts, np.searchsorted(shape.rows, cuts)


def _lazy(file: _file.File, kind: str, corrected: bool) -> xr.Dataset:
    shape = shape_of(file, kind, corrected)
    outline = Piece(file, shape.example, kind, corrected, None).read()
    of_pings = {} if shape.rows is None else _xarray.along(file, shape.rows[:0])
    described = outline.values | of_pings | outline.places
    row_name = "sounding" if shape.rows is None else "ping"
    axes = {name: labels for name, (along, labels, _) in described.items() if along == (name,)} | shape.axes
    by_row = {name: variable for name, variable in described.items() if name not in axes}
    sizes = (
        values.itemsize * math.prod(len(axes[axis]) for axis in along[1:])
        for along, values, _ in by_row.values()
    )
    cuts, starts = _cuts(file, shape, sum(sizes))
    samples = len(axes.get("sample", ()))
    pieces = [
        Piece(
            file,
            range(*pings),
            kind,
            corrected,
            None if shape.rows is None else shape.rows[slice(*rows)],
            samples,
        )
        for pings, rows in zip(pairwise(cuts), pairwise(starts), strict=True)
    ]

    chunks = {row_name: tuple(int(count) for count in np.diff(starts) if count) or (0,)}
    variables = {
        name: xr.Variable(name, labels, described[name][2] if name in described else None)
        for name, labels in axes.items()
    }
    for name, (along, values, about) in by_row.items():
        row_shape = [len(axes[axis]) for axis in along[1:]]
        lazy = LazyVariable(name, values.dtype, pieces, starts, row_shape, name in of_pings)
        variables[name] = xr.Variable(
            along, indexing.LazilyIndexedArray(lazy), about, {"preferred_chunks": chunks}
        )
    if shape.rows is not None:
        # An index of times is what lets `open_mfdataset` put files in order.
        times = file._line.pings()[0][shape.rows].astype("datetime64[ns]")
        for name in ("ping", "time"):
            variables[name] = xr.Variable("ping", times, of_pings["time"][2])
    made = xr.Dataset(variables, attrs=_xarray.origin(file) | outline.attributes)
    return made.set_coords([name for name in variables if name not in outline.values])


class Backend(BackendEntrypoint):  # type: ignore[misc]
    """Sonar files, by name or already open, as `swathe.File.to_xarray` gives them.

    `options` are the keywords of `swathe.open`.
    """

    description = "Seabed-survey sonar files"
    open_dataset_parameters = ("filename_or_obj", "drop_variables", "data", "corrected", "options")

    def open_dataset(
        self,
        filename_or_obj: StrPath | _file.File,
        *,
        drop_variables: str | Iterable[str] | None = None,
        data: str | None = None,
        corrected: bool = False,
        options: Mapping[str, Any] | None = None,
    ) -> xr.Dataset:
        if not isinstance(filename_or_obj, _file.File):
            file = _file.open(filename_or_obj, **(options or {}))
        elif options:
            raise UsageError("it is open already, so it takes no options", filename_or_obj.path)
        else:
            file = filename_or_obj
        return _lazy(file, _xarray.kind_of(file, data), corrected).drop_vars(
            drop_variables or [], errors="ignore"
        )

    def guess_can_open(self, filename_or_obj: object) -> bool:
        if isinstance(filename_or_obj, str | os.PathLike):
            return str(filename_or_obj).lower().endswith(EXTENSIONS)
        return isinstance(filename_or_obj, _file.File)
