#!/usr/bin/env python3
"""Uses a build of the program as a surveyor would, and checks the results. It needs only Python, on any system.

scripts/try_program.py target/release/swathe
scripts/try_program.py --wine wine --like target/debug/swathe swathe.exe
"""

import argparse
import csv
import json
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import traceback
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# Seconds that any one step may take. An unoptimised build under Wine is slow.
PATIENCE = 900
# A name with what a careless program trips over.
RAW = "Tromsø day 1"
BEAMS = 64
DEPTH = 20
SMALL = ["--lines", 2, "--spacing", 20, "--length", 20, "--beams", BEAMS, "--samples", 256, "--depth", DEPTH]
PNG = b"\x89PNG"
TIFF = b"II"


@dataclass
class Program:
    command: list[str]
    folder: Path

    def run(self, *arguments: object) -> str:
        """What it prints. It must succeed."""
        command = [*self.command, *map(str, arguments)]
        done = subprocess.run(
            command, cwd=self.folder, capture_output=True, encoding="utf-8", timeout=PATIENCE, check=False
        )
        assert done.returncode == 0, f"{arguments} ended with {done.returncode}: {done.stderr}"
        return done.stdout

    @contextmanager
    def started(self, *arguments: object) -> Iterator["subprocess.Popen[str]"]:
        # On Windows an interrupt goes to a whole group.
        own_group = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
        command = [*self.command, *map(str, arguments), "--quiet"]
        with subprocess.Popen(
            command, cwd=self.folder, stdout=subprocess.PIPE, encoding="utf-8", creationflags=own_group
        ) as process:
            try:
                yield process
            finally:
                process.kill()

    def read(self, name: str) -> bytes:
        return (self.folder / name).read_bytes()

    def rows(self, *arguments: object) -> list[dict[str, str]]:
        self.run("convert", *arguments, "-o", "rows.csv", "--overwrite")
        return list(csv.DictReader(self.read("rows.csv").decode().splitlines()))


def address_of(server: "subprocess.Popen[str]") -> str:
    assert server.stdout
    address = server.stdout.readline().strip()
    assert "://127.0.0.1:" in address, f"no address: {address!r}"
    return address


def interrupt(process: "subprocess.Popen[str]") -> int:
    """Presses Ctrl-C, and gives the exit status."""
    process.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGINT))
    return process.wait(PATIENCE)


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.2)


def simulate(program: Program) -> None:
    """Makes the lines of the other trials, and gives one the name that a recorder on Windows would."""
    program.run("simulate", "-f", "s7k", "-o", RAW, "--data", "soundings,snippets", *SMALL)
    program.run("simulate", "-f", "jsf", "-o", RAW, *SMALL)
    program.run("simulate", "-f", "tdy", "-o", "odom", *SMALL)
    (program.folder / RAW / "line-002.s7k").rename(program.folder / RAW / "LINE-002.S7K")


def try_demo(program: Program) -> list[str]:
    """`demo` maps depth, backscatter and side-scan"""
    program.run("demo")
    rasters = [f"swathe-demo/map/{name}.tif" for name in ("bathymetry", "backscatter", "sidescan_400khz")]
    assert all(program.read(raster).startswith(TIFF) for raster in rasters)
    assert b"data:image/png" in program.read("swathe-demo/map/report.html")
    # Each build simulates its own survey, and the last digit of a sine differs between systems.
    return []


def try_map(program: Program) -> list[str]:
    """`map` replaces its outputs, and its project gives the same rasters from another folder"""
    inputs = [f"{RAW}/*.s7k", f"{RAW}/*.jsf"]
    program.run("map", *inputs, "-o", "maps")
    made = program.run("map", *inputs, "-o", "maps", "--overwrite", "--bag", "--contours", 1, "--kmz")
    assert program.read("maps/bathymetry.bag").startswith(b"\x89HDF")
    rasters = [name.replace("\\", "/") for name in made.splitlines() if name.endswith(".tif")]
    assert len(rasters) == 4, made
    for name in (RAW, "maps"):
        shutil.copytree(program.folder / name, program.folder / "moved" / name)
    program.run("map", "--project", "moved/maps/project.toml", "-o", "moved/again")
    for raster in rasters:
        assert program.read(raster) == program.read(raster.replace("maps/", "moved/again/")), raster
    assert not list(program.folder.glob("**/*.part"))
    return [*rasters, "maps/project.toml"]


def try_convert(program: Program) -> list[str]:
    """`convert` finds LINE-002.S7K by *.s7k, and writes every sounding at the seabed's depth"""
    pattern = f"{RAW}/*.s7k"
    assert len(json.loads(program.run("info", pattern, "--json"))["files"]) == 2
    soundings = program.rows(pattern)
    assert len(soundings) == BEAMS * len(program.rows(pattern, "--table", "pings")) > 0
    depths = sorted(float(row["depth"]) for row in soundings)
    assert abs(depths[len(depths) // 2] - DEPTH) < 2
    signatures = {"all.csv": b"", "all.laz": b"LASF", "all.parquet": b"PAR1"}
    for name, signature in signatures.items():
        program.run("convert", pattern, "-o", name)
        assert program.read(name).startswith(signature)
    program.run("convert", f"{RAW}/line-001.s7k", "-o", "line.gsf")
    assert len(program.rows("line.gsf")) == len(program.rows(f"{RAW}/line-001.s7k"))
    return ["all.csv", "all.laz", "line.gsf"]


def try_view(program: Program) -> list[str]:
    """`view` serves its page and tiles, saves edits that `convert` then applies, and ends on Ctrl-C"""
    (program.folder / "viewed").mkdir()
    shutil.copy(program.folder / RAW / "line-001.s7k", program.folder / "viewed")
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with program.started("view", "viewed", "--no-browser") as viewer:
        address = address_of(viewer).rstrip("/")

        def ask(path: str, body: object = None) -> bytes:
            data = None if body is None else json.dumps(body).encode()
            request = urllib.request.Request(address + path, data, {"Content-Type": "application/json"})
            with direct.open(request, timeout=PATIENCE) as response:
                return bytes(response.read())

        def state() -> Any:
            return json.loads(ask("/api/state?since=0"))

        assert b"viewer.js" in ask("/") and ask("/viewer.js")
        wait_until(lambda: not state()["stage"])
        layer = state()["layers"][0]
        west, south, east, north = layer["extent"]
        tile = 256 * layer["cell"]
        column = int((west + east) / 2 // tile)
        row = -int((south + north) / 2 // tile) - 1
        assert ask(f"/api/layers/{layer['number']}/0/{column}/{row}").startswith(PNG)
        # The second replaces the file that the first made.
        for ping in (2, 3):
            ask("/api/edits", {"kind": "reject", "soundings": [[0, ping, 10, 0]]})
        assert interrupt(viewer) == 0
    before = program.rows("viewed/line-001.s7k")
    after = program.rows("viewed/line-001.s7k", "--edits", "viewed/swathe-edits.txt")
    changed = [place for place, row in enumerate(after) if row["flag"] != before[place]["flag"]]
    assert changed == [2 * BEAMS + 10, 3 * BEAMS + 10], changed
    return ["viewed/swathe-edits.txt"]


def recording(program: Program, folder: str) -> str:
    (file,) = (program.folder / folder).iterdir()
    return f"{folder}/{file.name}"


def try_record(program: Program) -> list[str]:
    """`record` gets from `replay` every byte of JSF by TCP and TDY by UDP, and every sounding of 7k by both"""
    streams = [
        (f"{RAW}/line-001.jsf", "jsf"),
        ("odom/line-001.tdy", "tdy"),
        (f"{RAW}/line-001.s7k", "s7k"),
        (f"{RAW}/line-001.s7k", "s7k+udp"),
    ]
    for source, scheme in streams:
        # At the sonar's own pace there are silences between the pings, which the sockets must sit out.
        with program.started("replay", source, "--listen", 0) as replay:
            url = scheme + "://" + address_of(replay).partition("://")[2]
            program.run("record", url, "-o", scheme, "--once", "--idle", 5)
            assert replay.wait(PATIENCE) == 0
        if scheme.startswith("s7k"):
            # A recording has a header and a catalogue of its own.
            depths = [
                [row["depth"] for row in program.rows(file)] for file in (source, recording(program, scheme))
            ]
            assert depths[0] == depths[1], scheme
        else:
            assert program.read(recording(program, scheme)) == program.read(source), scheme
    return []


def try_interrupt(program: Program) -> list[str]:
    """Ctrl-C leaves a recording whole, with its catalogue"""
    with (
        program.started("replay", f"{RAW}/line-001.s7k", "--listen", 0, "--loop") as replay,
        program.started("record", address_of(replay), "-o", "cut") as recorder,
    ):
        wait_until(lambda: any(file.stat().st_size > 50_000 for file in program.folder.glob("cut/*")))
        assert interrupt(recorder) == 0
    records = [json.loads(line) for line in program.run("dump", recording(program, "cut")).splitlines()]
    assert records[-1]["type"] == 7300, records[-1]["type"]
    return []


# Each gives the files that any two builds must write alike.
TRIALS = [try_demo, try_map, try_convert, try_view, try_record, try_interrupt]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("program", type=Path)
    parser.add_argument("--wine", help="the command that runs a Windows program")
    parser.add_argument("--like", type=Path, help="another build, whose outputs must be the same bytes")
    parser.add_argument("--only", nargs="+", help="the names of some trials, such as map or view")
    given = parser.parse_args()
    trials = [
        trial for trial in TRIALS if not given.only or trial.__name__.removeprefix("try_") in given.only
    ]
    failed = 0
    with tempfile.TemporaryDirectory() as tried_in, tempfile.TemporaryDirectory() as compared_in:
        wine = [given.wine] if given.wine else []
        program = Program([*wine, str(given.program.resolve())], Path(tried_in))
        reference = Program([str(given.like.resolve())], Path(compared_in)) if given.like else None
        simulate(program)
        if reference:
            shutil.copytree(tried_in, compared_in, dirs_exist_ok=True)
        for trial in trials:
            try:
                outputs = trial(program)
                print(f"ok: {trial.__doc__}", flush=True)
                if reference and outputs:
                    assert trial(reference) == outputs
                    unlike = [name for name in outputs if program.read(name) != reference.read(name)]
                    assert not unlike, f"these differ from the other build's: {unlike}"
                    print(f"    the same bytes as the other build: {', '.join(outputs)}", flush=True)
            except (AssertionError, OSError, subprocess.SubprocessError):
                print(f"FAILED: {trial.__doc__}\n{traceback.format_exc()}", flush=True)
                failed += 1
    print(f"{len(trials) - failed} passed, {failed} failed")
    return 1 if failed or not trials else 0


if __name__ == "__main__":
    sys.exit(main())
