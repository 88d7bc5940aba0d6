"""Rasters in memory, as xarray."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _swathe
from ._errors import FormatError, UsageError, optional, warn
from ._inputs import Inputs, StrPath, expanded, resolve_survey
from ._jobs import _failures
from ._keywords import MapKeywords, ProcessingKeywords
from ._options import CrsLike, documented, encode
from ._supplied import TableLike, as_arrow

if TYPE_CHECKING:
    import xarray as xr
    from typing_extensions import Unpack

# The options of a map that only choose its files.
FOR_FILES = ("bag", "contours", "each_line", "kmz", "mbtiles", "overwrite")
# The columns of a table that a grid is made from.
GRIDDED = ("longitude", "latitude", "easting", "northing", "depth", "flag", "vertical_uncertainty")
# What a table of swathe's says of itself.
STATED = (b"grid", b"vertical_reference")


def _dataset(raster: dict[str, Any]) -> xr.Dataset:
    """With its system as the CF conventions and GDAL state it."""
    import numpy as np

    (columns, rows), (west, north), cell = raster["size"], raster["corner"], raster["cell"]
    unit = "m" if raster["unit"] == 1 else f"{raster['unit']!r} m"
    crs = f"EPSG:{raster['epsg']}"
    system = {"crs_wkt": raster["wkt"] or crs, "GeoTransform": f"{west!r} {cell!r} 0 {north!r} 0 {-cell!r}"}

    def axis(name: str, words: str, edge: float, step: float, count: int) -> tuple[str, Any, dict[str, str]]:
        about = {"long_name": words, "standard_name": f"projection_{name}_coordinate", "units": unit}
        return name, edge + step * (np.arange(count) + 0.5), about

    coordinates = {
        "x": axis("x", "easting", west, cell, columns),
        "y": axis("y", "northing", north, -cell, rows),
        "spatial_ref": ((), raster["epsg"], system),
    }
    bands = {}
    for (name, units), values in zip(
        raster["bands"], raster["values"].reshape(-1, rows, columns), strict=True
    ):
        about = {"long_name": name, "grid_mapping": "spatial_ref", "crs": crs} | (
            {"units": units} if units else {}
        )
        bands[name.replace(" ", "_")] = (("y", "x"), values, about)
    attributes = {"crs": crs, "resolution": cell * raster["unit"]}
    if raster["vertical_reference"]:
        attributes["vertical_reference"] = raster["vertical_reference"]
    made: xr.Dataset = optional("xarray", "xarray").Dataset(bands, coordinates, attributes)
    return made


def _rasters(
    job: str, inputs: Inputs | None, storage_options: Mapping[str, Any] | None, options: MapKeywords
) -> list[dict[str, Any]]:
    optional("xarray", "xarray")
    for name in FOR_FILES:
        if options.get(name):
            raise TypeError(f"{job}() writes no file, so it takes no {name!r}: map() does")
    encoded = encode(job, options, ["storage_options"])
    resolved = resolve_survey(inputs, options.get("project"), storage_options)
    rasters, outcome = _swathe.rasters(resolved, job == "mosaic", encoded)
    warn(outcome["warnings"])
    _failures(outcome, bool(rasters))
    if not rasters:
        wanted = "side-scan" if job == "mosaic" else "soundings"
        raise FormatError(f"the inputs hold no {wanted} that can be mapped")
    return rasters


@documented(MapKeywords, ProcessingKeywords)
def grid(
    inputs: Inputs | None = None,
    *,
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[MapKeywords],
) -> xr.Dataset:
    """The bands of the bathymetry that `map` would write, and its backscatter, in memory."""
    return _dataset(_rasters("grid", inputs, storage_options, options)[0])


@documented(MapKeywords, ProcessingKeywords)
def mosaic(
    inputs: Inputs | None = None,
    *,
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[MapKeywords],
) -> xr.DataArray:
    """The side-scan mosaic that `map` would write, in memory: greys from 1 to 255, which are not rounded.

    If there are several frequencies, `channels` must choose one, as in `channels=400`.
    """
    rasters = _rasters("mosaic", inputs, storage_options, options)
    if len(rasters) > 1:
        names = ", ".join(raster["name"].removeprefix("sidescan_") for raster in rasters)
        raise UsageError(f"there is a mosaic for each of {names}: choose one with channels, in kilohertz")
    return _dataset(rasters[0])["echo_strength"].rename(rasters[0]["name"])


def grid_soundings(
    soundings: TableLike,
    output: StrPath | None = None,
    *,
    resolution: float,
    crs: CrsLike | None = None,
    datum_grid: StrPath | None = None,
    fill: int | None = None,
    overwrite: bool = False,
) -> xr.Dataset:
    """Grids a table of soundings as `map` grids its own, and writes the GeoTIFF `output` if one is named.

    The table needs `depth`, in metres and positive down, with `longitude` and `latitude` on WGS 84, or else with
    `easting` and `northing` on `crs`. It may have `vertical_uncertainty`. Rows are left out if their `flag` is not 0,
    or if they lack a depth or a position.
    """
    import numpy as np

    optional("xarray", "xarray")
    table = as_arrow(soundings, GRIDDED)
    held = table.column_names
    is_geographic = "longitude" in held and "latitude" in held
    names = [*(("longitude", "latitude") if is_geographic else ("easting", "northing")), "depth"]
    if not set(names) <= set(held):
        needed = "depth, with longitude and latitude or with easting and northing"
        found = ", ".join(name for name in held if name in GRIDDED) or "none"
        raise UsageError(f"the table needs the columns {needed}, and of those it has {found}")
    columns = [np.asarray(table[name].to_numpy(), np.float64) for name in names]
    used = np.logical_and.reduce([~np.isnan(column) for column in columns])
    if "flag" in held:
        used &= table["flag"].to_numpy() == 0
    if "vertical_uncertainty" in held:
        columns.append(np.asarray(table["vertical_uncertainty"].to_numpy(), np.float64))
        if not (columns[-1][used] >= 0).all():
            raise UsageError(
                "some vertical_uncertainty is missing or negative: fill it in, or drop the column"
            )
    stated = {
        key.decode(): value.decode() for key, value in (table.schema.metadata or {}).items() if key in STATED
    }
    if isinstance(soundings, optional("xarray", "xarray").Dataset):
        stated = soundings.attrs
    options = {
        "resolution": resolution,
        "crs": stated.get("grid") if crs is None and not is_geographic else crs,
        "datum_grid": datum_grid,
        "fill": fill,
        "overwrite": overwrite,
    }
    raster, outcome = _swathe.grid_soundings(
        [column[used] for column in columns],
        is_geographic,
        stated.get("vertical_reference"),
        None if output is None else expanded(output),
        encode("map", options),
    )
    warn(outcome["warnings"])
    return _dataset(raster)
