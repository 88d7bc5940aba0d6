"""Editing in the viewer: what the page saves, what `map` then makes of it, and what outlasts a kill."""

import re
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http.client import HTTPException

import numpy as np
import pytest
import rasterio
import tomllib
from playwright.sync_api import expect
from viewer_tools import drag, drawn, finished, picture, settled, shows, survey_middle

pytest_plugins = ["viewer_tools"]
REJECTED = 32


def done(page, text):
    expect(page.locator("#saved")).to_have_text(re.compile(f"Saved: {text}"))
    settled(page)


def rows(tmp_path):
    return (tmp_path / "swathe-edits.txt").read_text().splitlines()[1:]


def cut(page, middle):
    """Opens a slice through a point of the map, and gives its canvas."""
    page.get_by_role("button", name="Slice", exact=True).click()
    page.mouse.click(*(middle - [70, 50]))
    page.mouse.click(*(middle + [70, 50]))
    expect(page.locator("#slice canvas")).to_have_attribute("aria-label", re.compile("least depth"))
    return page.locator("#slice canvas")


def select(canvas, left=250, width=80):
    """Drags a box from the top of the slice to its foot, and gives the number of soundings in that."""
    box, page = canvas.bounding_box(), canvas.page
    drag(page, (box["x"] + left, box["y"] + 5), (box["x"] + left + width, box["y"] + box["height"] - 5))
    hint = page.locator("#slice-hint").text_content().replace(",", "")
    return int(re.match(r"(\d+) soundings? selected", hint)[1])


def followed(canvas):
    expect(canvas).to_have_attribute("aria-busy", "false")
    return canvas


def test_a_cluster_is_rejected_and_map_leaves_out_just_that(view, swathe, sounded, tmp_path):
    lines = [shutil.copy(line, tmp_path) for line in sounded]
    page = view(*lines)
    settled(page)
    middle = survey_middle(page)
    canvas = cut(page, middle)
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
    canvas = cut(page, middle)
    for key, verdict in [
        ("a", f"restore {count} soundings"),
        ("d", "designate 1 sounding"),
        ("a", "restore 1 sounding"),
    ]:
        assert select(followed(canvas)) == count
        page.keyboard.press(key)
        done(page, verdict)
    assert [row.split()[0] for row in rows(tmp_path)[-2:]] == ["designate", "restore"]
    for _ in range(3):
        page.get_by_role("button", name="Undo").click()
    done(page, f"undo restore {count}")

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


def test_pings_that_are_left_out_go_from_the_end_of_the_waterfall(view, sample):
    page = view(sample("jsf"), "-r", 1)
    settled(page)
    page.keyboard.press("[")
    drawn(page)
    grey, corner = picture(page, "#waterfall")
    last = np.flatnonzero(grey[30:, 200] > 40).min() + 40
    page.mouse.move(*(corner + [200, last]))
    expect(page.locator("#ping-readout")).to_contain_text("ping 4")
    page.keyboard.press("x")
    drag(page, corner + [200, last + 20], corner + [200, last + 220])
    done(page, "leave out")
    grey = picture(page, "#waterfall")[0]
    for beyond in range(10, 100, 20):
        page.mouse.move(*(corner + [200, np.flatnonzero(grey[30:, 200] > 40).min() + 30 - beyond]))
        expect(page.locator("#ping-readout")).to_have_text("", timeout=2000)


def test_a_selection_outlasts_the_slice_following_the_last_edit(view, sounded):
    page = view(*sounded)
    settled(page)
    canvas, held = cut(page, survey_middle(page)), []
    select(canvas, 100, 30)
    page.route("**/api/slice", lambda route: held.append(route), times=1)
    page.keyboard.press("r")
    done(page, "reject")
    count = select(canvas, 300, 30)
    held[0].continue_()
    followed(canvas)
    page.keyboard.press("r")
    done(page, f"reject {count} soundings")


def test_two_pages_share_their_edits_and_a_kill_loses_at_most_the_one_under_way(view, sounded, tmp_path):
    pages = [view(*sounded), view(*sounded)]
    canvases = []
    for page in pages:
        settled(page)
        canvases.append(cut(page, survey_middle(page)))

    def rejected():
        spans = re.findall(
            r"(\d+)(?:-(\d+))?", ",".join(re.findall(r"beams=(\S+)", "\n".join(rows(tmp_path))))
        )
        return sum(int(last or first) - int(first) + 1 for first, last in spans)

    # Both have selected before either saves, and the first then undoes its own edit alone.
    counts = [select(canvas, left, 30) for canvas, left in zip(canvases, [100, 200], strict=True)]
    for page in pages:
        page.keyboard.press("r")
    for page, count in zip(pages, counts, strict=True):
        done(page, f"reject {count} soundings")
    assert rejected() == sum(counts)
    pages[0].keyboard.press("Control+z")
    done(pages[0], "undo")
    assert rejected() == counts[1]

    # The first program is killed once its page has sent an edit.
    under_way = select(canvases[0], 300, 30)
    with pages[0].expect_request("**/api/edits"):
        pages[0].keyboard.press("r")
        pages[0].kill()
    expect(pages[0].locator("#alert")).to_contain_text("not answering")
    kept = rejected()
    assert kept - counts[1] in (0, under_way)
    select(canvases[0], 450, 30)
    pages[0].keyboard.press("r")
    expect(pages[0].locator("#saved")).to_have_text("Not saved")
    pages[0].close()

    # The other goes on, and a new one shows all that was saved.
    settled(pages[1])
    kept += select(canvases[1], 400, 30)
    pages[1].keyboard.press("r")
    done(pages[1], "reject")
    page = view(*sounded)
    settled(page)
    canvas = cut(page, survey_middle(page))
    everything = select(canvas, 5, 590)
    page.uncheck("#slice-unused")
    assert rejected() == kept <= everything - select(canvas, 5, 590) < kept + 0.02 * everything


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
