"""Coverage, single lines, KMZ and MBTiles of side-scan, read back with other people's software."""

import io
import json
import re
import sqlite3
import xml.etree.ElementTree as ET
import zipfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import rasterio
import shapely
from PIL import Image
from pyproj import Geod, Transformer

Run = Callable[..., Any]
MOSAIC = "sidescan_400khz"
KML = {"": "http://www.opengis.net/kml/2.2"}
LOCAL = "+proj=tmerc +lat_0=50.3 +lon_0=-4.2 +ellps=WGS84"
LENGTH = 60


def simulate(swathe: Run, folder: Path, lines: int, spacing: float) -> Path:
    """Lines to the north and south, about 10 m above the seabed, which reach 49 m to each side."""
    options = ["--lines", lines, "--spacing", spacing, "--length", LENGTH, "--samples", 256]
    swathe("simulate", "-f", "xtf", "-o", folder / "raw", *options)
    return folder / "raw"


def values_at(path: Path, x: Any, y: Any, crs: str = LOCAL) -> Any:
    with rasterio.open(path) as raster:
        places = np.atleast_1d(*Transformer.from_crs(crs, raster.crs, always_xy=True).transform(x, y))
        rows, columns = map(np.array, rasterio.transform.rowcol(raster.transform, *places))
        inside = (rows >= 0) & (rows < raster.height) & (columns >= 0) & (columns < raster.width)
        return np.where(inside, raster.read(1)[rows * inside, columns * inside], raster.nodata)


def lines_at(out: Path, east: list[float]) -> list[int]:
    return [int(count) for count in values_at(out / f"coverage/{MOSAIC}.tif", east, [0.0] * len(east))]


def gap_areas(out: Path) -> list[float]:
    features = json.loads((out / f"coverage/{MOSAIC}_gaps.geojson").read_text())["features"]
    shapes = [shapely.geometry.shape(feature["geometry"]) for feature in features]
    areas = [Geod(ellps="WGS84").geometry_area_perimeter(shape)[0] for shape in shapes]
    assert all(shape.is_valid for shape in shapes)
    assert areas == pytest.approx([feature["properties"]["area_m2"] for feature in features], rel=0.01)
    return sorted(areas)


def reported(out: Path, row: str) -> float:
    found = re.search(rf"<td>{row}[^<]*</td><td[^>]*>([\d,.]+) m²", (out / "report.html").read_text())
    assert found
    return float(found[1].replace(",", ""))


def test_lines_that_fill_each_others_nadir_leave_no_gap(swathe: Run, tmp_path: Path) -> None:
    out = tmp_path / "out"
    swathe("map", simulate(swathe, tmp_path, 2, 30), "-o", out, "--far-range", 40)
    assert lines_at(out, [-50, -30, -23, -15, 0, 15, 50, 57]) == [1, 1, 2, 1, 2, 1, 1, -9999]
    assert reported(out, "100%") == pytest.approx(110 * LENGTH, rel=0.02)
    # Both lines see the middle 50 m, less two nadirs of 2 x 10 m x tan(30°).
    assert reported(out, "200%") == pytest.approx((50 - 2 * 11.5) * LENGTH, rel=0.06)
    assert sum(gap_areas(out)) < 15


def test_nadirs_and_a_strip_between_lines_are_gaps(swathe: Run, tmp_path: Path) -> None:
    out = tmp_path / "out"
    swathe("map", simulate(swathe, tmp_path, 2, 80), "-o", out, "--near-range", 8, "--far-range", 30)
    assert lines_at(out, [-75, -60, -40, -20, 0, 20]) == [-9999, 1, 0, 1, 0, 1]
    assert gap_areas(out) == pytest.approx([16 * LENGTH, 16 * LENGTH, 20 * LENGTH], rel=0.03)
    assert reported(out, "gaps") == pytest.approx(52 * LENGTH, rel=0.03)
    assert reported(out, "200%") == 0


def test_a_project_trims_one_line_and_puts_it_on_top(swathe: Run, tmp_path: Path) -> None:
    simulate(swathe, tmp_path, 2, 30)
    project = tmp_path / "survey.toml"
    project.write_text(
        'inputs = ["raw"]\noverlap = "order"\n[[line]]\nfiles = "*001*"\npriority = 1\nfar-range = 20\n'
    )
    out = tmp_path / "out"
    swathe("map", "--project", project, "-o", out, "--each-line")
    east = np.arange(-34.5, 60, 1.0)
    paths = [out / f"{MOSAIC}.tif", *(out / f"lines/line-00{n}_400khz.tif" for n in (1, 2))]
    both, first, second = (values_at(path, east, 0 * east) for path in paths)
    assert ((first > 0) == (east < 5)).all() and (first != second).mean() > 0.9
    assert (both == np.where(east < 5, first, second)).all()


def likeness(out: Path, png: bytes, longitudes: Any, latitudes: Any) -> float:
    """The correlation of a tile with the GeoTIFF, given the middles of its columns and rows."""
    pixels = np.array(Image.open(io.BytesIO(png)).convert("RGBA")).reshape(-1, 4)
    places = (grid.ravel() for grid in np.meshgrid(longitudes, latitudes))
    greys = values_at(out / f"{MOSAIC}.tif", *places, crs="EPSG:4326")
    assert ((greys > 0) == (pixels[:, 3] > 0)).mean() > 0.99
    return float(np.corrcoef(greys[greys > 0], pixels[greys > 0, :3].sum(axis=1))[0, 1])


def test_mbtiles_and_kmz_show_the_mosaic(swathe: Run, tmp_path: Path) -> None:
    out = tmp_path / "out"
    swathe("map", simulate(swathe, tmp_path, 2, 60), "-o", out, "--kmz", "--mbtiles", "-r", 0.1)
    middles = (np.arange(256) + 0.5) / 256

    with closing(sqlite3.connect(out / f"{MOSAIC}.mbtiles")) as database:
        assert database.execute("pragma integrity_check").fetchall() == [("ok",)]
        metadata = dict(database.execute("select * from metadata"))
        tiles = database.execute("select * from tiles order by length(tile_data)").fetchall()
    assert {tile[0] for tile in tiles} == set(range(int(metadata["minzoom"]), 21))
    zoom, column, row, png = [tile for tile in tiles if tile[0] == 20][-1]
    x, y = (((index + middles) / 2**zoom - 0.5) * 40_075_016.686 for index in (column, row))
    longitudes, latitudes = Transformer.from_crs(3857, 4326, always_xy=True).transform(x, y[::-1])
    assert likeness(out, png, longitudes, latitudes) > 0.97
    with rasterio.open(out / f"{MOSAIC}.mbtiles") as raster:
        assert raster.driver == "MBTiles" and raster.read(4).any()

    with zipfile.ZipFile(out / f"{MOSAIC}.kmz") as archive:
        assert archive.testzip() is None
        reached = archive.namelist()[:1]
        for name in reached:
            if name.endswith(".kml"):
                reached += [
                    str(link.text) for link in ET.fromstring(archive.read(name)).iterfind(".//href", KML)
                ]
        assert sorted(reached) == sorted(archive.namelist())
        finest = [entry for entry in archive.infolist() if re.fullmatch(rf"{zoom}_.*png", entry.filename)]
        stem = Path(max(finest, key=lambda entry: entry.file_size).filename).stem
        box = ET.fromstring(archive.read(f"{stem}.kml")).findall(".//LatLonBox/*", KML)
        north, south, east, west = (float(str(side.text)) for side in box)
        png = archive.read(f"{stem}.png")
    assert likeness(out, png, west + (east - west) * middles, north + (south - north) * middles) > 0.97


@pytest.mark.parametrize(("longitude", "latitude"), [(-4.2, 50.3), (0, 0)])
def test_gdal_reads_the_whole_kmz(swathe: Run, tmp_path: Path, longitude: float, latitude: float) -> None:
    """Where the equator meets the prime meridian, no tile of the world holds the whole survey."""
    place = [f"--longitude={longitude}", f"--latitude={latitude}"]
    swathe("simulate", "-f", "xtf", "-o", tmp_path / "raw", "--length", LENGTH, "--samples", 256, *place)
    swathe("map", tmp_path / "raw", "-o", tmp_path / "out", "--kmz", "-r", 0.4)
    with rasterio.open(tmp_path / "out" / f"{MOSAIC}.kmz") as raster:
        pixels = raster.read().astype(float)
        rows, columns = np.nonzero(pixels[3])
        longitudes, latitudes = rasterio.transform.xy(raster.transform, rows, columns)
        width, height = raster.res
    greys = values_at(tmp_path / "out" / f"{MOSAIC}.tif", longitudes, latitudes, crs="EPSG:4326")
    assert np.corrcoef(greys, pixels[:3, rows, columns].sum(axis=0))[0, 1] > 0.95
    east = longitude + np.array([0, width, width, 0])
    north = latitude + np.array([0, 0, height, height])
    pixel_area, _ = Geod(ellps="WGS84").polygon_area_perimeter(east, north)
    with rasterio.open(tmp_path / "out" / f"{MOSAIC}.tif") as mosaic:
        area = np.count_nonzero(mosaic.read(1)) * 0.4**2
    assert len(rows) * pixel_area == pytest.approx(area, rel=0.02)


@pytest.mark.parametrize("overlap", ["best", "brightest"])
def test_threads_change_no_product(swathe: Run, tmp_path: Path, overlap: str) -> None:
    raw = simulate(swathe, tmp_path, 3, 40)
    results = []
    for jobs in (1, 3):
        out = tmp_path / f"out{jobs}"
        swathe("map", raw, "-o", out, "--overlap", overlap, "--kmz", "--mbtiles", "-r", 0.5, "--jobs", jobs)
        results.append({path.relative_to(out): path.read_bytes() for path in out.rglob(f"{MOSAIC}*")})
    assert len(results[0]) == 7 and results[0] == results[1]


def test_calibration_gives_each_line_its_own_layback(swathe: Run, tmp_path: Path) -> None:
    options = ["--lines", 3, "--length", 120, "--samples", 512, "--towed"]
    swathe("simulate", "-f", "xtf", "-o", tmp_path / "raw", *options)
    layback = (36**2 - 12.1**2) ** 0.5  # the simulator's cable and depth
    given = tmp_path / "given.toml"
    given.write_text(
        f'inputs = ["raw"]\nresolution = 0.5\nlayback = {layback + 12}\nheading-offset = 4\n'
        f'[[line]]\nfiles = "*002*"\nlayback = {layback + 12.2}\n'
    )
    project = tmp_path / "found.toml"
    found = json.loads(swathe("calibrate", "--project", given, "-o", project, "--json").stdout)
    values = [estimate["value"] for estimate in found["estimates"]]
    assert values == pytest.approx([layback, layback, layback, 0], abs=0.4)
    assert values[1] - values[0] == pytest.approx(0.2, abs=0.02)

    swathe("map", "--project", project, "-o", tmp_path / "out")
    with rasterio.open(tmp_path / f"out/{MOSAIC}.tif") as raster:
        assert raster.res == (0.5, 0.5)
        assert all(str(value) in raster.tags()["OPTION_LAYBACK"] for value in values[:3])


@pytest.mark.parametrize(("seed", "length"), [(1, 40), (2, 44), (5, 44), (6, 44)])
def test_a_line_that_ends_over_a_wreck_is_clean(swathe: Run, tmp_path: Path, seed: int, length: int) -> None:
    swathe("simulate", "-f", "xtf", "-o", tmp_path, "--lines", 1, "--length", length, "--seed", seed)
    assert "warnings: 0" in swathe("check", tmp_path).stdout
