"""Speed and memory of swathe, as ratios to `dd` and to the peers that are installed.

    python bench/run.py [--folder DIR] [--only speed|scale|surfaces] [--peer 'mosaic=COMMAND {input}']

It builds the program, simulates its inputs, and prints Markdown. Files are in the cache, and each time is the
median of several runs. `scale` needs about 20 GB of disk. It runs on Linux and macOS.
"""

import argparse
import json
import os
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import kongsberg

ROOT = Path(__file__).resolve().parent.parent
Command = Sequence[object]

# How each format is simulated. Motion is recorded at 50 Hz and pings at 10 Hz.
SOUNDINGS = ("--beams", 512)
SIDE_SCAN = ("--samples", 4096)
FORMATS = {
    "s7k": SOUNDINGS,
    "jsf": SIDE_SCAN,
    "sdf": SIDE_SCAN,
    "sds": SIDE_SCAN,
    "tdy": SOUNDINGS,
    "xtf": SIDE_SCAN,
}
RESOLUTION = {"s7k": 1.0, "jsf": 0.1}
# MB-System's numbers for version 3 of the 7k format, and for .all.
MB_FORMAT = 89
MB_FORMAT_OF_ALL = 58
RECORDING = ROOT.parent / "shared/data/kongsberg/em710-quay.all"


@dataclass
class Cost:
    """What one run took."""

    seconds: float
    megabytes: float


def once(command: Command, folder: Path) -> Cost:
    """Runs `command` in `folder`, with its output in a file there."""
    with open(folder / "stdout", "wb") as out, open(folder / "stderr", "wb") as errors:
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], cwd=folder, stdout=out, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command} failed: {(folder / 'stderr').read_text(errors='replace')[-500:]}")
    return Cost(seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024))


class Bench:
    """One program, and the folder of its inputs and outputs."""

    def __init__(self, program: Path, folder: Path, runs: int) -> None:
        self.program, self.folder, self.runs = program, folder, runs

    def costs(self, commands: Sequence[Command], runs: int) -> list[Cost]:
        """The median time and the most memory of each command. They take turns, so that a busy spell slows
        them alike, and each run writes into an empty folder."""
        rounds, scratch = [], self.folder / "scratch"

        def alone(command: Command) -> Cost:
            shutil.rmtree(scratch, ignore_errors=True)
            scratch.mkdir()
            os.sync()
            return once(command, scratch)

        for _ in range(runs):
            rounds.append([alone(command) for command in commands])
        return [
            Cost(statistics.median(c.seconds for c in own), max(c.megabytes for c in own))
            for own in zip(*rounds, strict=True)
        ]

    def simulate(self, name: str, format: str, *options: object) -> Path:
        """A folder of lines. One that an earlier run left is used again."""
        place = self.folder / name
        if not place.exists():
            making = self.folder / "making"
            shutil.rmtree(making, ignore_errors=True)
            once(
                [self.program, "simulate", "-f", format, "-o", making, *FORMATS[format], *options],
                self.folder,
            )
            for truth in making.glob("truth*"):
                truth.unlink()
            making.rename(place)
        return place

    def line(self, format: str) -> Path:
        """One line of about 306 MB, or for 7k of 215 MB."""
        size = "215MB" if format == "s7k" else "306MB"
        return next(self.simulate(format, format, "--size", size, "--lines", 1).iterdir())

    def map(self, survey: Path, format: str, *options: object) -> Command:
        return [self.program, "map", survey, "-o", "map", "--resolution", RESOLUTION[format], *options]

    def recorded_line(self) -> Path | None:
        """One .all line of about 300 MB, if there is a recording to make it of."""
        line = self.folder / "line.all"
        if not line.exists() and RECORDING.exists():
            kongsberg.repeat(RECORDING, self.folder / "making.all", 300_000_000)
            (self.folder / "making.all").rename(line)
        return line if line.exists() else None

    def mbgrid(self, line: Path, mb_format: int) -> Command:
        datalist = self.folder / f"datalist-{mb_format}.mb-1"
        datalist.write_text(f"{line} {mb_format}\n")
        summary = subprocess.run([self.program, "info", "--json", line], check=True, capture_output=True)
        west, south, east, north = json.loads(summary.stdout)["files"][0]["bounds"]
        area = f"-R{west - 0.001}/{east + 0.001}/{south - 0.0002}/{north + 0.0002}"
        # -G2 is a plain binary grid, which needs nothing of GMT.
        return ["mbgrid", "-I", datalist, "-O", "grid", "-A2", "-F1", "-G2", area, "-E1/1/meters!"]

    def speed(self, extra: dict[str, str]) -> None:
        """Each job on one line."""
        s7k, jsf = self.line("s7k"), self.line("jsf")
        peers: dict[str, list[Command]] = {
            "grid": [self.mbgrid(s7k, MB_FORMAT)],
            "csv": [["mblist", f"-F{MB_FORMAT}", "-I", s7k, "-MA", "-G,", "-ON#JXYz"]],
            "mosaic": [],
        }
        for job, text in extra.items():
            peers[job].append(
                [word.replace("{input}", str(jsf if job == "mosaic" else s7k)) for word in shlex.split(text)]
            )
        jobs: list[tuple[str, str, Path, Command]] = [
            *(
                (f"`info`, {name}", "info", self.line(name), [self.program, "info", self.line(name)])
                for name in FORMATS
            ),
            ("7k to a 1 m grid", "grid", s7k, self.map(s7k, "s7k")),
            ("7k to CSV", "csv", s7k, [self.program, "convert", s7k, "-o", "out.csv"]),
            ("JSF to a 0.1 m mosaic", "mosaic", jsf, self.map(jsf, "jsf")),
            ("The same, best line on top", "best", jsf, [*self.map(jsf, "jsf"), "--overlap", "best"]),
            ("The same, with MBTiles", "tiles", jsf, [*self.map(jsf, "jsf"), "--mbtiles"]),
        ]
        if recorded := self.recorded_line():
            peers["recorded grid"] = [self.mbgrid(recorded, MB_FORMAT_OF_ALL)]
            jobs.append((".all to a 1 m grid", "recorded grid", recorded, self.map(recorded, "s7k")))
        print(
            "| Job | Seconds | MB/s | `dd`, MB/s | Times `dd` | Two threads against one | Resident MB | Peers |"
        )
        print("|---|---|---|---|---|---|---|---|")
        for title, job, file, command in jobs:
            read: Command = ["dd", f"if={file}", "of=/dev/null", "bs=1048576"]
            installed = [peer for peer in peers.get(job, []) if shutil.which(str(peer[0]))]
            threads: list[Command] = [] if job == "info" else [[*command, "-j1"], [*command, "-j2"]]
            runs = 3 * self.runs if job == "info" else self.runs
            dd, cost, *others = self.costs([read, command, *threads, *installed], runs)
            gain = f"{others[0].seconds / others[1].seconds:.2f}" if threads else ""
            against = [
                f"{theirs.seconds / cost.seconds:.1f} times `{peer[0]}`"
                for peer, theirs in zip(installed, others[2:], strict=True)
            ]
            rates = [f"{file.stat().st_size / 1e6 / each.seconds:,.0f}" for each in (cost, dd)]
            cells = [title, f"{cost.seconds:.3f}", *rates, f"{cost.seconds / dd.seconds:.1f}", gain]
            print("|", " | ".join([*cells, f"{cost.megabytes:.0f}", ", ".join(against)]), "|", flush=True)
        (write,) = self.costs([["dd", "if=/dev/zero", "of=out", "bs=1000000", "count=500"]], self.runs)
        print(f"\n`dd` wrote {500 / write.seconds:,.0f} MB/s.\n")

    def scale(self) -> None:
        """Maps of surveys of other sizes and shapes."""
        print("| Survey | Format | MB | Seconds | Time for each byte, against 300 MB | Resident MB |")
        print("|---|---|---|---|---|---|")
        for format in RESOLUTION:
            surveys = {
                "300 MB": ("--size", "300MB"),
                "3 GB": ("--size", "3GB"),
                "one file over 4 GB": ("--size", "4500MB", "--lines", 1),
                "2,000 small files": ("--size", "600MB", "--lines", 2000, "--spacing", 1),
                "two lines 100 km apart": ("--size", "300MB", "--lines", 2, "--spacing", 100_000),
            }
            paces = []
            for number, (title, options) in enumerate(surveys.items()):
                survey = self.simulate(f"{format}-{number}", format, *options)
                size = sum(file.stat().st_size for file in survey.iterdir())
                (cost,) = self.costs([self.map(survey, format)], min(self.runs, 3))
                paces.append(cost.seconds / size)
                cells = [
                    title,
                    format,
                    f"{size / 1e6:,.0f}",
                    f"{cost.seconds:.2f}",
                    f"{paces[-1] / paces[0]:.2f}",
                ]
                print("|", " | ".join([*cells, f"{cost.megabytes:.0f}"]), "|", flush=True)

    def surfaces(self) -> None:
        """CUBE and the deliverables against the mean grid, on overlapping lines."""
        print("| Survey | Options | Seconds | Times the mean grid | Resident MB |")
        print("|---|---|---|---|---|")
        jobs = ["--surface mean", "--surface cube", "--surface cube --bag --contours 1"]
        for number, size in enumerate(("300MB", "3GB")):
            survey = self.simulate(f"s7k-{number}", "s7k", "--size", size)
            costs = self.costs([self.map(survey, "s7k", *job.split()) for job in jobs], min(self.runs, 3))
            for job, cost in zip(jobs, costs, strict=True):
                cells = [size, f"`{job}`", f"{cost.seconds:.2f}", f"{cost.seconds / costs[0].seconds:.1f}"]
                print("|", " | ".join([*cells, f"{cost.megabytes:.0f}"]), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--program", type=Path, help="the program to measure, in place of a new release build"
    )
    parser.add_argument("--folder", type=Path, help="where inputs are made and kept; temporary if not given")
    parser.add_argument("--only", choices=["speed", "scale", "surfaces"])
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument(
        "--peer", action="append", default=[], metavar="JOB=COMMAND", help="JOB is grid, csv or mosaic"
    )
    arguments = parser.parse_args()
    extra = dict(peer.partition("=")[::2] for peer in arguments.peer)
    if not extra.keys() <= {"grid", "csv", "mosaic"}:
        parser.error("a peer's JOB is grid, csv or mosaic")
    if not arguments.program:
        subprocess.run(["cargo", "build", "--release", "--quiet", "-p", "swathe-cli"], cwd=ROOT, check=True)
    program = (
        arguments.program or Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release/swathe"
    )
    with tempfile.TemporaryDirectory() as temporary:
        folder = (arguments.folder or Path(temporary)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        bench = Bench(program.resolve(), folder, arguments.runs)
        if arguments.only in (None, "speed"):
            bench.speed(extra)
        if arguments.only in (None, "scale"):
            bench.scale()
        if arguments.only in (None, "surfaces"):
            bench.surfaces()


if __name__ == "__main__":
    main()
