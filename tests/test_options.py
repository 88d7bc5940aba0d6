"""Each declared option changes the output of each command that takes it, or gives the finding that it is idle."""

import csv
import datetime
import json
import math
import re
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import rasterio
from ntv2 import write_ntv2

SMALL = ["--lines", 2, "--length", 24, "--spacing", 20, "--beams", 48, "--samples", 192]
SURVEYS = {
    "multibeam": ["s7k", "--data", "snippets,water-column", "--spikes", 3],
    "towed": ["jsf", "--data", "dual-side-scan,sub-bottom", "--towed"],
}
# The survey, the command, the output, and the options that make the job what it is.
JOBS = [
    ("multibeam", "map", "maps", []),
    ("multibeam", "convert", "out.csv", []),
    ("multibeam", "convert", "out.geojson", []),
    ("multibeam", "convert", "out.s7k", []),
    ("multibeam", "waterfall", "out.png", ["--show", "wedge"]),
    ("towed", "map", "maps", []),
    ("towed", "convert", "out.csv", ["--table", "pings"]),
    ("towed", "convert", "out.geojson", []),
    ("towed", "convert", "out.sgy", []),
    ("towed", "convert", "out.xtf", []),
    ("towed", "waterfall", "out.png", ["--show", "side-scan"]),
    ("towed", "waterfall", "out.png", ["--show", "sub-bottom"]),
]
# These change no result.
OF_THE_RUN = {
    "--help",
    "--quiet",
    "--output",
    "--overwrite",
    "--jobs",
    "--memory",
    "--scheduler",
    "--project",
}
# A value for each option that takes one. A name with a dot is a file that `write_inputs` makes.
VALUES = {
    "--altitude": "tracked",
    "--band": 1,
    "--blanking": 15,
    "--cable-out": 33,
    "--channel": "sub-bottom-2",
    "--channels": "port-2,sub-bottom",
    "--columns": "time",
    "--contours": 1,
    "--crs": "EPSG:3857",
    "--datum-grid": "osgb.gsb",
    "--db-per-count": 0.2,
    "--default-altitude": 3,
    "--draft": 2.5,
    "--drape-on": "missing.tif",
    "--edits": "survey.edits",
    "--far-range": 30,
    "--fill": 4,
    "--frequency": 400,
    "--gain": 6,
    "--gain-law": "off",
    "--heading-offset": 7,
    "--height": 222,
    "--iho-order": "special",
    "--layback": 17,
    "--max-angle": 30,
    "--max-depth": 21,
    "--max-turn-rate": 0.01,
    "--min-depth": 21,
    "--nav": "nav.csv",
    "--nav-errors": "smrmsg.out",
    "--nav-source": "another",
    "--nav-time": "gps",
    "--nav-tolerance": 900,
    "--near-range": 5,
    "--normalise": "curves",
    "--overlap": "best",
    "--palette": "grey",
    "--pings": "3-8",
    "--priority": 2,
    "--range": 12,
    "--resolution": 3,
    "--separation": 40,
    "--smooth": 0,
    "--sound-speed": 1400,
    "--source-crs": "EPSG:32630",
    "--svp": "cast.csv",
    "--svp-by": "previous",
    "--table": "navigation",
    "--surface": "cube",
    "--tide": "tide.csv",
    "--tide-column": "height",
    "--title": "Another",
    "--tvg": 3,
    "--vessel": "vessel.toml",
    "--width": 222,
}

# What an option needs beside it to show: a track that wanders with a steady pitch, or a grid with holes.
BESIDE = {"--smooth": ["--nav", "nav.csv"], "--steady-pitch": ["--nav", "nav.csv"], "--fill": ["-r", 0.3]}


def write_inputs(swathe, folder):
    """A cast, a tide, a vessel, navigation and edits that all differ from what the survey in `folder` holds."""
    swathe("convert", folder / "raw", "-o", folder / "fixes.csv", "--table", "navigation")
    with open(folder / "fixes.csv") as file:
        fixes = list(csv.DictReader(file))
    rows = [
        f"{fix['time']},{float(fix['longitude']) + 1e-5 * math.sin(row / 3):.8f},{fix['latitude']},1,8,0.1,"
        + (fix["course"] or "0")
        for row, fix in enumerate(fixes)
    ]
    (folder / "nav.csv").write_text("\n".join(["time,longitude,latitude,roll,pitch,heave,heading", *rows]))
    start = datetime.datetime.fromisoformat(fixes[0]["time"][:19])
    times = [start + datetime.timedelta(minutes=minutes) for minutes in range(-60, 120, 10)]
    (folder / "tide.csv").write_text(
        "time,height (m)\n" + "".join(f"{time.isoformat()}Z,3.3\n" for time in times)
    )
    write_ntv2(folder / "osgb.gsb", 2.0, 4.3)
    (folder / "cast.csv").write_text("depth,speed\n0,1500\n5,1480\n60,1450\n")
    (folder / "vessel.toml").write_text("version = 1\n[head]\nforward = 5\nstarboard = 2\ndown = 3\n")
    first = min((folder / "raw").glob("line-001.*"))
    swathe("convert", first, "-o", folder / "pings.csv", "--table", "pings")
    with open(folder / "pings.csv") as file:
        pings = list(csv.DictReader(file))
    line = json.loads(swathe("info", first, "--json").stdout)["files"][0]["fingerprint"]
    start, end = pings[2], pings[len(pings) * 2 // 3]
    pings = f"ping={start['ping']} time={start['time']} last-ping={end['ping']} last-time={end['time']}"
    (folder / "survey.edits").write_text(f"swathe edits 1\nleave-out line={line} {pings}\n")


@pytest.fixture(scope="module")
def surveys(swathe, tmp_path_factory):
    folders = {}
    for name, arguments in SURVEYS.items():
        folders[name] = tmp_path_factory.mktemp(name)
        swathe("simulate", "--format", *arguments, *SMALL, "-o", folders[name] / "raw")
        write_inputs(swathe, folders[name])
    return folders


def declared(swathe, command):
    """Each flag of `command`, with whether it takes a value. `check` shows those that its own help hides."""
    flags = {}
    for page in {command, "check"}:
        for flag, value in re.findall(
            r"^\s+(?:-\w, )?(--[\w-]+)( <)?", swathe(page, "--help").stdout, re.MULTILINE
        ):
            flags[flag] = bool(value)
    return {flag: has_value for flag, has_value in flags.items() if flag not in OF_THE_RUN | {"--json"}}


def content(path):
    """What an output holds, less the record of the options themselves."""
    if not path.is_dir():
        return path.read_bytes()
    held = {}
    for each in sorted(path.rglob("*.*")):
        if each.suffix == ".tif":
            with rasterio.open(each) as raster:
                held[each.name] = (raster.crs.to_epsg(), tuple(raster.transform), raster.read().tobytes())
        elif each.name == "report.html":
            held[each.name] = each.read_text().partition("<h2>Track")[2]
        elif each.suffix != ".toml":
            held[each.name] = each.read_bytes()
    return held


@pytest.mark.parametrize(("survey", "command", "output", "fixed"), JOBS, ids=lambda value: "".join(value))
def test_an_option_changes_the_output_or_is_reported(
    swathe, program, surveys, tmp_path, survey, command, output, fixed
):
    folder = surveys[survey]
    source = min((folder / "raw").glob("line-001.*")) if command == "waterfall" else folder / "raw"

    def run(*option):
        path = Path(tempfile.mkdtemp(dir=tmp_path)) / output
        arguments = [program, command, source, "-o", path, "-j", 1, *fixed, *option]
        done = subprocess.run(
            list(map(str, arguments)), cwd=folder, capture_output=True, text=True, check=False
        )
        return done, content(path) if done.returncode == 0 else None

    def fault(flag, has_value):
        beside = BESIDE.get(flag, [])
        done, held = run(*beside, flag, *([VALUES[flag]] if has_value else []))
        is_idle = re.search(
            rf"makes no use of .*{flag}( |$)|{flag} does not change raw data", done.stderr, re.MULTILINE
        )
        if held is None:
            return None if done.stderr.count("error: ") and "panicked" not in done.stderr else done.stderr
        if held != without[tuple(beside)]:
            return f"{flag} changed the output, and was called idle" if is_idle else None
        is_named = any(
            flag in line or str(VALUES.get(flag, flag)) in line
            for line in set(done.stderr.splitlines()) - said
        )
        return None if is_idle or is_named else f"{flag} changed nothing, unsaid"

    done, plain = run()
    assert done.returncode == 0, done.stderr
    needed = {tuple(BESIDE[flag]) for flag in BESIDE.keys() & declared(swathe, command).keys()}
    without = {(): plain} | {beside: run(*beside)[1] for beside in needed}
    said = set(done.stderr.splitlines())
    flags = {flag: has_value for flag, has_value in declared(swathe, command).items() if flag not in fixed}
    assert len(flags) > 25 and {flag for flag, has_value in flags.items() if has_value} <= VALUES.keys()
    with ThreadPoolExecutor(2) as pool:
        faults = [found for found in pool.map(fault, flags, flags.values()) if found]
    assert not faults, "; ".join(faults)
