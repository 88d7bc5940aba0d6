"""Pings as an xarray Dataset."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ._errors import FormatError, UsageError, optional, warn
from ._pings import Beams, Data, SideScan
from ._tables import ECHOES, batches

if TYPE_CHECKING:
    import xarray as xr

    from ._file import File

# Its dimensions, values and attributes.
Variable: TypeAlias = tuple[tuple[str, ...], NDArray[Any], dict[str, str]]
Variables: TypeAlias = dict[str, Variable]


class Parts(NamedTuple):
    """A Dataset without the coordinates that come from the table of pings."""

    values: Variables
    places: Variables
    attributes: dict[str, str]
    # The place in the file of the ping of each row, unless the rows are soundings.
    pings: NDArray[Any] | None


BEAM_KINDS = ("water column", "snippets")
# Depths are rounded to so many decimals, which makes those of different files equal to the last bit.
DEPTH_DECIMALS = 9
# The units of the CF conventions, where they are more exact than a table's.
UNITS = {"longitude": "degrees_east", "latitude": "degrees_north"}


def _about(name: str, unit: str = "") -> dict[str, str]:
    return {"long_name": name, "units": unit} if unit else {"long_name": name}


def _echo(scale: str | None) -> dict[str, str]:
    return _about(f"echo strength on the sonar's own {scale} scale", "dB" if scale == "decibel" else "1")


def _columns(table: pa.Table, dimension: str, rows: Any = slice(None)) -> Variables:
    columns: Variables = {}
    for field in table.schema:
        unit, description = (field.metadata[key].decode() for key in (b"unit", b"description"))
        about = _about(description, UNITS.get(field.name, unit))
        columns[field.name] = ((dimension,), table[field.name].to_numpy()[rows], about)
    del columns["line"]
    return columns


def along(file: File, pings: NDArray[Any]) -> Variables:
    """The time, place and motion of each of `pings`, which are indices in the file."""
    first, last = (int(pings.min()), int(pings.max())) if len(pings) else (0, -1)
    schema, made = batches(file._line, "pings", range(first, last + 1), None, recorded=True)
    table = pa.Table.from_batches(list(made), schema).drop_columns(["applied_altitude"])
    # A ping that is left out has no row.
    listed = first + np.flatnonzero(file._line.pings()[1][first : last + 1])
    columns = _columns(table, "ping", np.searchsorted(listed, pings))
    columns["ping_number"] = columns.pop("ping")
    # The table has the frequency of a ping's first channel, which need not be this one.
    del columns["frequency"]
    return columns


def _soundings(data: Data, corrected: bool) -> Parts:
    table = data.soundings(backscatter=corrected)
    columns = _columns(table, "sounding")
    measured = ["depth", "intensity", "angle", "flag", *(name for name, _, _ in ECHOES)]
    values = {name: columns.pop(name) for name in measured if name in columns}
    attributes = {key.decode(): value.decode() for key, value in table.schema.metadata.items()}
    return Parts(values, columns, attributes, None)


def beam_numbers(beams: NDArray[Any]) -> Variable:
    return ("ping",), beams.astype(np.uint8), _about("beam of the side, from the back")


def _traces(data: Data, names: list[str]) -> Parts:
    """Channels side by side, in one row for each ping and beam that any of them has."""
    found = data._traces(names)
    keys = [facts[:, 0] * 256 + facts[:, 1] for _, facts in found]
    alike = all(np.array_equal(keys[0], own) for own in keys)
    rows = keys[0] if alike else np.unique(np.concatenate(keys))
    width = max(samples.shape[1] for samples, _ in found)

    def spread(values: NDArray[Any], own: NDArray[Any], columns: int) -> NDArray[Any]:
        if alike and values.shape[1] == columns:
            return values
        wide = np.full((len(rows), columns), np.nan, values.dtype)
        wide[slice(None) if alike else np.searchsorted(rows, own), : values.shape[1]] = values
        return wide

    values: Variables = {}
    places: Variables = {}
    if (rows % 256).any():
        places["beam"] = beam_numbers(rows % 256)
    ranges = []
    for name, own, (samples, facts) in zip(names, keys, found, strict=True):
        channel, label = data._file.channels[name], name.rstrip("-0123456789").replace("-", "_")
        about = _echo(channel.scale) | (
            {"frequency": f"{channel.frequency:g} Hz"} if channel.frequency else {}
        )
        values[label] = (("ping", "sample"), spread(samples, own, width), about)
        first, spacing = spread(facts[:, 3:], own, 2).T
        places[f"{label}_first_range"] = (
            ("ping",),
            first,
            _about("range where the first sample begins", "m"),
        )
        places[f"{label}_spacing"] = (("ping",), spacing, _about("range from one sample to the next", "m"))
        ranges.append(facts[:, 3:])
    every = np.concatenate(ranges)
    if len(every) and np.allclose(every, every[0], rtol=0.1 / max(width, 1), atol=0):
        middles = every[0, 0] + (np.arange(width) + 0.5) * every[0, 1]
        places["range"] = (("sample",), middles, _about("range of the middle of the sample", "m"))
    return Parts(values, places, {}, (rows // 256).astype(np.intp))


def _positions(dimensions: tuple[str, ...], longitude: NDArray[Any], latitude: NDArray[Any]) -> Variables:
    return {
        f"sample_{name}": (dimensions, values, _about(f"{name} of the sample, on WGS 84", UNITS[name]))
        for name, values in [("longitude", longitude), ("latitude", latitude)]
    }


def _corrected_side_scan(data: Data, band: int) -> Parts:
    pings, order = data._selection()
    made = data._file._line.corrected_side_scan(band, pings)
    warn(made.pop("warnings"))
    made, each = {name: values[order] for name, values in made.items()}, ("ping", "sample")
    samples = np.arange(made["amplitude"].shape[1]) - made["amplitude"].shape[1] // 2
    across = np.outer(made["spacing"].astype(np.float32), (samples + 0.5).astype(np.float32))
    places = _positions(each, made["longitude"], made["latitude"])
    places |= {
        "sample": (("sample",), samples, _about("sample from the nadir, negative to port")),
        "across": (each, across, _about("to starboard of the nadir", "m")),
        "spacing": (("ping",), made["spacing"], _about("width of a sample on the seabed", "m")),
        "applied_altitude": (("ping",), made["altitude"], _about("altitude that was used", "m")),
    }
    about = _about("amplitude over the usual seabed's", "1")
    return Parts({"amplitude": (each, made["amplitude"], about)}, places, {}, made["pings"])


def _section(data: Data, channel: str) -> Parts:
    pings, order = data._selection()
    made = data._file._line.section(channel, pings)
    warn(made["warnings"])
    places: Variables = {
        "depth": (
            ("depth",),
            made["depth"].round(DEPTH_DECIMALS),
            _about("depth", "m") | {"positive": "down"},
        ),
        "seabed": (("ping",), made["seabed"][order], _about("depth of the seabed", "m")),
    }
    about = _about("envelope of the echo, on the sonar's own linear scale", "1")
    values: Variables = {"amplitude": (("ping", "depth"), made["amplitude"][order], about)}
    return Parts(values, places, {}, made["pings"][order])


def _continue_beams(places: NDArray[Any], samples: NDArray[Any]) -> None:
    """Gives the filling beyond each beam's samples places on a straight line, since plots need them all."""
    for ping_places, ping_samples in zip(places, samples, strict=True):
        placed = np.count_nonzero(~np.isnan(ping_places[..., 0]), axis=1)
        for beam in np.flatnonzero((placed >= 2) & (placed < ping_samples.shape[1])):
            count = placed[beam]
            before, last = ping_places[beam, count - 2 : count]
            filling = count + np.flatnonzero(np.isnan(ping_samples[beam, count:]))
            ping_places[beam, filling] = last + np.outer(filling - count + 1, last - before)


def _placed_samples(data: Data, beams: Beams) -> Variables:
    order, each = data._selection()[1], ("ping", "beam", "sample")
    made = data._file._line.place_water_column(beams.pings[order].tolist(), beams.samples.shape[1:])
    warn(made["warnings"])
    places = made["places"][order]
    _continue_beams(places, beams.samples)
    across, depth, longitude, latitude = np.moveaxis(places, -1, 0)
    return _positions(each, longitude, latitude) | {
        "across": (each, across, _about("to starboard of the vessel's position", "m")),
        "depth": (each, depth, _about("depth", "m") | {"positive": "down"}),
    }


def _beams(data: Data, kind: str, corrected: bool, least_samples: int) -> Parts:
    beams, each = data._beams(kind), ("ping", "beam")
    if (lacking := least_samples - beams.samples.shape[2]) > 0:
        beams = replace(
            beams, samples=np.pad(beams.samples, [(0, 0), (0, 0), (0, lacking)], constant_values=np.nan)
        )
    places: Variables = {
        "beam_number": (each, beams.beam, _about("the file's own beam number")),
        "angle": (each, beams.angle, _about("to starboard, relative to the array", "degree")),
        "first_range": (each, beams.first_range, _about("range of the first sample", "m")),
        "spacing": (("ping",), beams.spacing, _about("range from one sample to the next", "m")),
    }
    if corrected:
        places |= _placed_samples(data, beams)
    values: Variables = {kind.replace(" ", "_"): ((*each, "sample"), beams.samples, _echo(beams.scale))}
    return Parts(values, places, {}, beams.pings)


def kind_of(file: File, data: str | None) -> str:
    """`data` as the file spells it, or else the first kind that the file holds."""
    return (data or next(iter(file.data), "data")).replace("_", "-").replace("water-", "water ")


def _is_side_scan(kind: str) -> bool:
    return kind.startswith("side-scan")


def channels_of(file: File, kind: str) -> list[str]:
    """The names of the channels that `kind` stands for."""
    if kind in file.channels:
        return [kind]
    kinds = SideScan._fields if _is_side_scan(kind) else (kind,)
    number = kind.removeprefix("side-scan-")
    band = int(number) - 1 if _is_side_scan(kind) and number.isdigit() else None
    names = [name for name in (file._named(k, band, *kinds) for k in kinds) if name in file.channels]
    if not names:
        held = ", ".join(dict.fromkeys([*file.data, *file.channels])) or "no pings"
        raise FormatError(f"it holds no {kind}, but {held}", file.path)
    return names


def parts(data: Data, kind: str, corrected: bool, least_samples: int = 0) -> Parts:
    """Beams are filled up to `least_samples`."""
    if kind == "soundings":
        return _soundings(data, corrected)
    if corrected and kind.startswith(("snippets", *SideScan._fields)):
        whole = "soundings" if kind == "snippets" else "side-scan"
        raise UsageError(f"{kind} cannot be corrected alone: ask for {whole!r}")
    if kind in BEAM_KINDS:
        return _beams(data, kind, corrected, least_samples)
    names = channels_of(data._file, kind)
    if not corrected:
        return _traces(data, names)
    if not _is_side_scan(kind):
        return _section(data, names[0])
    return _corrected_side_scan(data, int(names[0].partition("-")[2] or 1) - 1)


def origin(file: File) -> dict[str, str]:
    return {"source": file.path, "format": file.format}


def dataset(data: Data, kind: str | None, corrected: bool) -> xr.Dataset:
    xarray = optional("xarray", "xarray")
    file = data._file
    values, places, attributes, pings = parts(data, kind_of(file, kind), corrected)
    of_pings = {} if pings is None else along(file, pings)
    made: xr.Dataset = xarray.Dataset(values, of_pings | places, origin(file) | attributes)
    return made
