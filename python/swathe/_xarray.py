"""Pings as an xarray Dataset."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ._errors import FormatError, UsageError, optional, warn
from ._pings import Beams, Data, SideScan
from ._tables import ECHOES, batches

if TYPE_CHECKING:
    import xarray as xr

Variables: TypeAlias = dict[str, tuple[tuple[str, ...], NDArray[Any], dict[str, str]]]
# The variables, their coordinates, and the attributes of the whole.
Parts: TypeAlias = tuple[Variables, Variables, dict[str, str]]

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


def _along(data: Data, pings: NDArray[Any]) -> Variables:
    """The time, place and motion of each of `pings`, which are indices in the file."""
    first, last = (int(pings.min()), int(pings.max())) if len(pings) else (0, -1)
    schema, made = batches(data._file._line, "pings", range(first, last + 1), None, recorded=True)
    table = pa.Table.from_batches(list(made), schema).drop_columns(["applied_altitude"])
    columns = _columns(table, "ping", pings.astype(np.intp) - first)
    columns["ping_number"] = columns.pop("ping")
    # The table has the frequency of a ping's first channel, which need not be this one.
    del columns["frequency"]
    return columns


def _soundings(data: Data, corrected: bool) -> Parts:
    table = data.soundings(backscatter=corrected)
    columns = _columns(table, "sounding")
    measured = ["depth", "intensity", "angle", "flag", *(name for name, _, _ in ECHOES)]
    values = {name: columns.pop(name) for name in measured if name in columns}
    return values, columns, {key.decode(): value.decode() for key, value in table.schema.metadata.items()}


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
    places = _along(data, rows // 256)
    if (rows % 256).any():
        places["beam"] = (("ping",), (rows % 256).astype(np.uint8), _about("beam of the side, from the back"))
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
    return values, places, {}


def _positions(dimensions: tuple[str, ...], longitude: NDArray[Any], latitude: NDArray[Any]) -> Variables:
    return {
        f"sample_{name}": (dimensions, values, _about(f"{name} of the sample, on WGS 84", UNITS[name]))
        for name, values in [("longitude", longitude), ("latitude", latitude)]
    }


def _corrected_side_scan(data: Data, band: int) -> Parts:
    pings, order = data._selection()
    made = data._file._line.corrected_side_scan(band, pings, True)
    warn(made.pop("warnings"))
    made, each = {name: values[order] for name, values in made.items()}, ("ping", "sample")
    samples = np.arange(made["amplitude"].shape[1]) - made["amplitude"].shape[1] // 2
    across = np.outer(made["spacing"].astype(np.float32), (samples + 0.5).astype(np.float32))
    places = _along(data, made["pings"]) | _positions(each, made["longitude"], made["latitude"])
    places |= {
        "sample": (("sample",), samples, _about("sample from the nadir, negative to port")),
        "across": (each, across, _about("to starboard of the nadir", "m")),
        "spacing": (("ping",), made["spacing"], _about("width of a sample on the seabed", "m")),
        "applied_altitude": (("ping",), made["altitude"], _about("altitude that was used", "m")),
    }
    return (
        {"amplitude": (each, made["amplitude"], _about("amplitude over the usual seabed's", "1"))},
        places,
        {},
    )


def _section(data: Data, channel: str) -> Parts:
    pings, order = data._selection()
    made = data._file._line.section(channel, pings)
    warn(made["warnings"])
    places = _along(data, made["pings"][order])
    places |= {
        "depth": (("depth",), made["depth"], _about("depth", "m") | {"positive": "down"}),
        "seabed": (("ping",), made["seabed"][order], _about("depth of the seabed", "m")),
    }
    about = _about("envelope of the echo, on the sonar's own linear scale", "1")
    return {"amplitude": (("ping", "depth"), made["amplitude"][order], about)}, places, {}


def _placed_samples(data: Data, beams: Beams) -> Variables:
    order, each = data._selection()[1], ("ping", "beam", "sample")
    made = data._file._line.place_water_column(beams.pings[order].tolist(), beams.samples.shape[1:])
    warn(made["warnings"])
    across, depth, longitude, latitude = np.moveaxis(made["places"][order], -1, 0)
    return _positions(each, longitude, latitude) | {
        "across": (each, across, _about("to starboard of the vessel's position", "m")),
        "depth": (each, depth, _about("depth", "m") | {"positive": "down"}),
    }


def _beams(data: Data, kind: str, corrected: bool) -> Parts:
    beams, each = data._beams(kind), ("ping", "beam")
    places = _along(data, beams.pings) | {
        "beam_number": (each, beams.beam, _about("the file's own beam number")),
        "angle": (each, beams.angle, _about("to starboard, relative to the array", "degree")),
        "first_range": (each, beams.first_range, _about("range of the first sample", "m")),
        "spacing": (("ping",), beams.spacing, _about("range from one sample to the next", "m")),
    }
    if corrected:
        places |= _placed_samples(data, beams)
    return {kind.replace(" ", "_"): ((*each, "sample"), beams.samples, _echo(beams.scale))}, places, {}


def _parts(data: Data, kind: str, corrected: bool) -> Parts:
    file = data._file
    if kind == "soundings":
        return _soundings(data, corrected)
    if corrected and kind.startswith(("snippets", *SideScan._fields)):
        whole = "soundings" if kind == "snippets" else "side-scan"
        raise UsageError(f"{kind} cannot be corrected alone: ask for {whole!r}")
    if kind in ("water column", "snippets"):
        return _beams(data, kind, corrected)
    if kind in file.channels:
        return _section(data, kind) if corrected else _traces(data, [kind])
    kinds = SideScan._fields if kind.startswith("side-scan") else (kind,)
    band = int(kind[10:]) - 1 if kind.startswith("side-scan-") and kind[10:].isdigit() else None
    names = [name for name in (data._named(k, band, *kinds) for k in kinds) if name in file.channels]
    if not names:
        held = ", ".join(dict.fromkeys([*file.data, *file.channels])) or "no pings"
        raise FormatError(f"it holds no {kind}, but {held}", file.path)
    if not corrected:
        return _traces(data, names)
    if kinds != SideScan._fields:
        return _section(data, names[0])
    return _corrected_side_scan(data, int(names[0].partition("-")[2] or 1) - 1)


def dataset(data: Data, kind: str | None, corrected: bool) -> xr.Dataset:
    xarray, file = optional("xarray", "xarray"), data._file
    kind = (kind or next(iter(file.data), "data")).replace("_", "-").replace("water-", "water ")
    values, places, attributes = _parts(data, kind, corrected)
    made: xr.Dataset = xarray.Dataset(
        values, places, {"source": file.path, "format": file.format} | attributes
    )
    return made
