"""What the Python package works out from the samples, against the program's maps and tables."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
import rioxarray  # noqa: F401 (it gives xarray the accessor `rio`)
import swathe as sw
from pyproj import Geod
from python_support import check_backscatter, check_samples_on_mosaic

pytestmark = pytest.mark.filterwarnings("ignore::swathe.SurveyWarning", "ignore:Use `@` matmul")

ROOT = Path(__file__).resolve().parent.parent
BANDS = ["elevation", "uncertainty", "count", "shoalest", "standard_deviation"]


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    """A line with soundings and side-scan, and its map in the folder `map` beside it."""
    folder = tmp_path_factory.mktemp("line")
    sw.simulate("s7k", folder, data=["snippets", "side-scan"], lines=1, length=30, beams=64, samples=256)
    sw.map(folder / "line-001.s7k", folder / "map", resolution=0.5)
    return folder / "line-001.s7k"


def bands(path):
    with rasterio.open(path) as raster:
        return raster.read(masked=True).astype(np.float32).filled(np.nan), raster.transform, raster.crs


def test_rasters_in_memory_equal_the_maps(line):
    grid, mosaic = sw.grid(line, resolution=0.5), sw.mosaic(line, resolution=0.5)
    written, transform, crs = bands(line.parent / "map/bathymetry.tif")
    assert (grid.rio.transform(), grid.rio.crs.to_epsg()) == (transform, crs.to_epsg())
    assert (grid.x[0], grid.y[0]) == transform * (0.5, 0.5)
    np.testing.assert_array_equal(grid[BANDS].to_dataarray(), written)
    (written,), *_ = bands(line.parent / "map/backscatter.tif")
    np.testing.assert_array_equal(
        grid.backscatter.values[grid.backscatter.notnull()], written[~np.isnan(written)]
    )
    (written,), transform, _ = bands(line.parent / f"map/{mosaic.name}.tif")
    assert mosaic.rio.transform() == transform
    np.testing.assert_array_equal(np.floor(mosaic + 0.5), written)


def test_rasters_that_cannot_be_given(tmp_path):
    sw.simulate("jsf", tmp_path, data="dual-side-scan", lines=1, length=8, samples=128)
    with pytest.raises(sw.UsageError, match="100khz, 400khz"):
        sw.mosaic(tmp_path)
    assert sw.mosaic(tmp_path, channels=100).name == "sidescan_100khz"
    with pytest.raises(sw.FormatError, match="no soundings"):
        sw.grid(tmp_path)
    with pytest.raises(TypeError, match="writes no file"):
        sw.grid(tmp_path, bag=True)


def test_a_sample_lands_on_its_own_cell_of_the_mosaic(line, tmp_path):
    scan = sw.open(line).to_xarray("side-scan", corrected=True)
    check_samples_on_mosaic(scan, sw.mosaic(line, resolution=0.5))
    assert scan.amplitude.isnull().any() and scan.sample_longitude.notnull().all()
    sw.convert(line, tmp_path / "pings.parquet", table="pings")
    np.testing.assert_allclose(
        scan.applied_altitude, pd.read_parquet(tmp_path / "pings.parquet").applied_altitude
    )
    some = sw.open(line).pings[20:4:-3].to_xarray("side-scan", corrected=True)
    assert some.equals(scan.isel(ping=slice(20, 4, -3)))


def test_a_real_sample_lands_on_its_own_cell_of_the_mosaic(shared):
    path = shared / "data/recorded/scotsman-iver2.xtf"
    check_samples_on_mosaic(sw.open(path).to_xarray(corrected=True), sw.mosaic(path, resolution=0.5))


def test_backscatter_of_each_beam_is_what_the_map_grids(line):
    table = sw.open(line).soundings(backscatter=True).to_pandas()
    check_backscatter(table, sw.grid(line, resolution=1))
    assert (table.level - table.backscatter).std() > 1
    ranges = table.depth / np.cos(np.radians(table.angle))
    assert (2 * ranges / table.travel_time).median() == pytest.approx(1500, rel=0.1)


def test_real_backscatter_and_travel_times(shared):
    path = shared / "data/reframed/yolla.s7k"
    table = sw.open(path).soundings(backscatter=True).to_pandas()
    check_backscatter(table, sw.grid(path, resolution=1))
    assert (2 * table.depth / np.cos(np.radians(table.angle)) / table.travel_time).median() == pytest.approx(
        1500, rel=0.1
    )


def misses(fans, soundings, beam_of):
    """How far ahead, to starboard and below each sounding the sample at its travel time is, m."""
    found = []
    for ping in range(fans.sizes["ping"]):
        fan = fans.isel(ping=ping)
        own = soundings[(soundings.time.dt.tz_localize(None) == fan.time.values) & (soundings.flag == 0)]
        own = own.assign(place=beam_of(fan, own)).query("place >= 0")
        ranges = own.travel_time * float(fan.sound_speed) / 2 - fan.first_range.values[own.place]
        at = (own.place, np.round(ranges / float(fan.spacing)).astype(int))
        position = (fan.sample_longitude.values[at], fan.sample_latitude.values[at])
        azimuth, _, distance = Geod(ellps="WGS84").inv(own.longitude.values, own.latitude.values, *position)
        bearing = np.radians(azimuth - float(fan.heading))
        found.append(
            [distance * np.cos(bearing), distance * np.sin(bearing), fan.depth.values[at] - own.depth]
        )
    found = np.abs(np.concatenate(found, axis=1))
    print(found.shape, np.nanquantile(found, [0.5, 0.95, 1], axis=1))
    assert np.isfinite(found[0]).sum() > 90
    return np.nanquantile(found, 0.95, axis=1)


def test_water_column_passes_through_the_soundings(tmp_path):
    sw.simulate("s7k", tmp_path, data="water-column", lines=1, length=4, beams=32)
    pings = sw.open(tmp_path / "line-001.s7k", draft=2).pings[:4]
    fans = pings.to_xarray("water column", corrected=True)
    found = misses(fans, pings.soundings(backscatter=True).to_pandas(), lambda _, own: own.beam.astype(int))
    assert (found < fans.spacing.values[0] / 2).all()


@pytest.mark.parametrize(
    ("name", "ending"), [("em2042-quay.kmall", ".kmwcd"), ("em2040-three-sectors.all", ".wcd")]
)
def test_real_water_column_passes_through_the_soundings(shared, name, ending):
    """Their sectors are tilted. They have more soundings than beams, so the two are paired by angle."""

    def beam_of(fan, own):
        apart = np.abs(own.angle.values[:, None] - fan.angle.values)
        return np.where(apart.min(axis=1) < 0.1, apart.argmin(axis=1), -1)

    path = shared / "data/kongsberg" / name
    fans = sw.open(path.with_suffix(ending)).pings[:2].to_xarray("water column", corrected=True)
    ahead, across, down = misses(
        fans, sw.open(path).pings[:8].soundings(backscatter=True).to_pandas(), beam_of
    )
    assert across < 0.1 and down < 0.1 and ahead < 0.02
    assert fans.water_column.isnull().any() and fans.depth.notnull().all()


def test_sub_bottom_on_an_axis_of_depth(tmp_path):
    sw.simulate("jsf", tmp_path, data="sub-bottom", lines=1, length=10)
    path = tmp_path / "line-001.jsf"
    section = sw.open(path).to_xarray("sub-bottom", corrected=True)
    assert section.amplitude.dims == ("ping", "depth")
    assert abs(section.amplitude.idxmax("depth") - section.seabed).median() < 0.3
    assert abs(section.seabed - section.altitude).median() < 0.3
    tide = {
        "time": pd.to_datetime(["2024-06-12 08:45", "2024-06-12 09:15"], utc=True),
        "height (m)": [1.5, 1.5],
    }
    reduced = sw.open(path, tide=tide).to_xarray("sub-bottom", corrected=True)
    np.testing.assert_allclose(section.seabed - reduced.seabed, 1.5)


def test_a_table_is_gridded_as_a_map_is(line, tmp_path):
    table = sw.open(line).soundings()
    written, transform, crs = bands(line.parent / "map/bathymetry.tif")
    on_grid = table.drop_columns(["longitude", "latitude"]).to_pandas().sample(frac=1, random_state=1)
    grid = sw.grid_soundings(on_grid, tmp_path / "own.tif", resolution=0.5, crs=crs)
    np.testing.assert_array_equal(grid[BANDS].to_dataarray(), written)
    own = bands(tmp_path / "own.tif")
    np.testing.assert_array_equal(own[0], written)
    assert own[1:] == (transform, crs)
    # A sounding within a millimetre of an edge can fall on its other side.
    by_degrees = sw.grid_soundings(table, resolution=0.5)
    assert (by_degrees.elevation == grid.elevation).sum() > 0.99 * grid.elevation.count()
    assert by_degrees.vertical_reference == table.schema.metadata[b"vertical_reference"].decode()
    with pytest.raises(sw.Error, match="overwrite"):
        sw.grid_soundings(table, tmp_path / "own.tif", resolution=0.5)


def test_a_table_in_feet():
    table = {"easting": [1e6 + 1, 1e6 + 2, 1e6 + 5, None], "northing": [2e5 + 1] * 4, "depth": [10, 12, 7, 1]}
    grid = sw.grid_soundings(table, resolution=1200 / 3937 * 4, crs=2263)
    np.testing.assert_allclose(grid.x, [1e6 + 2, 1e6 + 6])
    assert grid.elevation.values.tolist() == [[-11, -7]] and grid.uncertainty.isnull().all()


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"x": [1], "depth": [1]}, "needs the columns"),
        ({"easting": [1], "northing": [1], "depth": [1]}, "give the crs"),
        ({"longitude": [3], "latitude": [50], "depth": [1], "flag": [4]}, "no sounding"),
        ({"longitude": [3], "latitude": [50], "depth": [1e9]}, "metres"),
        ({"longitude": [3, 3, 3], "latitude": [95, 50, 50], "depth": [1, 1, 1]}, "beyond the reach"),
        ({"longitude": [0, 3, 3], "latitude": [0, 50, 50], "depth": [1, 1, 1]}, "too large"),
    ],
)
def test_bad_tables(table, words, tmp_path):
    with pytest.raises(sw.UsageError, match=words):
        sw.grid_soundings(table, tmp_path / "own.tif", resolution=1)
    assert not list(tmp_path.iterdir())


def test_the_worked_example(tmp_path):
    """scripts/check-install runs this again on an installed wheel."""
    command = [sys.executable, "-W", "ignore", ROOT / "examples/own_filter.py"]
    subprocess.run(command, check=True, cwd=tmp_path, timeout=240, env=os.environ | {"MPLBACKEND": "agg"})
    assert (tmp_path / "own-filter.png").stat().st_size > 50_000
    deviation = bands(tmp_path / "filtered.tif")[0][BANDS.index("standard_deviation")]
    unfiltered = sw.grid(tmp_path / "survey", resolution=1, keep_outliers=True).standard_deviation
    assert np.count_nonzero(deviation > 0) > 3000 and np.nanmax(deviation) < 0.75 < unfiltered.quantile(0.99)
