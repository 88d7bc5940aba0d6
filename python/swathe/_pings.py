"""Pings, and the arrays and tables of any run of them."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsIndex, overload

from ._errors import FormatError, UsageError
from ._options import crs_text

if TYPE_CHECKING:
    import numpy as np
    import pyarrow as pa
    import xarray as xr
    from numpy.typing import NDArray

    from ._file import File


class SideScan(NamedTuple):
    """The two sides, each by trace and sample, from near to far."""

    port: NDArray[np.float32]
    starboard: NDArray[np.float32]


@dataclass(frozen=True, repr=False, eq=False)
class Beams:
    """Water column or snippets. Sample `i` of a beam is at the range `first_range + i * spacing`."""

    samples: NDArray[np.float32]
    """By ping, beam and sample; NaN past the end of a beam."""
    pings: NDArray[np.int64]
    """The index of each ping in the file."""
    beam: NDArray[np.float64]
    """The file's own beam number, by ping and beam."""
    angle: NDArray[np.float64]
    """Degrees to starboard, relative to the array, by ping and beam."""
    first_range: NDArray[np.float64]
    """Metres, by ping and beam."""
    spacing: NDArray[np.float64]
    """Metres, by ping."""
    scale: str | None
    """`linear`, `decibel` or `compressed`."""

    def __repr__(self) -> str:
        shape = " x ".join(map(str, self.samples.shape))
        return f"<swathe.Beams {shape} with {', '.join(field.name for field in fields(self))}>"


class Data:
    """What a file and any slice of its pings can give."""

    _range: range

    @property
    def _file(self) -> File:
        raise NotImplementedError

    def _selection(self) -> tuple[tuple[int, int, int], slice]:
        """Its pings in ascending order, and the slice that puts their rows into its own order."""
        order = slice(None, None, 1 if self._range.step > 0 else -1)
        pings = self._range[order]
        return ((pings[0], pings[-1] + 1, pings.step) if pings else (0, 0, 1)), order

    def _traces(self, names: Sequence[str]) -> list[tuple[NDArray[Any], NDArray[np.float64]]]:
        file, (pings, order) = self._file, self._selection()
        for name in names:
            if name not in file.channels:
                held = ", ".join(file.channels) or "no traces"
                raise FormatError(f"it has no channel {name!r}: it holds {held}", file.path)
        return [(samples[order], facts[order]) for samples, facts in file._line.traces(names, pings)]

    def _named(self, kind: str, band: int | None, *kinds: str) -> str:
        """The name of the channel of `kind` in `band`, or in the first band that has any of `kinds`."""
        if band is not None:
            return f"{kind}-{band + 1}" if band else kind
        held = (name[len(k) :] for name in self._file.channels for k in kinds if name.startswith(k))
        return kind + next(held, "")

    def traces(self, channel: str) -> NDArray[Any]:
        """The samples of one of the file's `channels`, with a row for each trace, from near to far.

        They are float32, or complex64 for an analytic signal. A short trace is filled up with NaN.
        """
        return self._traces([channel])[0][0]

    def side_scan(self, band: int | None = None) -> SideScan:
        """Port and starboard as `traces` gives them, in one pass. `band` counts the frequencies from 0."""
        names = [self._named(side, band, *SideScan._fields) for side in SideScan._fields]
        return SideScan(*(samples for samples, _ in self._traces(names)))

    def sub_bottom(self, band: int | None = None) -> NDArray[Any]:
        """The sub-bottom profile as `traces` gives it. `band` counts its channels from 0."""
        return self.traces(self._named("sub-bottom", band, "sub-bottom"))

    def _beams(self, kind: str) -> Beams:
        self._require(kind)
        pings, order = self._selection()
        found = self._file._line.beams(kind == "snippets", pings)
        samples, indices, facts, spacing = (found[k][order] for k in ("samples", "pings", "facts", "spacing"))
        return Beams(samples, indices, facts[..., 0], facts[..., 1], facts[..., 2], spacing, found["scale"])

    def _require(self, kind: str) -> None:
        file = self._file
        if kind not in file.data:
            raise FormatError(f"it holds no {kind}, but {', '.join(file.data) or 'no pings'}", file.path)

    def water_column(self) -> NDArray[np.float32]:
        """The water column by ping, beam and sample. `beams` also says where each sample is."""
        return self.beams().samples

    def beams(self, *, snippets: bool = False) -> Beams:
        """The water column, or the snippets, with the angle and range of every sample."""
        return self._beams("snippets" if snippets else "water column")

    def _batches(
        self, table: str, crs: object, echoes: bool = False
    ) -> tuple[pa.Schema, Iterator[pa.RecordBatch]]:
        from ._tables import batches

        file, by_ping = self._file, table in ("soundings", "pings")
        if table == "soundings":
            self._require(table)
        elif not by_ping and self is not file:
            raise UsageError(f"pings have the tables 'soundings' and 'pings': ask the file for {table!r}")
        grid = None if crs is None else crs_text(crs)
        return batches(file._line, table, self._range if by_ping else None, grid, echoes=echoes)

    def batches(self, table: str = "soundings", *, crs: object = None) -> pa.RecordBatchReader:
        """As `table`, a few hundred pings at a time, for data that do not fit in memory."""
        import pyarrow as pa

        return pa.RecordBatchReader.from_batches(*self._batches(table, crs))

    def table(self, table: str, *, crs: object = None) -> pa.Table:
        """`soundings` or `pings`; of a whole file also `navigation`, `attitude`, `magnetometer` or `marks`."""
        import pyarrow as pa

        schema, batches = self._batches(table, crs)
        return pa.Table.from_batches(list(batches), schema)

    def soundings(self, *, crs: object = None, backscatter: bool = False) -> pa.Table:
        """Every detection, positioned, with `flag` 0 for a good one. `crs` is the grid of `easting`.

        `backscatter` adds the columns `travel_time`, `level` and `backscatter`, which is what a map grids.
        """
        import pyarrow as pa

        schema, batches = self._batches("soundings", crs, backscatter)
        return pa.Table.from_batches(list(batches), schema)

    def to_xarray(self, data: str | None = None, *, corrected: bool = False) -> xr.Dataset:
        """One kind of the file's `data`, or one of its `channels`, with units and coordinates.

        Without `data` it is the first kind that the file holds. If `corrected`, side-scan is corrected for slant
        range and gain, soundings have their backscatter, sub-bottom and echograms are on an axis of depth, and each
        sample of side-scan or water column has its position.
        """
        from ._xarray import dataset

        return dataset(self, data, corrected)


class Pings(Data, Sequence["Ping"]):
    """A lazy sequence of pings. A slice of it is another, and nothing is read until it is asked for."""

    def __init__(self, file: File, pings: range) -> None:
        self._owner, self._range = file, pings

    @property
    def _file(self) -> File:
        return self._owner

    def __len__(self) -> int:
        return len(self._range)

    @overload
    def __getitem__(self, index: SupportsIndex) -> Ping: ...
    @overload
    def __getitem__(self, index: slice) -> Pings: ...
    def __getitem__(self, index: SupportsIndex | slice) -> Ping | Pings:
        if isinstance(index, slice):
            return Pings(self._file, self._range[index])
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"there is no ping {index} among {len(self)}")
        return Ping(self._file, self._range[index])

    def __repr__(self) -> str:
        return f"<swathe.Pings: {len(self):,} of {self._file.path!r}>"


class Ping:
    """One transmission, with all its sides and frequencies. Its data are read when they are asked for."""

    index: int
    """Its place in the file, from 0."""
    number: int
    """The file's own ping number."""
    head: int
    """The sonar head, from 0."""

    def __init__(self, file: File, index: int) -> None:
        self._alone, self.index = Pings(file, range(index, index + 1)), index
        self.number, self.head, self._time = file._line.ping(index)

    @property
    def time(self) -> np.datetime64:
        """When it was sent, in UTC."""
        import numpy as np

        return np.datetime64(self._time, "ns")

    def traces(self) -> dict[str, NDArray[Any]]:
        """The samples of each channel that it has; by beam and sample where a side has several beams."""
        names = list(self._alone._file.channels)
        found = zip(names, self._alone._traces(names), strict=True)
        cut = {name: rows[:, : int(facts[:, 2].max())] for name, (rows, facts) in found if len(rows)}
        return {name: rows[0] if len(rows) == 1 else rows for name, rows in cut.items()}

    def soundings(self, *, crs: object = None) -> pa.Table:
        """Its detections."""
        return self._alone.soundings(crs=crs)

    def water_column(self) -> NDArray[np.float32]:
        """Its water column by beam and sample, which is empty if it has none."""
        cube = self._alone.water_column()
        return cube.reshape(len(cube) * cube.shape[1], cube.shape[2])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ping) and (self._alone._file, self.index) == (
            other._alone._file,
            other.index,
        )

    def __hash__(self) -> int:
        return hash((self._alone._file, self.index))

    def __repr__(self) -> str:
        return f"<swathe.Ping {self.index}: number {self.number} at {self.time}Z>"
