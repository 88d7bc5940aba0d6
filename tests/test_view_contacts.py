"""Contacts in the viewer: that they follow their pings, and that no change to one is lost or made by accident."""

import csv
import io
import json
import re
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect
from pyproj import Geod
from viewer_tools import drag, drawn, finished, picture, saved, settled, shows

pytest_plugins = ["viewer_tools"]
GEOD = Geod(ellps="WGS84")


def mark(page, pixel):
    page.keyboard.press("m")
    page.mouse.click(*pixel)
    expect(page.locator("#contact-name")).to_be_focused()


def exported(page):
    return list(csv.DictReader(io.StringIO(page.request.get(page.url + "contacts.csv").text())))


def test_a_contact_changes_only_on_purpose_and_every_change_can_be_undone(view, towed_lines, tmp_path):
    page = view(towed_lines.folder / "line-001.jsf", "-r", 1)
    settled(page)
    corner = picture(page, "#waterfall")[1]

    def after(text):
        expect(page.locator("#saved")).to_have_text(re.compile(f"Saved: {text}"))
        features = saved(page, tmp_path)
        return features[-1]["properties"] if features else None

    mark(page, corner + [450, 300])
    page.keyboard.type("Wreck")
    page.keyboard.press("Enter")
    page.keyboard.press("l")
    drag(page, corner + [450, 240], corner + [450, 360])
    length = after("length")["length"]
    drag(page, corner + [450, 450], corner + [450, 460])
    page.keyboard.press("w")
    drag(page, corner + [440, 300], corner + [460, 300])
    wreck = after("width")
    assert wreck["length"] == length == pytest.approx(6 * wreck["width"], rel=0.05)
    page.keyboard.press("Control+z")
    assert after("undo width") == wreck | {"width": None}
    page.keyboard.press("Control+y")
    page.fill("#contact-class", "Wreck & <gear>")
    wreck = after("class")
    page.get_by_role("button", name="Move", exact=True).click()
    page.mouse.click(*(corner + [120, 400]))
    moved = after("move")
    assert moved["across"] < 0 < wreck["across"] and moved["ping"] < wreck["ping"]
    page.get_by_role("button", name="Delete").click()
    assert after("delete") is None
    for step, wanted in [("delete", moved), ("move", wreck)]:
        page.keyboard.press("Control+z")
        assert after(f"undo {step}") == wanted

    place = saved(page, tmp_path)[0]["geometry"]["coordinates"]
    gpx, kml = (
        ElementTree.fromstring(page.request.get(f"{page.url}contacts.{to}").body()) for to in ("gpx", "kml")
    )
    assert [float(gpx[0].get(axis)) for axis in ("lon", "lat")] == place
    assert [gpx.findtext(f".//{{*}}{tag}") for tag in ("name", "type")] == ["Wreck", "Wreck & <gear>"]
    assert json.loads(f"[{kml.findtext('.//{*}coordinates')}]")[:2] == pytest.approx(place, abs=1e-7)

    for _ in range(4):
        page.keyboard.press("Control+z")
    assert after("undo name")["name"] == "Contact 1"
    page.keyboard.press("Control+z")
    assert after("undo mark") is None

    # In the water column, at the place where it was clicked and with an id of its own.
    page.uncheck("#corrected")
    drawn(page)
    before = picture(page, "#waterfall")[0]
    pixel = np.array([before.shape[1] / 2 + 25, 300])
    mark(page, corner + pixel)
    fish = after("mark contact 2")
    assert 2 < fish["slant_range"] < fish["altitude"] - 2
    drawn(page)
    # The notches of the chosen ping are at the two edges.
    ring = 20 + np.flatnonzero((picture(page, "#waterfall")[0] - before)[300, 20:-20] > 40)
    assert (ring.min() + ring.max()) / 2 == pytest.approx(pixel[0], abs=2)
    expect(page.locator("#contact-picture")).to_have_js_property("naturalWidth", 480)
    grey = picture(page, "#contact-picture")[0]
    assert np.median(grey[10:40, 90:130]) < 0.5 * np.median(grey[10:40, -15:])


def test_a_contact_of_the_first_release_follows_the_layback_or_is_stale(view, serve, towed_lines, tmp_path):
    line, path = towed_lines.folder / "line-001.jsf", tmp_path / "contacts.geojson"
    ask = serve(line, "--contacts", path, "--layback", 0, "-r", 1)
    finished(ask)
    pick = {"line": 0, "channel": "side-scan-0", "corrected": True, "from": {"row": 400.5, "x": 20}}
    ask("/api/contacts", "POST", pick)
    ask.process.kill()
    (feature,) = json.loads(path.read_text())["features"]
    for later in ("slant_range", "width", "class", "least_depth"):
        del feature["properties"][later]
    feature["properties"] |= {"length": 24.27, "diver": "yes"}
    path.write_text(json.dumps({"type": "FeatureCollection", "swathe_contacts": 1, "features": [feature]}))

    page = view(line, "--layback", 15, "-r", 1)
    settled(page)
    (row,) = exported(page)
    place = [float(row["longitude"]), float(row["latitude"])]
    assert GEOD.inv(*feature["geometry"]["coordinates"], *place)[2] == pytest.approx(15, abs=0.7)
    page.get_by_role("button", name="Contact 1").click()
    expect(page.locator("#contact-facts")).to_contain_text(f"{place[1]:.6f}")
    assert (
        row["stale"] == "false"
        and saved(page, tmp_path)[0]["properties"].items() >= feature["properties"].items()
    )
    page.close()
    page.process.kill()

    page = view(towed_lines.folder / "line-002.jsf", "-r", 1)
    settled(page)
    expect(page.locator("#contacts")).to_contain_text("stale")
    assert exported(page) == [row | {"stale": "true"}]


def test_the_least_depth_is_shown_and_stored(view, swathe, sample, tmp_path):
    line = shutil.copy(sample("s7k"), tmp_path)
    # The same seabed's cells are large enough here for their mean to differ from their least depth.
    page = view(line, "-r", 2)
    settled(page)
    grey, corner = picture(page, "#waterfall")
    mark(page, corner + np.array(grey.shape[::-1]) / 2)
    (contact,) = saved(page, tmp_path)
    swathe("convert", line, "-o", tmp_path / "soundings.csv")
    table = np.genfromtxt(tmp_path / "soundings.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
    table = table[table["flag"] == 0]
    place = np.repeat([contact["geometry"]["coordinates"]], len(table), axis=0).T
    away = GEOD.inv(*place, table["longitude"], table["latitude"])[2]
    least = contact["properties"]["least_depth"]
    assert table["depth"][away < 5].min() - 0.01 < least < table["depth"][away < 1.4].min() + 0.01
    expect(page.locator("#contact-facts")).to_contain_text(f"Least depth{least:.2f} m")
    page.mouse.move(*(corner + np.array(grey.shape[::-1]) / 2 + [1, 0]))
    expect(page.locator("#place-readout")).to_contain_text("mean depth")
    readout = re.search(r"least (\S+) m  mean depth (\S+)", page.locator("#place-readout").text_content())
    assert least <= float(readout[1]) < float(readout[2])
    page.get_by_role("checkbox", name="Bathymetry").uncheck()
    for layer, legend in [
        ("Least depth", "least"),
        ("Uncertainty", "95%"),
        ("Density", "Soundings in a cell"),
    ]:
        page.get_by_role("checkbox", name=layer).check()
        expect(page.locator("#legend")).to_contain_text(legend)


def test_a_contact_on_soundings_lies_where_they_do(serve, swathe, sounded, tmp_path):
    (tmp_path / "vessel.toml").write_text("version = 1\n[head]\nforward = 12\npitch = 6\nyaw = 8\n")
    arguments = [sounded[0], "--vessel", tmp_path / "vessel.toml"]
    ask = serve(*arguments, "--contacts", tmp_path / "contacts.geojson")
    finished(ask)
    for across in (-20, 0, 20):
        pick = {"line": 0, "channel": "depths", "corrected": True, "from": {"row": 100.5, "x": across}}
        ask("/api/contacts", "POST", pick)
    swathe("convert", *arguments, "-o", tmp_path / "soundings.csv")
    table = np.genfromtxt(tmp_path / "soundings.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
    features = json.loads((tmp_path / "contacts.geojson").read_text())["features"]
    assert len(features) == 3
    for contact in features:
        own = table[table["ping"] == contact["properties"]["ping"]]
        place = np.repeat([contact["geometry"]["coordinates"]], len(own), axis=0).T
        # There, the beams are up to 1.6 m apart.
        assert GEOD.inv(*place, own["longitude"], own["latitude"])[2].min() < 1


def test_lines_that_are_far_apart_are_each_shown(view, swathe, tmp_path):
    for name, latitude in [("near", 50.3), ("far", 52)]:
        options = ["--data", "side-scan", "--lines", 1, "--length", 60, "--samples", 256]
        swathe("simulate", "-f", "jsf", "-o", tmp_path / name, *options, "--latitude", latitude)
    page = view(tmp_path / "near", tmp_path / "far")
    settled(page)
    shows(page, "#map", 0.15)
    page.keyboard.press("n")
    drawn(page)
    shows(page, "#map", 0.15)
    page.get_by_role("button", name="Fit").click()
    expect(page.locator(".ol-scale-line")).to_contain_text("km")
    page.get_by_role("button", name="Zoom to line").click()
    expect(page.locator(".ol-scale-line")).not_to_contain_text("km")
    evened = shows(page, "#waterfall", 0.3)
    page.check("#recorded")
    drawn(page)
    assert np.abs(shows(page, "#waterfall", 0.1) - evened).mean() > 5
