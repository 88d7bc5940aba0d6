"""Charts beneath the viewer's map, as GDAL, SQLite and Pillow write them."""

import io
import re
import sqlite3
from contextlib import closing

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from PIL import Image
from playwright.sync_api import expect
from pyproj import Geod, Transformer
from viewer_tools import finished, picture, settled

pytest_plugins = ["viewer_tools"]

# Every chart has four colours, which meet at this longitude and latitude.
CROSS = (-4.2001, 50.3001)
COLOURS = np.array([[255, 0, 0], [0, 160, 0], [0, 0, 255], [255, 255, 255]], np.uint8)
HALF_EQUATOR = np.pi * 6378137
MAP_GRID = 32630
# The level of the viewer's tiles that is looked at, and the metres in one of its pixels.
LEVEL, PIXEL = 6, 1.28


def quarters(epsg, x, y):
    longitude, latitude = Transformer.from_crs(epsg, 4326, always_xy=True).transform(*np.meshgrid(x, y))
    return ((longitude > CROSS[0]) + 2 * (latitude < CROSS[1])).astype(np.uint8)


def geotiff(path, epsg=3857, cell=1.5, bands=3, late_palette=False, **options):
    """A chart of about a kilometre, whose size is no multiple of its blocks'. One band has a palette."""
    width, height = 701, 683
    x, y = Transformer.from_crs(4326, epsg, always_xy=True).transform(*CROSS)
    west, north = x - 341.3 * cell, y + 350.6 * cell
    index = quarters(epsg, west + cell * np.arange(0.5, width), north - cell * np.arange(0.5, height))
    frame = rasterio.Affine(cell, 0, west, 0, -cell, north)
    shape = {"width": width, "height": height, "count": bands, "dtype": "uint8"}
    with rasterio.open(path, "w", "GTiff", crs=f"EPSG:{epsg}", transform=frame, **shape | options) as chart:
        if bands == 1:
            if late_palette:
                chart.write(index, 1)
            chart.write_colormap(1, {at: (*colour, 255) for at, colour in enumerate(COLOURS)})
            chart.write(index, 1)
        else:
            chart.write(np.dstack([COLOURS[index], np.full_like(index, 255)]).transpose(2, 0, 1)[:bands])
    return path


def web_tiles(zoom, kind, side=256):
    """The zoom, column, row from the south and picture of each tile within 300 m of the cross."""
    size = 2 * HALF_EQUATOR / 2**zoom
    middle = np.add(Transformer.from_crs(4326, 3857, always_xy=True).transform(*CROSS), HALF_EQUATOR)
    columns, rows = (range(int((at - 470) // size), int((at + 470) // size) + 1) for at in middle)
    steps = np.arange(0.5, side) / side
    # Noise makes the pictures longer than a page of the database.
    noise = np.random.default_rng(1).integers(0, 4, (side, side, 3), np.uint8)
    for column in columns:
        for row in rows:
            x, y = (column + steps) * size - HALF_EQUATOR, (row + 1 - steps) * size - HALF_EQUATOR
            out = io.BytesIO()
            Image.fromarray(COLOURS[quarters(3857, x, y)] ^ noise).save(out, kind)
            yield zoom, column, row, out.getvalue()


PLAIN = "CREATE TABLE tiles (zoom_level integer, tile_column integer, tile_row integer, tile_data blob);"
ADD_PLAIN = ["INSERT INTO tiles (zoom_level, tile_column, tile_row, tile_data) VALUES (:z, :x, :y, :data)"]
LAYOUTS = {
    "plain": (PLAIN, ADD_PLAIN),
    "small pages, other columns": (
        """PRAGMA page_size = 512; PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL;
        CREATE TABLE "Tiles" (id INTEGER PRIMARY KEY, -- a comment, (with brackets)
            [Tile_Data] BLOB, made DECIMAL(10, 2), "tile_row" TEXT, `tile_column`, zoom_level INT NOT NULL,
            UNIQUE (zoom_level, tile_column, tile_row));""",
        ADD_PLAIN,
    ),
    "map and images": (
        """CREATE TABLE grids (zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, grid BLOB);
        CREATE TABLE map (zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, tile_id TEXT, grid_id TEXT);
        CREATE TABLE images (tile_data BLOB, tile_id TEXT);
        CREATE UNIQUE INDEX images_id ON images (tile_id);
        CREATE VIEW tiles AS SELECT map.zoom_level AS zoom_level, map.tile_column AS tile_column,
            map.tile_row AS tile_row, images.tile_data AS tile_data
            FROM map JOIN images ON images.tile_id = map.tile_id;""",
        [
            "INSERT INTO map VALUES (:z, :x, :y, 'id' || :id, NULL)",
            "INSERT INTO images VALUES (:data, 'id' || :id)",
        ],
    ),
    "no row ids": (
        """PRAGMA page_size = 65536;
        CREATE TABLE shallow (data_id integer, tile_row integer, zoom_level integer, tile_column integer,
            PRIMARY KEY (zoom_level, tile_column, tile_row)) WITHOUT ROWID;
        CREATE TABLE blobs (data_id integer primary key, tile_data blob);
        CREATE VIEW tiles AS SELECT zoom_level, tile_column, tile_row, tile_data FROM shallow JOIN blobs USING (data_id);""",
        ["INSERT INTO shallow VALUES (:id, :y, :z, :x)", "INSERT INTO blobs VALUES (:id, :data)"],
    ),
    "pictures in an index": (
        "PRAGMA page_size = 1024;"
        + PLAIN[:-2]
        + ", PRIMARY KEY (tile_row, tile_column, zoom_level)) WITHOUT ROWID;",
        ADD_PLAIN,
    ),
}


def mbtiles(path, tiles, layout="plain"):
    schema, inserts = LAYOUTS[layout]
    rows = [dict(zip(["z", "x", "y", "data"], tile, strict=True), id=at) for at, tile in enumerate(tiles)]
    with closing(sqlite3.connect(path)) as database:
        database.executescript(schema)
        for insert in inserts:
            database.executemany(insert, rows)
        database.commit()
    return path


@pytest.fixture(scope="module")
def line(swathe, tmp_path_factory):
    folder = tmp_path_factory.mktemp("line")
    swathe("simulate", "-f", "jsf", "-o", folder, "--lines", 1, "--length", 20, "--samples", 128)
    return folder / "line-001.jsf"


@pytest.fixture
def drawn_chart(serve, line, tmp_path):
    """Gives the viewer's tile that holds the cross, the colours that it should have, and the page's problems."""

    def run(chart):
        ask = serve(line, "--contacts", tmp_path / "contacts.geojson", "--chart", chart)
        assert finished(ask)["grid"]["epsg"] == MAP_GRID
        x, y = Transformer.from_crs(4326, MAP_GRID, always_xy=True).transform(*CROSS)
        column, row = int(x // (256 * PIXEL)), int(-y // (256 * PIXEL))
        tile = Image.open(io.BytesIO(ask(f"/api/chart/{LEVEL}/{column}/{row}"))).convert("RGBA")
        steps = np.arange(0.5, 256)
        right = COLOURS[quarters(MAP_GRID, (256 * column + steps) * PIXEL, -(256 * row + steps) * PIXEL)]
        return np.asarray(tile, int), right, finished(ask)["problems"]

    return run


def check(tile, right, problems):
    """All the tile is opaque and of the right colour, but for a line of a pixel or so along each border."""
    assert len(np.unique(right.reshape(-1, 3), axis=0)) == 4
    assert problems == [] and (tile[..., 3] == 255).all()
    errors = np.abs(tile[..., :3] - right).max(axis=2)
    assert np.median(errors) <= 4 and (errors > 128).sum() < 2 * 256


@pytest.mark.parametrize(
    "options",
    [
        {"bands": 1, "compress": "lzw", "epsg": 4326, "cell": 1.5e-5},
        {"bands": 1, "compress": "packbits", "nbits": 4, "epsg": 32629, "cell": 1.0},
        {"bands": 1, "compress": "deflate", "predictor": 2, "tiled": True, "endianness": "big"},
        {"bands": 1, "late_palette": True},
        {"compress": "jpeg", "photometric": "ycbcr", "tiled": True},
        {"compress": "jpeg", "bigtiff": "yes"},
        {"compress": "webp", "tiled": True},
        {"compress": "lzw", "predictor": 2, "interleave": "band"},
        {"bands": 4},
    ],
    ids=lambda options: "-".join(map(str, options.values())),
)
def test_a_geotiff_lies_in_its_place(drawn_chart, tmp_path, options):
    check(*drawn_chart(geotiff(tmp_path / "chart.tif", **options)))


def test_an_overview_serves_where_it_is_fine_enough(drawn_chart, tmp_path):
    path = geotiff(tmp_path / "chart.tif", cell=0.8, tiled=True)
    with rasterio.open(path, "r+") as chart:
        chart.build_overviews([2, 16])
    # Only the overviews now have the colours.
    with rasterio.open(path, "r+") as chart:
        chart.write(np.zeros((3, chart.height, chart.width), np.uint8))
    tile, right, _ = drawn_chart(path)
    on_chart = tile[..., 3] == 255
    assert (
        on_chart.mean() > 0.2 and (np.abs(tile[..., :3] - right)[on_chart].max(axis=1) > 128).sum() < 2 * 256
    )


@pytest.mark.parametrize("kind", ["PNG8", "JPEG"])
def test_gdals_mbtiles_lies_in_its_place(drawn_chart, tmp_path, kind):
    path = tmp_path / "chart.mbtiles"
    rasterio.shutil.copy(
        geotiff(tmp_path / "chart.tif"), path, driver="MBTiles", tile_format=kind, resampling="nearest"
    )
    check(*drawn_chart(path))


@pytest.mark.parametrize(
    ("layout", "kind", "zoom", "side"),
    [
        ("small pages, other columns", "png", 16, 256),
        ("map and images", "png", 15, 512),
        ("no row ids", "webp", 16, 256),
        ("pictures in an index", "jpeg", 16, 256),
    ],
)
def test_every_layout_of_mbtiles_is_read(drawn_chart, tmp_path, layout, kind, zoom, side):
    # The tiles on the other side of the world are enough for a tree of several pages.
    elsewhere = [(20, column, 0, b"never read") for column in range(300)]
    check(*drawn_chart(mbtiles(tmp_path / "chart.db", [*elsewhere, *web_tiles(zoom, kind, side)], layout)))


def test_a_coarser_level_fills_in_and_a_damaged_tile_is_reported(drawn_chart, tmp_path):
    coarse, fine = list(web_tiles(15, "png")), list(web_tiles(16, "png"))
    check(*drawn_chart(mbtiles(tmp_path / "patchy.mbtiles", [*coarse, *fine[::2]])))
    broken = [(*tile[:3], tile[3][: 99 if at % 2 else None]) for at, tile in enumerate(fine)]
    tile, _, (problem,) = drawn_chart(mbtiles(tmp_path / "broken.mbtiles", broken))
    assert re.search(r"broken.mbtiles: the tile at zoom 16, column \d+, row \d+: its PNG is damaged", problem)
    assert 0 < (tile[..., 3] == 255).mean() < 1


def test_a_chart_that_cannot_be_shown_is_refused_with_the_cause(swathe, line, tmp_path):
    whole = mbtiles(tmp_path / "whole", web_tiles(16, "png")).read_bytes()
    # The second page is the root of the tiles. This one is its own last child.
    circle = bytearray(whole)
    circle[4096 : 4096 + 12] = bytes([5, 0, 0, 0, 0, 16, 0, 0, 0, 0, 0, 2])
    tiff = geotiff(tmp_path / "whole.tif").read_bytes()
    for name, content in [
        ("cut", whole[:50_000]),
        ("circle", circle),
        ("text", b"a chart"),
        ("cut.tif", tiff[:3000]),
    ]:
        (tmp_path / name).write_bytes(content)
    mbtiles(tmp_path / "empty", [])
    mbtiles(tmp_path / "vector", [(0, 0, 0, b"\x1f\x8b\x08")])
    mbtiles(tmp_path / "open", [])
    (tmp_path / "open-wal").write_bytes(b"more")
    geotiff(tmp_path / "depths.tif", dtype="float32")
    geotiff(tmp_path / "lzma.tif", compress="lzma")
    causes = {
        "cut": "cut short",
        "circle": "damaged at page 2",
        "text": "not a GeoTIFF or MBTiles",
        "cut.tif": "cut short",
        "empty": "no tiles",
        "vector": "vector tile",
        "open": "-wal file",
        "depths.tif": "not a picture",
        "lzma.tif": "compression",
    }
    for name, cause in causes.items():
        refusal = swathe("view", line, "--no-browser", "--chart", tmp_path / name, status=1).stderr
        assert f"{name}: " in refusal and cause in refusal, refusal


def test_the_page_shows_the_chart_beneath_the_map(view, line, tmp_path):
    page = view(line, "--chart", mbtiles(tmp_path / "chart.mbtiles", web_tiles(17, "png")))
    settled(page)
    for layer in ("Side-scan", "Tracks"):
        page.get_by_role("checkbox", name=layer).uncheck()
    for _ in range(100):
        grey, corner = picture(page, "#map")
        if (grey[200:-40] > 22).mean() > 0.99:
            break
    red = np.abs(grey - 76) < 3
    page.mouse.move(*(corner + [np.flatnonzero(red.sum(axis) > 100).max() + 0.5 for axis in (0, 1)]))
    expect(page.locator("#place-readout")).to_contain_text("N")
    north, west = re.match(r"(\S+)° N +(\S+)° W", page.locator("#place-readout").text_content()).groups()
    assert Geod(ellps="WGS84").inv(-float(west), float(north), *CROSS)[2] < 2
