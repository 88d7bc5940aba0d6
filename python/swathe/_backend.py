"""The engine `swathe` of `xarray.open_dataset`.

Opening a file goes through it piece by piece, and keeps only the shape of each piece and what there is one of for
each ping. Samples and soundings are decoded again when they are asked for.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from . import _file
from ._inputs import StrPath

EXTENSIONS = (".s7k", ".jsf", ".sdf", ".sds", ".tdy", ".xtf", ".all", ".wcd", ".kmall", ".kmwcd", ".gsf")
# How many of the engine's parts, of a few megabytes each, make one piece.
PARTS = 4


@dataclass(frozen=True)
class Piece:
    """One kind of data in a run of pings."""

    file: _file.File
    pings: range
    data: str | None
    corrected: bool

    def read(self) -> xr.Dataset:
        """As `to_xarray` gives it, in a form that netCDF can hold and that joins with any other piece."""
        pings = self.file.pings[self.pings.start : self.pings.stop]
        # One range for all pings would be wrong for the next piece or file.
        made = pings.to_xarray(self.data, corrected=self.corrected).drop_vars("range", errors="ignore")
        for name, values in list(made.data_vars.items()):
            if values.dtype.kind == "c":
                made[name] = values.real
                made[f"{name}_imaginary"] = values.imag.where(values.notnull())
        if "beam" not in made.coords and {"port", "starboard"} & set(made):
            made.coords["beam"] = ("ping", np.zeros(made.sizes["ping"], np.uint8))
        return made.assign_coords(
            {name: np.arange(made.sizes[name]) for name in _inner(made) if name not in made.coords}
        )


def _inner(made: xr.Dataset) -> list[str]:
    """Its dimensions besides that of its rows."""
    return [name for name in made.dims if name not in ("ping", "sounding")]


@lru_cache(maxsize=4)
def _read_again(piece: Piece) -> xr.Dataset:
    """The last few are kept, since each variable asks for the same piece."""
    return piece.read()


class LazyVariable(BackendArray):  # type: ignore[misc]
    """One variable of all the pieces of a file. `starts` has the first row of each, and then the count of rows."""

    def __init__(
        self,
        name: str,
        dtype: np.dtype[Any],
        pieces: list[Piece],
        starts: NDArray[np.intp],
        axes: dict[str, NDArray[Any]],
    ) -> None:
        self.name, self.dtype, self.pieces, self.starts, self.axes = name, dtype, pieces, starts, axes
        self.shape = (int(starts[-1]), *(len(labels) for labels in axes.values()))

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._read)

    def _read(self, key: tuple[int | slice, ...]) -> NDArray[Any]:
        chosen = range(self.shape[0])[key[0]]
        rows = (
            np.arange(chosen.start, chosen.stop, chosen.step)
            if isinstance(chosen, range)
            else np.array([chosen])
        )
        owners, within = np.searchsorted(self.starts, rows, "right") - 1, (slice(None), *key[1:])
        parts = [np.empty((0, *self.shape[1:]), self.dtype)[within]]
        for owner in np.unique(owners):
            values = _read_again(self.pieces[owner])[self.name].reset_coords(drop=True)
            values = values[rows[owners == owner] - self.starts[owner]]
            parts.append(values.reindex(self.axes).to_numpy()[within])
        joined: NDArray[Any] = np.concatenate(parts)
        return joined if isinstance(chosen, range) else np.asarray(joined[0])


def _pieces(file: _file.File, data: str | None, corrected: bool) -> list[Piece]:
    cuts = [start for start, _ in file._line.parts()[::PARTS]] or [0]
    ends = [*cuts[1:], len(file.pings)]
    return [Piece(file, range(start, end), data, corrected) for start, end in zip(cuts, ends, strict=True)]


def _lazy(pieces: list[Piece]) -> xr.Dataset:
    outlines, counts, axes = [], [], dict[str, NDArray[Any]]()
    for piece in pieces:
        made = piece.read()
        rows = "ping" if "ping" in made.dims else "sounding"
        counts.append(made.sizes[rows])
        for name in _inner(made):
            axes[name] = np.union1d(axes.get(name, made[name].values), made[name].values)
        # A copy of no rows holds the type and the attributes of a variable, and none of its memory.
        outlines.append(
            {
                name: (values if values.dims == ("ping",) else values[:0]).copy()
                for name, values in made.variables.items()
            }
        )
    starts, variables = np.cumsum([0, *counts]), {}
    for name, first in outlines[0].items():
        if name in axes:
            values = axes[name]
        elif first.dims == ("ping",):
            values = np.concatenate([outline[name].values for outline in outlines])
        else:
            own_axes = {axis: axes[axis] for axis in first.dims[1:]}
            values = indexing.LazilyIndexedArray(LazyVariable(name, first.dtype, pieces, starts, own_axes))
        encoding = {"preferred_chunks": {rows: tuple(count for count in counts if count) or (0,)}}
        variables[name] = xr.Variable(
            first.dims, values, first.attrs, encoding if rows in first.dims else None
        )
    if rows == "ping":
        # An index of times is what lets `open_mfdataset` put files in order.
        variables["ping"] = variables["time"].copy()
    return xr.Dataset(variables, attrs=made.attrs).set_coords(list(made.coords))


class Backend(BackendEntrypoint):  # type: ignore[misc]
    """Sonar files as `swathe.File.to_xarray` gives them. `options` are the keywords of `swathe.open`."""

    description = "Seabed-survey sonar files"
    open_dataset_parameters = ("filename_or_obj", "drop_variables", "data", "corrected", "options")

    def open_dataset(
        self,
        filename_or_obj: StrPath,
        *,
        drop_variables: str | Iterable[str] | None = None,
        data: str | None = None,
        corrected: bool = False,
        options: Mapping[str, Any] | None = None,
    ) -> xr.Dataset:
        made = _lazy(_pieces(_file.open(filename_or_obj, **(options or {})), data, corrected))
        # Each file has its own UTM zone, and joining files would keep the name of only the first.
        made.attrs.pop("grid", None)
        return made.drop_vars(["easting", "northing"], errors="ignore").drop_vars(
            drop_variables or [], errors="ignore"
        )

    def guess_can_open(self, filename_or_obj: object) -> bool:
        is_path = isinstance(filename_or_obj, str | os.PathLike)
        return is_path and str(filename_or_obj).lower().endswith(EXTENSIONS)
