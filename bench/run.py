"""Speed and memory of swathe, as ratios to `dd` and to the peers that are installed.

    python bench/run.py [--folder DIR] [--only speed|scale|surfaces] [--baseline PROGRAM]
                        [--peer 'mosaic=COMMAND {input}']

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
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import kongsberg

ROOT = Path(__file__).resolve().parent.parent
Command = Sequence[object]

# The sonars of the single lines. Motion is recorded at 50 Hz and pings at 10 Hz.
BEAMS = 512
SAMPLES = 4096
SOUNDINGS = ("--beams", BEAMS)
SIDE_SCAN = ("--samples", SAMPLES)
FORMATS = {
    "s7k": SOUNDINGS,
    "jsf": SIDE_SCAN,
    "sdf": SIDE_SCAN,
    "sds": SIDE_SCAN,
    "tdy": SOUNDINGS,
    "xtf": SIDE_SCAN,
}
PARQUET = "out.parquet"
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


@dataclass
class Data:
    """A file or a folder of lines, and what each of its pings holds."""

    path: Path
    beams: int = 0
    samples_a_side: int = 0

    def files(self) -> list[Path]:
        return sorted(self.path.iterdir()) if self.path.is_dir() else [self.path]


@dataclass
class Job:
    """One row of the table of speeds."""

    title: str
    data: Data
    # The program's arguments.
    words: Command
    peers: list[Command] = field(default_factory=list)
    # Release 0.1.0 can do it.
    has_baseline: bool = True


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

    def __init__(self, program: Path, baseline: Path | None, folder: Path, runs: int) -> None:
        self.program = program
        self.baseline = baseline
        self.folder = folder
        self.runs = runs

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
            once([self.program, "simulate", "-f", format, "-o", making, *options], self.folder)
            for truth in making.glob("truth*"):
                truth.unlink()
            making.rename(place)
        return place

    def line(self, format: str) -> Path:
        """One line of about 306 MB, or for 7k of 215 MB."""
        size = "215MB" if format == "s7k" else "306MB"
        return next(self.simulate(format, format, *FORMATS[format], "--size", size, "--lines", 1).iterdir())

    def map(self, survey: Path, format: str, *options: object) -> Command:
        """The arguments that map `survey` at the resolution of its format."""
        return ["map", survey, "-o", "map", "--resolution", RESOLUTION[format], *options]

    def recorded_line(self) -> Path | None:
        """One .all line of about 300 MB, if there is a recording to make it of."""
        line = self.folder / "line.all"
        if not line.exists() and RECORDING.exists():
            kongsberg.repeat(RECORDING, self.folder / "making.all", 300_000_000)
            (self.folder / "making.all").rename(line)
        return line if line.exists() else None

    def summaries(self, data: Path) -> Any:
        """What `info` says of each file."""
        found = subprocess.run([self.program, "info", "--json", data], check=True, capture_output=True)
        return json.loads(found.stdout)["files"]

    def mbgrid(self, line: Path, mb_format: int) -> Command:
        datalist = self.folder / f"datalist-{mb_format}.mb-1"
        datalist.write_text(f"{line} {mb_format}\n")
        west, south, east, north = self.summaries(line)[0]["bounds"]
        area = f"-R{west - 0.001}/{east + 0.001}/{south - 0.0002}/{north + 0.0002}"
        # -G2 is a plain binary grid, which needs nothing of GMT.
        return ["mbgrid", "-I", datalist, "-O", "grid", "-A2", "-F1", "-G2", area, "-E1/1/meters!"]

    def surveys(self) -> list[Job]:
        """Surveys of several lines, mapped with no options."""
        multibeam = ("--data", "snippets,side-scan", "--beams", 256, "--samples", 1024, "--lines", 4)
        towed = ("--samples", 2048, "--lines", 11)
        surveys = {
            "Four 7k lines with snippets and side-scan": Data(
                self.simulate("s7k-lines", "s7k", *multibeam, "--size", "300MB"),
                beams=256,
                samples_a_side=1024,
            ),
            "Eleven JSF lines": Data(
                self.simulate("jsf-lines", "jsf", *towed, "--size", "300MB"), samples_a_side=2048
            ),
        }
        return [Job(title, data, ["map", data.path, "-o", "map"]) for title, data in surveys.items()]

    def single_lines(self, extra: dict[str, str]) -> list[Job]:
        """Each kind of work on one line, with the peers that do it too."""
        s7k = Data(self.line("s7k"), beams=BEAMS)
        jsf = Data(self.line("jsf"), samples_a_side=SAMPLES)
        peers: dict[str, list[Command]] = {
            "grid": [self.mbgrid(s7k.path, MB_FORMAT)],
            "csv": [["mblist", f"-F{MB_FORMAT}", "-I", s7k.path, "-MA", "-G,", "-ON#JXYz"]],
            "mosaic": [],
        }
        for job, text in extra.items():
            line = jsf if job == "mosaic" else s7k
            peers[job].append([word.replace("{input}", str(line.path)) for word in shlex.split(text)])
        to_csv = ["convert", s7k.path, "-o", "out.csv"]
        mosaic = self.map(jsf.path, "jsf")
        jobs = [
            Job("7k to a 1 m grid", s7k, self.map(s7k.path, "s7k"), peers["grid"]),
            Job("7k to CSV", s7k, to_csv, peers["csv"]),
            Job("7k to Parquet", s7k, ["convert", s7k.path, "-o", PARQUET]),
            Job("JSF to a 0.1 m mosaic", jsf, mosaic, peers["mosaic"]),
            Job("The same, best line on top", jsf, [*mosaic, "--overlap", "best"], has_baseline=False),
            Job("The same, with MBTiles", jsf, [*mosaic, "--mbtiles"], has_baseline=False),
        ]
        if line_of_all := self.recorded_line():
            words = self.map(line_of_all, "s7k")
            peer = self.mbgrid(line_of_all, MB_FORMAT_OF_ALL)
            jobs.append(Job(".all to a 1 m grid", Data(line_of_all), words, [peer], has_baseline=False))
        return jobs + [
            Job(f"`info`, {name}", Data(self.line(name)), ["info", self.line(name)]) for name in FORMATS
        ]

    def measure(self, job: Job) -> None:
        """Prints the row of one job."""
        files = job.data.files()
        is_quick = job.words[0] == "info"
        command = [self.program, *job.words]
        commands: dict[str, Command] = {"own": command}
        commands |= {f"dd {file}": ["dd", f"if={file}", "of=/dev/null", "bs=1048576"] for file in files}
        if not is_quick:
            commands["one thread"] = [*command, "-j1"]
        if self.baseline and job.has_baseline:
            commands["baseline"] = [self.baseline, *job.words]
        peers = {str(peer[0]): peer for peer in job.peers if shutil.which(str(peer[0]))}
        commands |= peers
        costs = self.costs(list(commands.values()), self.runs * (3 if is_quick else 1))
        seconds = {name: cost.seconds for name, cost in zip(commands, costs, strict=True)}
        own = seconds["own"]
        pings = sum(file["pings"] for file in self.summaries(job.data.path))

        def millions(in_ping: int) -> str:
            return f"{pings * in_ping / own / 1e6:.1f}" if in_ping else ""

        def times(name: str) -> str:
            return f"{seconds[name] / own:.2f}" if name in seconds else ""

        cells = [
            job.title,
            f"{own:.3f}",
            f"{sum(file.stat().st_size for file in files) / 1e6 / own:,.0f}",
            millions(job.data.beams),
            millions(2 * job.data.samples_a_side),
            f"{own / sum(seconds[f'dd {file}'] for file in files):.1f}",
            times("one thread"),
            times("baseline"),
            f"{costs[0].megabytes:.0f}",
            ", ".join(f"{seconds[name] / own:.1f} times `{name}`" for name in peers),
        ]
        print("|", " | ".join(cells), "|", flush=True)

    def speed(self, extra: dict[str, str]) -> None:
        """Each job, against `dd`, one thread, the baseline and its peers."""
        columns = ["Job", "Seconds", "MB/s", "Million soundings/s", "Million samples/s", "Times `dd`'s time"]
        columns += ["Speed over one thread", "Speed over the baseline", "Resident MB", "Speed over peers"]
        jobs = self.surveys() + self.single_lines(extra)
        print("|", " | ".join(columns), "|")
        print("|---" * len(columns) + "|")
        for job in jobs:
            self.measure(job)
        line = self.line("s7k")
        tables = [[self.program, "convert", line, "-o", name] for name in ("out.csv", PARQUET)]
        csv, parquet = self.costs(tables, self.runs)
        megabytes = (self.folder / "scratch" / PARQUET).stat().st_size / 1e6
        print(
            f"\nParquet took {parquet.seconds / csv.seconds:.2f} times as long as CSV, and {megabytes:.0f} MB."
        )
        plain = [
            ["dd", f"if={line}", "of=/dev/null", "bs=1048576"],
            ["dd", "if=/dev/zero", "of=out", "bs=1000000", "count=500"],
        ]
        read, write = self.costs(plain, self.runs)
        rates = (
            f"{line.stat().st_size / 1e6 / read.seconds:,.0f} MB/s and wrote {500 / write.seconds:,.0f} MB/s"
        )
        print(f"`dd` read {rates}.\n")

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
                survey = self.simulate(f"{format}-{number}", format, *FORMATS[format], *options)
                size = sum(file.stat().st_size for file in survey.iterdir())
                (cost,) = self.costs([[self.program, *self.map(survey, format)]], min(self.runs, 3))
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
            survey = self.simulate(f"s7k-{number}", "s7k", *SOUNDINGS, "--size", size)
            commands = [[self.program, *self.map(survey, "s7k", *job.split())] for job in jobs]
            costs = self.costs(commands, min(self.runs, 3))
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
    parser.add_argument("--baseline", type=Path, help="an earlier release, to take turns with it")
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
        bench = Bench(
            program.resolve(), arguments.baseline and arguments.baseline.resolve(), folder, arguments.runs
        )
        if arguments.only in (None, "speed"):
            bench.speed(extra)
        if arguments.only in (None, "scale"):
            bench.scale()
        if arguments.only in (None, "surfaces"):
            bench.surfaces()


if __name__ == "__main__":
    main()
