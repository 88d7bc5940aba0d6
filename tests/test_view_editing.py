"""Editing in the viewer: what the page saves, what `map` then makes of it, and what outlasts a kill."""

import io
import re
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http.client import HTTPException
from zlib import crc32

import numpy as np
import pytest
import rasterio
import tomllib
from PIL import Image
from playwright.sync_api import expect
from viewer_tools import drag, drawn, finished, picture, settled, shows

pytest_plugins = ["viewer_tools"]
REJECTED = 32


@pytest.fixture(scope="module")
def sounded(swathe, tmp_path_factory):
    """Two short multibeam lines that overlap."""
    folder = tmp_path_factory.mktemp("sounded")
    options = ["--data", "soundings", "--lines", 2, "--spacing", 20, "--length", 40, "--beams", 64]
    swathe("simulate", "-f", "s7k", "-o", folder, *options)
    return sorted(folder.glob("*.s7k"))


def done(page, text):
    expect(page.locator("#saved")).to_have_text(re.compile(f"Saved: {text}"))
    settled(page)


def rows(tmp_path):
    return (tmp_path / "swathe-edits.txt").read_text().splitlines()[1:]


def tiles(ask, name):
    """The pixels of every tile of one layer, at its finest."""
    layer = next(layer for layer in finished(ask)["layers"] if layer["name"].startswith(name))
    west, south, east, north = (int(edge // (256 * layer["cell"])) for edge in layer["extent"])
    found = {}
    for x, y in np.ndindex(east - west + 1, north - south + 1):
        png = ask(f"/api/layers/{layer['number']}/0/{west + x}/{-(south + y) - 1}")
        pixels = np.asarray(Image.open(io.BytesIO(png)).convert("RGBA"), int)
        if pixels[..., 3].any():
            found[west + x, south + y] = pixels
    return found


def test_a_cluster_is_rejected_and_map_leaves_out_just_that(view, swathe, sounded, tmp_path):
    lines = [shutil.copy(line, tmp_path) for line in sounded]
    page = view(*lines)
    settled(page)
    x, y = picture(page, "#map")[1] + [255.0, 330.0]

    def cut(page):
        page.get_by_role("button", name="Slice", exact=True).click()
        page.mouse.click(x - 70, y - 50)
        page.mouse.click(x + 70, y + 50)
        expect(page.locator("#slice canvas")).to_have_attribute("aria-label", re.compile("least depth"))
        return page.locator("#slice canvas")

    def select(canvas):
        expect(canvas).to_have_attribute("aria-busy", "false")
        box = canvas.bounding_box()
        drag(page, (box["x"] + 250, box["y"] + 5), (box["x"] + 330, box["y"] + box["height"] - 5))
        return int(re.match(r"(\d+) soundings selected", page.locator("#slice-hint").text_content())[1])

    canvas = cut(page)
    expect(page.locator("#slice-key")).to_contain_text("line-001.s7kline-002.s7k")
    count = select(canvas)
    page.keyboard.press("r")
    done(page, f"reject {count} soundings")
    written = rows(tmp_path)
    page.keyboard.press("Control+z")
    done(page, "undo")
    assert rows(tmp_path) == []
    page.keyboard.press("Control+y")
    done(page, "redo")
    assert rows(tmp_path) == written
    page.close()
    page.process.kill()

    # They are still rejected after a restart. What is restored and designated there is then undone.
    page = view(*lines)
    settled(page)
    canvas = cut(page)
    for key, verdict in [("a", f"restore {count} soundings"), ("d", "designate 1 sounding")]:
        assert select(canvas) == count
        page.keyboard.press(key)
        done(page, verdict)
    assert rows(tmp_path)[-1].startswith("designate")
    for _ in range(2):
        page.get_by_role("button", name="Undo").click()
    done(page, "undo restore")

    def gridded(name, *arguments):
        swathe("map", "-o", tmp_path / name, "-r", 1, *arguments)
        with rasterio.open(tmp_path / name / "bathymetry.tif") as raster:
            band = next(
                at for at, text in enumerate(raster.descriptions, 1) if re.search("count|density", text)
            )
            return raster.read(band, masked=True).sum()

    def table(*arguments):
        swathe("convert", "-o", tmp_path / "soundings.csv", "--overwrite", *arguments)
        return np.genfromtxt(
            tmp_path / "soundings.csv", delimiter=",", names=True, dtype=None, encoding="utf-8"
        )

    plain = table(*lines)
    edited = table("--project", tmp_path / "swathe-project.toml")
    rejected = edited["flag"] & REJECTED > 0
    assert rejected.sum() == count > 10 and (edited["flag"] & ~REJECTED == plain["flag"]).all()
    # A cluster, and not soundings from all over the lines.
    assert np.ptp(edited["latitude"][rejected]) * 111e3 < 12
    (tmp_path / "port.tid").write_text(
        "--------\n2024/06/12 08:00 1.5\n2024/06/12 09:00 1.6\n2024/06/12 10:00 1.7\n"
    )
    renamed = [shutil.copy(line, tmp_path / f"renamed-{at}.s7k") for at, line in enumerate(lines)]
    later = [*renamed, "--tide", tmp_path / "port.tid", "--edits", tmp_path / "swathe-edits.txt"]
    assert (table(*later)["flag"] == edited["flag"]).all()
    assert gridded("later", *later) == (plain["flag"] == 0).sum() - (plain["flag"][rejected] == 0).sum()


def test_the_bottom_is_redrawn_pings_are_left_out_and_settings_are_saved(view, towed_lines, tmp_path):
    project = tmp_path / "job.toml"
    notes = (
        '# Job 7\nversion = 1\n\n# By the log\n[[line]]\nfiles = "line-001.jsf"\nlayback = 30  # a guess\n'
    )
    project.write_text(notes)
    page = view(towed_lines.folder, "--project", project, "-r", 1)
    settled(page)
    corner = picture(page, "#waterfall")[1]

    def hovered(pixel):
        drawn(page)
        page.mouse.move(*(corner + pixel))
        text = page.locator("#ping-readout").text_content()
        return int(text.split()[1]), float(re.search(r"altitude (\S+)", text)[1])

    page.keyboard.press("b")
    ping, tracked = hovered([200, 300])
    drag(page, corner + [400, 400], corner + [400, 200])
    done(page, "redraw")
    altitude = float(re.search(r" altitude=(\S+)", rows(tmp_path)[0])[1])
    assert hovered([201, 300]) == (ping, pytest.approx(altitude, abs=0.06)) and altitude > tracked + 2
    page.keyboard.press("x")
    first, last = hovered([200, 500])[0], hovered([200, 450])[0]
    drag(page, corner + [200, 500], corner + [200, 450])
    done(page, f"leave out {last - first + 1} pings")
    assert re.match(f"leave-out .* ping={first} .* last-ping={last} ", rows(tmp_path)[-1])
    assert hovered([201, 498])[0] > last

    expect(page.locator("#layback")).to_have_value("30")
    for field, text in [("#layback", "42,5"), ("#heading_offset", "-1.5")]:
        page.fill(field, text)
        page.keyboard.press("Enter")
    done(page, "heading offset")
    both = (shows(page, "#map", 0.1) > 60).mean()
    page.get_by_label("Use line-002.jsf").uncheck()
    done(page, "switch off")
    assert (shows(page, "#map", 0.05) > 60).mean() != pytest.approx(both, abs=0.01)
    text = project.read_text()
    assert all(comment in text for comment in ["# Job 7", "# By the log", "42.5  # a guess"])
    assert tomllib.loads(text) == {
        "version": 1,
        "edits": "swathe-edits.txt",
        "line": [
            {"files": "line-001.jsf", "layback": 42.5, "heading-offset": -1.5},
            {"files": "line-002.jsf", "leave-out": True},
        ],
    }
    page.keyboard.press("Control+z")
    expect(page.get_by_label("Use line-002.jsf")).to_be_checked()


@pytest.mark.parametrize("layer", ["Density", "Side-scan", "Coverage"])
def test_a_mended_map_is_the_map_that_a_new_run_makes(serve, sounded, towed_lines, tmp_path, layer):
    inputs = sounded if layer == "Density" else [towed_lines.folder]
    arguments = [*inputs, "--contacts", tmp_path / "contacts.geojson", "-r", 0.5]

    def seen(ask):
        # A new run fits the gain again, so its mosaic is the same only in where it has echoes.
        bands = slice(3, 4) if layer == "Side-scan" else slice(4)
        return {key: crc32(pixels[..., bands].tobytes()) for key, pixels in tiles(ask, layer).items()}

    ask = serve(*arguments)
    before, whole = tiles(ask, layer), seen(ask)
    edit = ask("/api/edits", "POST", {"kind": "leave-out", "line": 0, "pings": [60, 140]})
    assert whole != seen(ask) == seen(serve(*arguments))
    ask("/api/edits/undo", "POST", edit)
    after = tiles(ask, layer)
    assert before.keys() == after.keys() and all((before[key] == after[key]).all() for key in before)


def test_two_viewers_lose_no_edit_and_a_kill_loses_at_most_one(serve, swathe, sounded, tmp_path):
    arguments = [sounded[0], "--contacts", tmp_path / "contacts.geojson"]
    viewers = [serve(*arguments), serve(*arguments)]
    answered, busy = [[], []], threading.Event()

    def work(beam):
        finished(viewers[beam])
        with suppress(OSError, HTTPException):
            for ping in range([100, 12][beam]):
                viewers[beam](
                    "/api/edits", "POST", {"kind": "reject", "soundings": [[0, ping, 10 + beam, 0]]}
                )
                answered[beam].append(ping)
                if (beam, ping) == (0, 8):
                    busy.set()

    with ThreadPoolExecutor() as pool:
        jobs = [pool.submit(work, beam) for beam in (0, 1)]
        assert busy.wait(60)
        viewers[0].process.kill()
        [job.result() for job in jobs]
    kept = [sum(f"beams={10 + beam} " in row for row in rows(tmp_path)) for beam in (0, 1)]
    assert kept[0] - len(answered[0]) in (0, 1) and kept[1] == len(answered[1]) == 12
    swathe("check", "--project", tmp_path / "swathe-project.toml")


def test_what_cannot_be_saved_is_refused_and_nothing_is_written(serve, sounded, tmp_path):
    ask = serve(sounded[0], "--contacts", tmp_path / "contacts.geojson", "--layback", 5)
    finished(ask)
    assert b"command line" in ask("/api/lines/0/settings", "POST", {"layback": 9}, status=400)
    ask("/api/lines/0/settings", "POST", {"heading_offset": 999}, status=400)
    ask("/api/edits", "POST", {"kind": "leave-out", "line": 0, "pings": [0, 10**9]}, status=404)
    ask("/api/edits", "POST", {"kind": "bottom", "line": 0, "corners": [[0, -5], [9, 5]]}, status=400)
    ask("/api/slice", "POST", {"from": [0, 0], "to": [0, 0], "width": 1}, status=400)
    edit = {"kind": "leave-out", "line": 0, "pings": [0, 9]}
    for path, body in [("/api/edits", edit), ("/api/lines/0/settings", {"on": False})]:
        ask(path, "POST", body, status=403, Origin="http://example.test")
    assert not list(tmp_path.iterdir())
    (tmp_path / "swathe-edits.txt").write_text("swathe edits 2\n")
    assert b"version 2" in ask("/api/edits", "POST", edit, status=409)
    assert (tmp_path / "swathe-edits.txt").read_text() == "swathe edits 2\n"
