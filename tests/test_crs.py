"""Coordinate systems, held against PROJ and GDAL."""

import warnings
from pathlib import Path

import laspy
import numpy as np
import pytest
import rasterio
from exported import apart, read_csv, table
from ntv2 import write_ntv2
from pyproj import CRS, Transformer
from pyproj.transformer import TransformerGroup

# Systems of every method and unit that is supported, and the national grids of most coasts.
SYSTEMS = [
    32631, 32755, 25832, 26918, 6339, 6634, 22710, 3157, 7855, 28356, 2193, 2105, 4549, 6677, 5186, 3826,
    3414, 31983, 5361, 5367, 3116, 27700, 2157, 29903, 3006, 3067, 5110, 2180, 3763, 3765, 3794, 6708, 7801,
    3346, 3059, 2100, 2039, 23031, 31467, 3003, 28406, 5683, 2326, 2154, 3812, 31370, 3301, 3057, 3112,
    3347, 3978, 3034, 6372, 32140, 24200, 3448, 26191, 3851, 2278, 2263, 2285, 2227, 2236, 6539, 2222, 2913,
    2251, 2965, 26729, 2136, 2314, 30200, 29872, 29871, 3167, 3140, 27291, 3413, 3031, 3995, 3976, 5041,
    5042, 32661, 32761, 3032, 3338, 3005, 3577, 5070, 3035, 3571, 6931, 9311, 28992, 2953, 3844, 2056,
    21781, 3078, 3375, 26931, 29873, 23700, 3395, 3832, 3994, 5641, 3857, 3377, 3068, 5514, 5516, 5880,
    6247, 6201, 9549, 8857, 27704, 3993, 8441, 2048, 2054, 22279, 29373,
]  # fmt: skip
# Where the place that `inside` gives is beyond every transformation of the datum.
PLACES = {9311: (-94.8, 29.3)}
CENTIMETRE = 0.01


def inside(crs: CRS) -> tuple[float, float]:
    """A place in a system's area of use, off its middle."""
    west, south, east, north = crs.area_of_use.bounds
    longitude = west + 0.4 * ((east - west) % 360 or 360)
    return round((longitude + 180) % 360 - 180, 4), round(south + 0.55 * (north - south), 4)


def simulate(swathe, folder: Path, longitude: float, latitude: float) -> Path:
    place = f"--longitude={longitude}", f"--latitude={latitude}"
    swathe(
        "simulate", "-f", "s7k", "--lines", 1, "--length", 3, "--beams", 8, *place, "-o", folder / "survey"
    )
    return next((folder / "survey").glob("*.s7k"))


def write_navigation(path: Path, times, headings: str, first, second) -> Path:
    rows = (f"{time},{a:.10f},{b:.10f}\n" for time, a, b in zip(times, first, second, strict=True))
    path.write_text(f"time,{headings}\n" + "".join(rows))
    return path


def operation(crs: CRS, findings: str) -> Transformer:
    """The transformation that swathe names, if PROJ has one of that name; else PROJ's own choice."""
    named = findings.partition(' by "')[2].partition('"')[0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about grids that are not installed
        known = (
            TransformerGroup(4326, crs, always_xy=True, allow_superseded=True).transformers if named else []
        )
    same = [other for other in known if named in other.description]
    return same[0] if same else Transformer.from_crs(4326, crs, always_xy=True)


@pytest.mark.parametrize("code", SYSTEMS)
def test_positions_and_labels_agree_with_proj(swathe, tmp_path, code):
    crs, option = CRS(code), f"EPSG:{code}"
    place = PLACES.get(code) or inside(crs)
    line = simulate(swathe, tmp_path, *place)
    findings = swathe("convert", line, "-o", tmp_path / "a.csv", "--crs", option).stderr
    assert "area of use" not in findings
    proj, unit = operation(crs, findings), crs.axis_info[0].unit_conversion_factor
    rows = read_csv(tmp_path / "a.csv")
    x, y = proj.transform(rows["longitude"], rows["latitude"])
    # Tables have three decimals of the grid's unit.
    assert np.hypot(x - rows["easting"], y - rows["northing"]).max() * unit < CENTIMETRE + unit / 1000

    fixes = table(swathe, tmp_path, line, "--table", "navigation")
    x, y = proj.transform(fixes["longitude"], fixes["latitude"])
    navigation = write_navigation(tmp_path / "nav.csv", fixes["time"], "easting,northing", x, y)
    back = table(swathe, tmp_path, line, "--table", "navigation", "--nav", navigation, "--source-crs", option)
    assert apart(*proj.transform(x, y, direction="INVERSE"), back).max() < CENTIMETRE

    swathe("convert", line, "-o", tmp_path / "a.las", "--crs", option)
    cloud = laspy.read(tmp_path / "a.las")
    assert np.hypot(cloud.x - rows["easting"], cloud.y - rows["northing"]).max() < 0.002
    wkt = cloud.header.vlrs.get("WktCoordinateSystemVlr")[0].string
    projected = [
        Transformer.from_crs(crs.geodetic_crs, own, always_xy=True).transform(*place) for own in (wkt, crs)
    ]
    assert np.hypot(*np.subtract(*projected)) * unit < 0.001
    assert CRS(wkt).to_epsg() == rasterio.crs.CRS.from_wkt(wkt).to_epsg() == code

    swathe("map", line, "-o", tmp_path / "map", "--crs", option, "--resolution", 2)
    with rasterio.open(tmp_path / "map/bathymetry.tif") as raster:
        assert CRS(raster.crs.to_wkt()).to_json_dict()["id"]["code"] == code
        # GDAL does not know its own definition of this one again.
        assert raster.crs.to_epsg() == code or code == 9311
        assert raster.res[0] * unit == pytest.approx(2)
        kept = np.flatnonzero(rows["flag"] == 0)[0]
        assert not raster.read(1, masked=True).mask[
            raster.index(rows["easting"][kept], rows["northing"][kept])
        ]


def test_a_survey_outside_the_area_of_use_is_a_finding_or_an_error(swathe, tmp_path):
    line = simulate(swathe, tmp_path, -4.2, 50.3)
    near = swathe("convert", line, "-o", tmp_path / "a.csv", "--crs", "EPSG:32631").stderr
    assert "299 km outside the area of use of EPSG:32631" in near
    far = swathe("convert", line, "-o", tmp_path / "b.csv", "--crs", "EPSG:32635", status=2).stderr
    assert "km outside its area of use" in far


def test_heights_are_in_the_grids_unit_and_carry_no_vertical_label(swathe, tmp_path):
    line = simulate(swathe, tmp_path, -73.9, 40.6)
    compound = "--crs", "EPSG:8767"  # New York Long Island (ftUS) + NAVD88 height (ftUS)
    rows = table(swathe, tmp_path, line)
    for name in "a.xyz", "a.las":
        findings = swathe("convert", line, "-o", tmp_path / name, *compound).stderr
        assert "not moved to NAVD88 height" in findings and "Z is in the unit of EPSG:2263" in findings
    cloud, feet = laspy.read(tmp_path / "a.las"), -rows["depth"] * 3937 / 1200
    assert cloud.header.parse_crs().to_epsg() == 2263
    assert np.abs(cloud.z - feet).max() < 0.003
    assert np.abs(np.loadtxt(tmp_path / "a.xyz")[:, 2] - feet[rows["flag"] == 0]).max() < 0.003
    swathe("map", line, "-o", tmp_path / "map", *compound)
    with rasterio.open(tmp_path / "map/bathymetry.tif") as raster:
        assert raster.crs.to_epsg() == 2263


def test_an_older_datum_is_reached_by_an_ntv2_file_both_ways(swathe, tmp_path):
    line, grid = simulate(swathe, tmp_path, -4.2, 50.3), write_ntv2(tmp_path / "osgb.gsb", 2.0, 4.3)
    shift = Transformer.from_pipeline(f'+proj=hgridshift +inv +grids="{grid}"')
    rows = table(swathe, tmp_path, line, "--crs", "EPSG:27700", "--datum-grid", grid)
    older = shift.transform(rows["longitude"], rows["latitude"])
    x, y = Transformer.from_crs(4277, 27700, always_xy=True).transform(*older)
    assert np.hypot(x - rows["easting"], y - rows["northing"]).max() < CENTIMETRE

    fixes = table(swathe, tmp_path, line, "--table", "navigation")
    older = shift.transform(fixes["longitude"], fixes["latitude"])
    navigation = "--nav", write_navigation(tmp_path / "nav.csv", fixes["time"], "lon,lat", *older)
    source = "--source-crs", "EPSG:4277", "--datum-grid", grid
    back = table(swathe, tmp_path, line, "--table", "navigation", *navigation, *source)
    assert apart(fixes["longitude"], fixes["latitude"], back).max() < CENTIMETRE

    checked = swathe("check", line, "--datum-grid", grid)
    assert "no use of" not in checked.stdout + checked.stderr
    output = "-o", tmp_path / "b.csv", "--overwrite"
    assert "--datum-grid" in swathe("convert", line, *output, "--datum-grid", grid).stderr
    other = "--crs", "EPSG:27700", "--datum-grid", write_ntv2(grid, -2.0, 4.3)
    assert "from the registered shift" in swathe("convert", line, *output, *other).stderr
    assert "NTv2" in swathe("convert", line, *output, "--datum-grid", line, status=1).stderr


def test_a_grid_that_programs_take_differently_is_a_finding(swathe, tmp_path):
    line = simulate(swathe, tmp_path, 18.4, -33.9)
    for code, words in (4087, "take a sphere"), (2048, "counts west and south"):
        assert words in swathe("convert", line, "-o", tmp_path / f"{code}.csv", "--crs", code).stderr
