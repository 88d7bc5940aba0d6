"""Times the Python package: its import, reading to arrays against other readers, and mapping.

Run it in an environment that has a release build of the package and tests/requirements.txt. The 7k reader is
used if SWATHE_S7K_VENV names its environment (see scripts/environment). Files are read from the page cache.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import swathe

ROOT = Path(__file__).resolve().parent.parent
RUNS = 3
# The name, format and data of each survey that is mapped.
SURVEYS = [
    ("7k soundings", "s7k", "soundings"),
    ("7k soundings with snippets", "s7k", "soundings,snippets"),
    ("JSF side-scan", "jsf", "side-scan"),
]
# Files are read alike at any resolution. At this one the map reads back next to nothing of its own, m.
COARSE = 2


def best(work: Callable[[], object]) -> tuple[float, float]:
    """The least time on the clock and on this process's CPUs, s."""
    times = []
    for _ in range(RUNS):
        wall, cpu = time.perf_counter(), time.process_time()
        kept = work()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
        del kept
    return min(wall for wall, _ in times), min(cpu for _, cpu in times)


def simulate(folder: Path, format: str, size: str, *flags: str) -> list[Path]:
    command = [sys.executable, "-m", "swathe", "-q", "simulate", "-f", format, "-o", str(folder)]
    subprocess.run([*command, "--size", size, *flags], check=True, stdout=subprocess.DEVNULL)
    return sorted(folder.glob(f"*.{format}"))


def with_swathe(path: Path) -> Any:
    file = swathe.open(path)
    return file.water_column() if "water column" in file.data else file.side_scan()


def with_pyxtf(path: Path) -> Any:
    import pyxtf

    pings = pyxtf.xtf_read(str(path))[1][pyxtf.XTFHeaderType.sonar]
    return [np.stack([ping.data[side] for ping in pings]) for side in (0, 1)]


def with_pyjsf(path: Path) -> Any:
    import pyjsf

    messages = pyjsf.jsf_read(path, message_types=["sonar_data_message"])
    sides: list[list[Any]] = [[], []]
    for header, _, samples in messages:
        sides[header.channel_number].append(samples)
    return [np.stack(side) for side in sides]


def with_the_machine(path: Path) -> Any:
    """It runs in that reader's own environment."""
    from read_s7k import load_reader

    handler = load_reader().S7KFileHandler(str(path), init=False, show_progress=False)
    records = (r for r in handler.datagram_interface.datagrams() if hasattr(r, "get_number_beams"))
    beams = ((r.beams, r.get_number_beams()) for r in records if type(r).__name__ == "CompressedWaterColumn")
    return np.stack([np.stack([each.get_magnitude(beam) for beam in range(n)]) for each, n in beams])


def compare(path: Path, name: str) -> None:
    peer = partial({"pyxtf": with_pyxtf, "pyjsf": with_pyjsf}.get(name, with_the_machine), path)
    assert np.shape(peer()) == np.shape(with_swathe(path))
    (ours, our_cpu), (theirs, their_cpu) = best(partial(with_swathe, path)), best(peer)
    megabytes = path.stat().st_size / 1e6
    print(
        f"{path.parent.name:<24} swathe {megabytes / ours:5.0f} MB/s, {name} {megabytes / theirs:4.0f} MB/s:"
        f" {theirs / ours:.1f} times as fast ({their_cpu / our_cpu:.1f} by CPU time)",
        flush=True,
    )


def reading(scratch: Path, size: str) -> None:
    for format, samples in [("xtf", "1024"), ("xtf", "4096"), ("jsf", "1024"), ("jsf", "4096")]:
        flags = ("--lines", "1", "--data", "side-scan", "--samples", samples)
        (path,) = simulate(scratch / f"{format}, {samples} samples", format, size, *flags)
        compare(path, f"py{format}")
        path.unlink()
    if not (venv := os.environ.get("SWATHE_S7K_VENV")):
        print("themachinethatgoesping was left out: SWATHE_S7K_VENV is not set")
        return
    flags = ("--lines", "1", "--data", "soundings,water-column", "--samples", "1024")
    (path,) = simulate(scratch / "s7k, water column", "s7k", size, *flags)
    # The package is the same for every version of Python, so that environment can borrow it.
    (borrowed := scratch / "borrowed").mkdir()
    (borrowed / "swathe").symlink_to(Path(swathe.__file__).parent)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(borrowed), str(ROOT / "tests")])}
    subprocess.run([Path(venv) / "bin/python", __file__, "--s7k", path], check=True, env=environment)


def processor_time() -> float:
    return time.process_time()


def bytes_read() -> float:
    """What this process has read from files, where the system counts that. What it writes is nearly all tiles and
    blocks that it reads back from its own disk, so as much as it wrote is not counted."""
    import psutil

    process = psutil.Process()
    counters = process.io_counters() if hasattr(process, "io_counters") else None
    return float(getattr(counters, "read_chars", "nan")) - getattr(counters, "write_chars", 0)


def mapping(scratch: Path, size: str) -> None:
    """Prints the table of docs/scaling.md."""
    from distributed import Client

    loopback = "127.0.0.1"
    with Client(
        n_workers=2, threads_per_worker=1, host=loopback, dashboard_address=f"{loopback}:0"
    ) as client:

        def rise(counter: Callable[[], float], work: Callable[[], object]) -> float:
            """How much `work` adds to `counter`, in this process and on the workers."""
            before = counter() + sum(client.run(counter).values())
            work()
            return float(counter() + sum(client.run(counter).values()) - before)

        print(
            "| Data | Readings, threads | Readings, Dask | CPU s/GB, threads | CPU s/GB, Dask | Ratio | Outputs, MB/GB |"
        )
        print("|---|---|---|---|---|---|---|", flush=True)
        for name, format, data in SURVEYS:
            files = simulate(scratch / data, format, size, "--lines", "4", "--data", data)
            survey_bytes = sum(file.stat().st_size for file in files)
            maps = [
                partial(swathe.map, files, scratch / "map", client=where, overwrite=True)
                for where in (None, client)
            ]
            seconds = [min(rise(processor_time, work) for _ in range(2)) for work in maps]
            written = sum(path.stat().st_size for path in (scratch / "map").iterdir())
            readings = [rise(bytes_read, partial(work, resolution=COARSE)) / survey_bytes for work in maps]
            cells = [
                name,
                *(f"{count:.2f}" for count in readings),
                *(f"{used / survey_bytes * 1e9:.1f}" for used in seconds),
                f"{seconds[1] / seconds[0]:.2f}",
                f"{written / survey_bytes * 1e3:.0f}",
            ]
            print(f"| {' | '.join(cells)} |", flush=True)
            shutil.rmtree(scratch / "map")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", default="200MB", help="of each simulated survey")
    parser.add_argument("--only", choices=["reading", "mapping"])
    parser.add_argument("--s7k", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    if arguments.s7k:
        return compare(arguments.s7k, "themachinethatgoesping")
    timed = "import time; start = time.perf_counter(); import swathe; print(time.perf_counter() - start)"
    seconds = min(float(subprocess.check_output([sys.executable, "-c", timed])) for _ in range(RUNS))
    print(f"import swathe: {seconds:.3f} s", flush=True)
    for part in (reading, mapping):
        if arguments.only in (None, part.__name__):
            with tempfile.TemporaryDirectory() as scratch:
                part(Path(scratch), arguments.size)


if __name__ == "__main__":
    main()
