"""The layers of the viewer's map: what they show, and that they follow changes without being made again in full."""

import io
import shutil
from zlib import crc32

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from viewer_tools import finished, picture, settled, shows

pytest_plugins = ["viewer_tools"]


def tiles(ask, name):
    """The pixels of every tile of one layer, at its finest."""
    layer = next(layer for layer in finished(ask)["layers"] if layer["name"].startswith(name))
    # The first request for a tile with raw gain has that layer made.
    ask(f"/api/layers/{layer['number']}/0/0/0")
    finished(ask)
    west, south, east, north = (int(edge // (256 * layer["cell"])) for edge in layer["extent"])
    found = {}
    for x, y in np.ndindex(east - west + 1, north - south + 1):
        png = ask(f"/api/layers/{layer['number']}/0/{west + x}/{-(south + y) - 1}")
        pixels = np.asarray(Image.open(io.BytesIO(png)).convert("RGBA"), int)
        if pixels[..., 3].any():
            found[west + x, south + y] = pixels
    return found


def digests(ask, name, bands=slice(4)):
    return {key: crc32(pixels[..., bands].tobytes()) for key, pixels in tiles(ask, name).items()}


def comparable(ask, name):
    """A new run fits the gain again, so its mosaic is the same only in where it has echoes."""
    return digests(ask, name, slice(3, 4) if name in ("Side-scan", "Raw gain") else slice(4))


@pytest.fixture(scope="module")
def scanned(swathe, tmp_path_factory):
    """Two short side-scan lines that overlap."""
    folder = tmp_path_factory.mktemp("scanned")
    swathe(
        "simulate", "-f", "jsf", "-o", folder, "--lines", 2, "--spacing", 50, "--length", 60, "--samples", 256
    )
    return sorted(folder.glob("*.jsf"))


@pytest.mark.parametrize(
    ("layers", "project"),
    [
        (["Density"], ""),
        (["Density", "Least depth"], 'surface = "cube"'),
        (["Side-scan", "Coverage", "Raw gain"], ""),
    ],
    ids=["soundings", "cube", "side-scan"],
)
def test_a_mended_map_is_the_map_that_a_new_run_makes(
    serve, swathe, sounded, scanned, tmp_path, layers, project
):
    lines = sounded if "Density" in layers else scanned
    # No change reaches this line, so the viewer has no need to read it again.
    options = [
        "--lines",
        1,
        "--length",
        10,
        "--beams",
        64,
        "--samples",
        256,
        "--latitude",
        50.304,
        "--seed",
        2,
    ]
    swathe("simulate", "-f", lines[0].suffix[1:], "-o", tmp_path / "far", *options)
    far = (tmp_path / "far" / lines[0].name).rename(tmp_path / f"far{lines[0].suffix}")
    read_once = shutil.copy(far, far.with_stem("read-once"))
    (tmp_path / "swathe-project.toml").write_text(f"version = 1\n{project}\n")
    arguments = ["--contacts", tmp_path / "contacts.geojson", "-r", 0.5]
    ask = serve(*lines, read_once, *arguments)
    before = [digests(ask, layer) for layer in layers]
    read_once.write_bytes(b"")

    def check():
        anew = serve(*lines, far, *arguments)
        assert [comparable(ask, layer) for layer in layers] == [comparable(anew, layer) for layer in layers]
        assert [digests(ask, layer) for layer in layers] != before and finished(ask)["problems"] == []
        anew.process.kill()

    edit = ask("/api/edits", "POST", {"kind": "leave-out", "line": 0, "pings": [60, 140]})
    check()
    ask("/api/edits/undo", "POST", edit)
    ask("/api/lines/1/settings", "POST", {"on": False})
    ask("/api/lines/0/settings", "POST", {"layback": 30})
    check()
    ask("/api/lines/1/settings", "POST", {"on": True})
    ask("/api/lines/0/settings", "POST", {"layback": None})
    assert [digests(ask, layer) for layer in layers] == before


def test_a_line_that_is_off_leaves_the_slice_and_one_that_began_off_comes_on(serve, sounded, tmp_path):
    arguments = [*sounded, "--contacts", tmp_path / "contacts.geojson"]

    def lines_in_slice(ask):
        west, south, east, north = finished(ask)["layers"][0]["extent"]
        content = ask("/api/slice", "POST", {"from": [west, south], "to": [east, north], "width": 5})
        return set(np.frombuffer(content[4 + int.from_bytes(content[:4], "little") :], "<u4")[2::7])

    ask = serve(*arguments)
    assert lines_in_slice(ask) == {0, 1}
    ask("/api/lines/1/settings", "POST", {"on": False})
    assert lines_in_slice(ask) == {0}
    ask = serve(*arguments)
    assert lines_in_slice(ask) == {0}
    ask("/api/lines/1/settings", "POST", {"on": True})
    assert lines_in_slice(ask) == {0, 1}


def test_warnings_follow_a_line_and_the_map_follows_its_project(serve, towed_lines, tmp_path):
    project = tmp_path / "job.toml"
    project.write_text("version = 1\nresolution = 2\n")
    ask = serve(
        towed_lines.folder / "line-001.jsf", "--project", project, "--contacts", tmp_path / "c.geojson"
    )
    assert any("--layback would" in warning for warning in finished(ask)["warnings"])
    ask("/api/lines/0/settings", "POST", {"layback": 30})
    assert not any("--layback would" in warning for warning in finished(ask)["warnings"])
    project.write_text(project.read_text().replace("resolution = 2", "resolution = 4"))
    ask("/api/lines/0/settings", "POST", {"layback": 30})
    assert finished(ask)["layers"][0]["cell"] == 4


def test_the_mosaic_is_shown_with_raw_gain_and_clear_of_the_panel(view, scanned):
    page = view(scanned[0], "-r", 0.5)
    settled(page)
    page.get_by_role("checkbox", name="Tracks").uncheck()
    evened = shows(page, "#map", 0.1)

    # No part of the survey is under the panel.
    panel = page.locator("#layer-panel")
    panel.evaluate("panel => panel.style.opacity = 0")
    assert picture(page, "#layer-panel")[0].max() < 40

    page.get_by_role("checkbox", name="Side-scan").uncheck()
    panel.get_by_role("checkbox", name="Raw gain").check()
    raw = shows(page, "#map", 0.05)
    seabed = (evened > 40) & (raw > 20)
    columns = np.flatnonzero(seabed.sum(axis=0) > 100)

    def unevenness(grey):
        """How much the brightness changes across the swath of this line, which runs north."""
        return np.std([np.median(grey[seabed[:, column], column]) for column in columns])

    assert unevenness(raw) > 2 * unevenness(evened)
    assert np.median(raw[seabed]) == pytest.approx(np.median(evened[seabed]), rel=0.35)
    page.get_by_role("checkbox", name="Coverage").check()
    expect(page.locator("#legend .ends")).to_have_text("0123+")
