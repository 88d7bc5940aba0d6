"""What the viewer's tests share: its page in Chromium, and its server. PYTEST_DONT_REWRITE"""

import http.client
import io
import json
import os
import re
import time
from types import SimpleNamespace

import numpy as np
import pytest
import viewing
from PIL import Image
from playwright.sync_api import expect, sync_playwright

PATIENCE = 60_000
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    if not viewing.find_chromium():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield viewing.launch(playwright)


@pytest.fixture
def view(browser, start, tmp_path):
    """Starts the viewer and opens its page. No page may log an error or ask another host for anything."""
    context, faults = browser.new_context(viewport=viewing.LAPTOP), []
    context.set_default_timeout(PATIENCE)

    def run(*arguments):
        process = start("view", "--no-browser", "--contacts", tmp_path / "contacts.geojson", *arguments)
        url, page = process.stdout.readline().strip(), context.new_page()
        assert url.startswith("http://127.0.0.1:"), process.stderr.read()

        def note(message):
            if message.type == "error":
                faults.append(message.text)

        def kill():
            """Kills the program, after which the page's requests are bound to fail."""
            page.remove_listener("console", note)
            process.kill()

        page.on("console", note)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: request.url.startswith(url) or faults.append(request.url))
        page.goto(url)
        page.process, page.kill = process, kill
        return page

    yield run
    context.close()
    assert faults == []


@pytest.fixture(scope="module")
def towed_lines(swathe, tmp_path_factory):
    """A simulated line that has the block about 22 m to one side, and the truth about the block."""
    folder = tmp_path_factory.mktemp("towed")
    options = ["--data", "side-scan,sub-bottom", "--towed", "--lines", 2, "--spacing", 50, "--length", 170]
    swathe("simulate", "-f", "jsf", "-o", folder, "--samples", 1024, *options)
    features = json.loads((folder / "truth-jsf.geojson").read_text())["features"]
    block = next(feature for feature in features if feature["properties"].get("name") == "block")
    return SimpleNamespace(folder=folder, place=block["geometry"]["coordinates"], **block["properties"])


@pytest.fixture(scope="module")
def sounded(swathe, tmp_path_factory):
    """Two short multibeam lines that overlap."""
    folder = tmp_path_factory.mktemp("sounded")
    options = ["--data", "soundings", "--lines", 2, "--spacing", 20, "--length", 40, "--beams", 64]
    swathe("simulate", "-f", "s7k", "-o", folder, *options)
    return sorted(folder.glob("*.s7k"))


def drawn(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    expect(page.locator("#waterfall")).to_have_attribute("aria-busy", "false")


def settled(page):
    """Waits until everything is read, mapped and drawn."""
    expect(page.locator("#stage")).to_have_text(re.compile("EPSG|Ready"))
    drawn(page)


def picture(page, selector):
    """The brightness of what is on the screen there, and where that is."""
    box = page.locator(selector).bounding_box()
    image = Image.open(io.BytesIO(page.screenshot(clip=box))).convert("L")
    return np.asarray(image, float), np.array([box["x"], box["y"]])


def survey_middle(page):
    """The middle of what the map shows, which lies clear of the panel of layers."""
    cards = page.locator("#left .card")
    cards.evaluate_all("cards => cards.forEach(card => card.style.opacity = 0)")
    grey = shows(page, "#map", 0.05)
    cards.evaluate_all("cards => cards.forEach(card => card.style.opacity = 1)")
    return picture(page, "#map")[1] + np.median(np.argwhere(grey > 60), axis=0)[::-1]


def shows(page, selector, share):
    """Waits until at least that share of it is bright, in many shades."""
    for _ in range(100):
        grey, _ = picture(page, selector)
        if (grey > 60).mean() > share and (np.bincount(grey[grey > 60].astype(int)) > 50).sum() > 40:
            return grey
        page.wait_for_timeout(200)
    pytest.fail(f"{selector} stays empty")


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=2)
    page.mouse.up()


def saved(page, tmp_path):
    expect(page.locator("#contact-saved")).to_have_text("Saved")
    return json.loads((tmp_path / "contacts.geojson").read_text())["features"]


@pytest.fixture
def serve(start):
    """Starts the viewer, and gives a function that makes a request of it."""

    def run(*arguments):
        process = start("view", "--no-browser", *arguments)
        port = int(process.stdout.readline().strip(" /\n").rsplit(":")[-1])

        def ask(path, method="GET", body=None, status=200, **headers):
            connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
            headers = {"Content-Type": "application/json"} | {
                k.replace("_", "-"): v for k, v in headers.items()
            }
            connection.request(method, path, body and json.dumps(body), headers)
            response = connection.getresponse()
            content = response.read()
            assert response.status == status, (path, content)
            return (
                json.loads(content) if response.getheader("Content-Type") == "application/json" else content
            )

        ask.port, ask.process = port, process
        return ask

    return run


def finished(ask):
    for _ in range(600):
        state = ask("/api/state?since=0")
        if not state["stage"]:
            return state
        time.sleep(0.1)
    pytest.fail("the work does not end")
