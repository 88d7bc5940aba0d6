"""The viewer in headless Chromium, worked as a user works it."""

import csv
import io
import os
import re

import numpy as np
import pytest
import rasterio
from playwright.sync_api import expect
from pyproj import Geod, Transformer
from samples import MULTIBEAM_PINGS, SIDE_SCAN_PINGS, recordings
from towed_files import jsf_in_metres
from viewer_tools import drag, drawn, picture, saved, settled, shows, survey_middle

MARKUP = "=1+1 <img src=x onerror=alert(1)> & </title>"
pytest_plugins = ["viewer_tools"]


def deepest_shadow(dark):
    """The column and row of the dark pixel that is furthest from any that is not."""
    while True:
        inner = dark & np.logical_and.reduce([np.roll(dark, by, axis) for by in (1, -1) for axis in (0, 1)])
        if not inner.any():
            return np.argwhere(dark).mean(axis=0)[::-1]
        dark = inner


def hovered_ping(page):
    drawn(page)
    box = page.locator("#waterfall").bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 300)
    return ping_shown(page)


def ping_shown(page):
    drawn(page)
    return int(re.match(r"ping (\d+)", page.locator("#ping-readout").text_content())[1])


@pytest.mark.parametrize("name", ["simulated", *recordings("recorded/scotsman-iver2.xtf")])
def test_the_wreck_is_marked_where_the_mosaic_has_it_and_comes_back(view, swathe, sample, tmp_path, name):
    if name == "simulated":
        swathe("simulate", "-f", "xtf", "-o", tmp_path, "--lines", 2, "--spacing", 36, "--length", 80)
    line = tmp_path / "line-002.xtf" if name == "simulated" else sample(name)
    page = view(line)
    settled(page)
    shows(page, "#map", 0.15)
    shows(page, "#waterfall", 0.5)
    # The thickest part of the wreck's shadow is found in each picture by itself.
    grey, corner = picture(page, "#waterfall")
    page.keyboard.press("m")
    page.mouse.click(*(corner + deepest_shadow(grey < 12)))
    expect(page.locator("#contact-name")).to_be_focused()
    page.keyboard.type("Scotsman")
    page.fill("#contact-text", MARKUP)
    saved(page, tmp_path)
    page.close()
    page.process.kill()

    page = view(line)
    page.get_by_role("button", name="Scotsman", exact=True).click()
    expect(page.locator("#contact-text")).to_have_value(MARKUP)
    expect(page.locator("#contact-picture")).to_have_js_property("naturalWidth", 480)
    (contact,) = saved(page, tmp_path)
    swathe("map", line, "-o", tmp_path / "map")
    (path,) = tmp_path.glob("map/sidescan_*khz.tif")
    with rasterio.open(path) as raster:
        mosaic = raster.read(1)
        column, row = deepest_shadow((mosaic > 0) & (mosaic < 16))
        to_grid = Transformer.from_crs(4326, raster.crs, always_xy=True)
        marked = to_grid.transform(*contact["geometry"]["coordinates"])
        assert np.hypot(*np.subtract(marked, raster.xy(row, column))) < 2

    def download(name):
        with page.expect_download() as started:
            page.get_by_role("link", name=name).click()
        return started.value.path().read_text()

    settled(page)
    (row,) = csv.DictReader(io.StringIO(download("CSV")))
    assert (row["name"], row["note"], row["crs"]) == ("Scotsman", "'" + MARKUP, raster.crs.to_string())
    assert [float(row["easting"]), float(row["northing"])] == pytest.approx(marked, abs=0.01)
    report = page.context.new_page()
    report.set_content(download("Report"))
    expect(report.locator(".note")).to_have_text(MARKUP)
    assert report.locator("img").count() == 1
    shows(report, "img", 0.3)


def test_soundings_give_relief_depths_and_a_profile(view, sample):
    page = view(sample("s7k"))
    settled(page)
    shown = shows(page, "#map", 0.1)
    shows(page, "#waterfall", 0.05)
    expect(page.locator("#legend")).to_contain_text("Metres below")
    x, y = survey_middle(page)
    page.mouse.move(x, y)
    expect(page.locator("#place-readout")).to_contain_text("depth")
    readout = page.locator("#place-readout").text_content()
    latitude, longitude, depth = map(float, re.search(r"(\S+)° N +(\S+)° W.*depth (\S+)", readout).groups())
    truth = np.genfromtxt(sample("s7k").with_name("truth-s7k.csv"), delimiter=",", names=True)
    away = np.hypot((truth["longitude"] + longitude) * 71e3, (truth["latitude"] - latitude) * 111e3)
    assert depth == pytest.approx(np.median(truth["depth"][away < 0.4]), abs=0.3)

    def grid_point(*pixel):
        before = page.locator("#place-readout").text_content()
        page.mouse.move(*pixel)
        expect(page.locator("#place-readout")).not_to_have_text(before)
        text = page.locator("#place-readout").text_content()
        return np.array(re.search(r"(\d+\.\d) E +(\d+\.\d) N", text).groups(), float)

    length = np.hypot(*(grid_point(x - 60, y - 40) - grid_point(x + 60, y + 40)))
    for tool in ("Distance", "Profile"):
        page.get_by_role("button", name=tool).click()
        page.mouse.click(x - 60, y - 40)
        page.mouse.dblclick(x + 60, y + 40)
        if tool == "Distance":
            expect(page.locator("#map-hint")).to_contain_text("Distance")
            assert float(page.locator("#map-hint").text_content().split()[1]) == pytest.approx(
                length, abs=0.3
            )
    expect(page.locator("#profile")).to_be_visible()
    label = page.locator("#profile canvas").get_attribute("aria-label")
    shoalest, deepest = map(float, re.search(r"from (\S+) to (\S+)", label).groups())
    assert truth["depth"].min() - 0.3 < shoalest < deepest < truth["depth"].max() + 0.3
    page.keyboard.press("Escape")

    page.get_by_label("Opacity of Bathymetry").fill("0.4")
    drawn(page)
    faded = picture(page, "#map")[0].mean()
    page.get_by_role("checkbox", name="Bathymetry").uncheck()
    drawn(page)
    assert shown.mean() > faded + 3 > picture(page, "#map")[0].mean() + 6
    for tab, text in [("File", "Raw detections"), ("Records", "7027")]:
        page.get_by_role("tab", name=tab).click()
        expect(page.locator(f"#{tab.lower()}")).to_contain_text(text)
    page.get_by_role("tab", name="Motion").click()
    expect(page.get_by_label("Heave", exact=True)).to_be_visible()


@pytest.mark.parametrize("corrected", [True, False])
def test_a_block_measures_within_a_tenth(view, towed_lines, tmp_path, corrected):
    page = view(towed_lines.folder / "line-001.jsf")
    page.select_option("#palette", "grey")
    page.set_checked("#corrected", corrected)
    settled(page)
    # The cursor's position leads to the block, as it would lead a user who has been told where it is.
    box, geod = page.locator("#waterfall").bounding_box(), Geod(ellps="WGS84")

    def offset(pixel):
        before = page.locator("#place-readout").text_content()
        page.mouse.move(*pixel)
        expect(page.locator("#place-readout")).not_to_have_text(before)
        north, west = re.match(r"(\S+)° N +(\S+)° W", page.locator("#place-readout").text_content()).groups()
        return np.subtract(towed_lines.place, [-float(west), float(north)])

    pixel = np.array([box["x"] + 430, box["y"] + 400])
    for _ in range(2):
        right, down, here = offset(pixel + [40, 0]), offset(pixel + [0, 40]), offset(pixel)
        pixel = pixel + 40 * np.linalg.solve(np.c_[here - right, here - down], here)
    page.mouse.move(*pixel)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -550)
    page.keyboard.up("Control")
    page.wait_for_timeout(200)
    drawn(page)

    grey, corner = picture(page, "#waterfall")
    column, row = (pixel - corner).astype(int)
    dark = grey[row - 3 : row + 4].mean(axis=0) < 0.45 * np.median(grey)
    near = column + np.argmax(dark[column:])
    far = near + np.argmin(dark[near:])
    dark = grey[:, near + 10 : far - 10].mean(axis=1) < 0.45 * np.median(grey)
    top, bottom = row - np.argmin(dark[row::-1]) + 1, row + np.argmin(dark[row:])
    page.keyboard.press("m")
    page.mouse.click(*pixel)
    expect(page.locator("#contact-name")).to_be_focused()
    page.keyboard.press("Enter")
    page.keyboard.press("h")
    drag(page, corner + [near, row], corner + [far, row + 5])
    page.keyboard.press("l")
    drag(page, corner + [near, top], corner + [near, bottom])
    expect(page.locator("#contacts")).to_have_text(re.compile("L .* H "))
    (contact,) = saved(page, tmp_path)
    assert contact["properties"]["height"] == pytest.approx(towed_lines.height, rel=0.1)
    assert contact["properties"]["length"] == pytest.approx(towed_lines.length, rel=0.1)
    assert geod.inv(*contact["geometry"]["coordinates"], *towed_lines.place)[2] < 0.5


def test_keys_scroll_and_the_map_is_linked(view, towed_lines):
    page, blocks = view(towed_lines.folder), set()
    settled(page)
    first = hovered_ping(page)
    page.keyboard.press("ArrowUp")
    second = ping_shown(page)
    page.keyboard.press("End")
    assert first < second < hovered_ping(page)
    page.keyboard.press("Home")
    assert hovered_ping(page) == first

    # The place that the waterfall marks on the map is marked in the waterfall when the map is pointed at.
    shows(page, "#map", 0.15)
    box = page.locator("#waterfall").bounding_box()

    def cross(selector, pointed):
        page.mouse.move(5, 5)
        drawn(page)
        before, corner = picture(page, selector)
        page.mouse.move(*pointed)
        drawn(page)
        return corner + np.argwhere(picture(page, selector)[0] - before > 40).mean(axis=0)[::-1]

    pointed = [box["x"] + 450, box["y"] + 350]
    on_map = cross("#map", pointed)
    assert cross("#waterfall", on_map) == pytest.approx(pointed, abs=5)
    page.keyboard.press("End")
    last = hovered_ping(page)
    page.mouse.click(*on_map)
    expect(page.locator("#scroll")).not_to_have_value("1")
    assert hovered_ping(page) < last

    page.on("request", lambda request: blocks.update(re.findall(r"lines/1/.*blocks/(\d+)", request.url)))
    page.keyboard.press("n")
    expect(page).to_have_title(re.compile("line-002"))
    drawn(page)
    assert "0" in blocks and "6" not in blocks
    page.select_option("#channel", "sub-bottom-0")
    drawn(page)
    assert shows(page, "#waterfall", 0.5).mean() > 150


def test_the_water_column_and_an_echogram_have_views(view, swathe, tmp_path):
    options = [
        "--data",
        "water-column,echograms",
        "--lines",
        1,
        "--length",
        12,
        "--beams",
        64,
        "--samples",
        256,
    ]
    swathe("simulate", "-f", "s7k", "-o", tmp_path, *options)
    page = view(tmp_path / "line-001.s7k")
    for channel in ("echogram-0", "water-column"):
        page.select_option("#channel", channel)
        drawn(page)
        shows(page, "#waterfall", 0.05)
    shows(page, "#fan", 0.03)
    number = int(page.locator("#fan canvas").get_attribute("aria-label").split()[1].rstrip(":"))
    page.keyboard.press(".")
    expect(page.locator("#fan canvas")).to_have_attribute("aria-label", re.compile(f"Ping {number + 1}:"))


@pytest.mark.parametrize(
    ("name", "total", "speed"), [("jsf", SIDE_SCAN_PINGS, 10), ("s7k", MULTIBEAM_PINGS, 4)]
)
def test_a_replayed_stream_is_followed(view, start, sample, tmp_path, name, total, speed):
    replay = start("replay", sample(name), "--listen", 0, "--speed", speed, "--clients", 2)
    url = replay.stdout.readline().strip()
    page, counts = view(url), set()
    expect(page.locator("#waterfall-message")).to_have_text("Waiting for the first ping…")
    start("record", url, "-o", tmp_path / "recorded")  # the second client, which starts the replay
    for _ in range(600):
        counts.update(map(int, re.findall(r"(\d+) pings", page.locator("#lines").text_content())))
        if total in counts:
            break
        page.wait_for_timeout(100)
    assert total in counts and len(counts) > 2
    drawn(page)
    shows(page, "#waterfall", 0.05)
    expect(page.locator("#follow")).to_have_attribute("aria-pressed", "true")
    expect(page.locator("#map-message")).to_be_hidden()
    assert (
        len({page.locator(bar).first.bounding_box()["height"] for bar in ("#left .bar", "#right .bar")}) == 1
    )
    (line,) = page.request.get(page.url + "api/state?since=0").json()["lines"]
    assert np.hypot(*np.subtract(line["track"][-1][-1], line["track"][0][0])) > 5
    expect(page.locator("#layers")).to_contain_text("Bathymetry, live" if "s7k" in name else "kHz, live")
    shows(page, "#map", 0.03)
    if name == "jsf":
        page.get_by_role("checkbox", name="Side-scan").uncheck()
        page.locator("#layers").get_by_role("checkbox", name="Raw gain").check()
        shows(page, "#map", 0.03)


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such name")
def test_states_are_explained_and_text_stays_text(view, tmp_path):
    name = "<img src=x onerror=alert(1)>.jsf"
    (tmp_path / name).write_bytes(jsf_in_metres())
    (tmp_path / "contacts.geojson").write_text('{"swathe_contacts": 2}')
    page = view(tmp_path / name, tmp_path / "<b>lost.xtf")
    settled(page)
    expect(page.locator("#lines")).to_contain_text(name)
    expect(page.locator("#map-message")).to_contain_text("no positions")
    expect(page.locator("#contact-note")).to_contain_text("version 2")
    page.get_by_role("tab", name="File").click()
    expect(page.locator("#file")).to_contain_text("--source-crs")
    page.click("#show-notices")
    expect(page.locator("#notices")).to_contain_text("<b>lost.xtf")
    assert page.locator("img[src=x], b").count() == 0
