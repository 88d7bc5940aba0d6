"""The two tutorials, followed as they are written, and held to what they say that they give."""

import json
import re
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any

import laspy
import numpy as np
import pyogrio
import pytest
import rasterio
from conftest import ROOT
from pyproj import Geod, Transformer
from viewer_tools import finished

pytest_plugins = ["viewer_tools"]

# A fenced block, with the name that the text before it says to save it under.
BLOCK = re.compile(r"(?:ave\sthis\sas\s`(\S+)`:\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"-?\d+\.\d+")
TO_GRID = Transformer.from_crs(4326, 25830, always_xy=True)


def numbers(text: str) -> list[float]:
    return [float(number) for number in NUMBER.findall(text)]


def assert_printed(quoted: str, printed: str) -> None:
    """The quoted lines were printed, with their decimal numbers within 0.02."""
    words = NUMBER.split(" ".join(quoted.split()))
    found = re.search(NUMBER.pattern.join(map(re.escape, words)), " ".join(printed.split()))
    assert found, printed
    assert numbers(found[0]) == pytest.approx(numbers(quoted), abs=0.02)


def with_fingerprints(text: str, swathe: Callable[..., Any]) -> str:
    """Fills in the rows of an edits file, as the tutorial tells its reader to."""

    def fingerprint(match: re.Match[str]) -> str:
        (file,) = json.loads(swathe("info", "--json", Path("raw", match[1])).stdout)["files"]
        return str(file["fingerprint"])

    return re.sub(r"FINGERPRINT(?=.* file=(\S+))", fingerprint, text)


def follow(page: str, swathe: Callable[..., Any], view: Callable[[list[str]], None]) -> None:
    """Saves the page's files and runs its commands in the current folder. `view` gets those of the viewer."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    printed = ""
    for name, language, body in BLOCK.findall(text):
        if name:
            Path(name).write_text(with_fingerprints(body, swathe), encoding="utf-8")
        elif language == "text":
            assert_printed(body, printed)
        else:
            assert language == "sh"
            printed = ""
            for program, command, *arguments in map(shlex.split, body.splitlines()):
                assert program == "swathe"
                if command == "view":
                    view(arguments)
                else:
                    printed += swathe(command, *arguments).stdout
    table = text.split("| In `deliver/` |")[1].split("\n\n")[0]
    promised = re.findall(r"`(\S+)`", table)
    assert promised and [name for name in promised if not Path("deliver", name).is_file()] == []


def report(folder: str, heading: str) -> str:
    """The text of a report from that heading on, with a bar behind each cell of a table."""
    page = Path(folder, "report.html").read_text(encoding="utf-8").split(f"{heading}</h2>")[1]
    return re.sub(r"<[^>]*>", "", re.sub(r"</t[dh]>", "|", page))


def row(text: str, start: str) -> list[float]:
    return numbers(next(line for line in text.splitlines() if line.startswith(start)))


def shoals(folder: str) -> list[list[float]]:
    """Least depth, the surface there, easting and northing, the shoalest first."""
    rows = [numbers(line) for line in report(folder, "Shoals").splitlines() if line.count("|") == 7]
    return [cells[:2] + cells[-2:] for cells in rows if cells]


def truth(name: str) -> dict[str, Any]:
    (path,) = Path("raw").glob("truth-*.geojson")
    features = json.loads(path.read_text())["features"]
    target = next(feature for feature in features if feature["properties"]["name"] == name)
    return {**target["properties"], "place": target["geometry"]["coordinates"]}


def test_the_multibeam_tutorial(
    swathe: Callable[..., Any], serve: Callable[..., Any], tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    follow("tutorial-multibeam.md", swathe, lambda arguments: finished(serve(*arguments)))

    before = report("first", "Crossline check")
    assert "Failed" in before and 45 < numbers(before)[0] < 60
    assert row(before, "port 60")[0] == pytest.approx(0.7, abs=0.1)
    assert row(before, "starboard 60")[0] == pytest.approx(-0.7, abs=0.1)
    assert "Passed" in report("second", "Crossline check")

    page = (ROOT / "docs/tutorial-multibeam.md").read_text(encoding="utf-8")
    fish, mast = (numbers(line) for line in page.splitlines() if re.match(r"\| \d", line))
    np.testing.assert_allclose(shoals("second")[:2], [fish, mast], rtol=0, atol=0.02)
    least_depth, _, *place = mast
    assert shoals("deliver")[0] == pytest.approx([least_depth, least_depth, *place], abs=0.02, rel=0)
    assert truth("wreck")["least_depth"] == pytest.approx(15.08, abs=0.005)

    for name in ("bathymetry.tif", "bathymetry.bag"):
        with rasterio.open(Path("deliver", name)) as raster:
            elevation = raster.read(1, masked=True)
            assert "ETRS89 / UTM zone 30N" in raster.crs.to_wkt() and raster.res == (0.5, 0.5)
            assert elevation[raster.index(*place)] == elevation.max() == pytest.approx(-least_depth, abs=0.02)
    assert "depth" in pyogrio.read_info("deliver/contours.geojson")["fields"]
    cloud = laspy.read("deliver/soundings.laz")
    assert set(cloud.classification) == {7, 40}
    assert np.asarray(cloud.z)[cloud.classification == 40].max() == pytest.approx(-least_depth, abs=0.02)


def shift_along_track(folder: str) -> float:
    """How much further north the second line draws the block's shadow than the third does, m."""
    east, north = TO_GRID.transform(*truth("block")["place"])
    steps = np.arange(-15, 15, 0.2)
    middles = []
    for line, shadow in (("002", 2), ("003", -2)):  # metres east of the block
        with rasterio.open(f"{folder}/lines/line-{line}_400khz.tif") as raster:
            grey = np.concatenate(list(raster.sample((east + shadow, north + step) for step in steps)))
        middles.append(steps[np.convolve(255 - grey, np.ones(10), "same").argmax()])
    return float(middles[0] - middles[1])


def test_the_side_scan_tutorial(
    swathe: Callable[..., Any], serve: Callable[..., Any], tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    def mark_the_block(arguments: list[str]) -> None:
        ask = serve(*arguments)
        finished(ask)
        pick = {"line": 1, "channel": "side-scan-0", "corrected": True, "from": {"row": 400.5, "x": -15}}
        ask("/api/contacts", "POST", pick)

    monkeypatch.chdir(tmp_path)
    follow("tutorial-side-scan.md", swathe, mark_the_block)

    swathe("map", "--project", "first/project.toml", "-o", "first-lines", "--each-line")
    assert shift_along_track("first-lines") == pytest.approx(-24, abs=1)
    assert shift_along_track("deliver") == pytest.approx(0, abs=0.5)

    covered = report("second", "areas covered")
    assert row(covered, "100%") == [100.0]
    assert 45 < row(covered, "200%")[0] < 55
    gaps = json.loads(Path("deliver/coverage/sidescan_400khz_gaps.geojson").read_text())["features"]
    assert sum(gap["properties"]["area_m2"] for gap in gaps) == pytest.approx(10, abs=5)

    (contact,) = json.loads(Path("contacts.geojson").read_text())["features"]
    assert contact["properties"]["time"].startswith("2024-06-12T09:03:09")
    assert Geod(ellps="WGS84").inv(*contact["geometry"]["coordinates"], *truth("block")["place"])[2] < 1
    assert {"name", "length", "height"} <= set(pyogrio.read_info("contacts.geojson")["fields"])
    with rasterio.open("deliver/sidescan_400khz.tif") as raster:
        assert (raster.crs.to_epsg(), raster.res, raster.nodata) == (25830, (0.2, 0.2), 0)
