"""How fast `swathe record` takes a TCP stream on loopback, beside a bare copy from the socket to a file.

    python bench/live.py [--program target/release/swathe] [--gigabytes 2] [--folder DIR]

A pretended sonar sends a simulated survey over and over, as fast as it is taken. The time runs until the
recorder has closed its files and ended; they must be at least as large as what was sent.
"""

import argparse
import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))

import peer7k

GIGABIT = 1e9 / 8
SURVEYS = [
    ("7k, soundings and water column", "s7k", "soundings,snippets,water-column"),
    ("7k, soundings alone", "s7k", "soundings"),
    ("JSF side-scan", "jsf", "side-scan"),
]


def stream(program: str, folder: Path, name: str, data: str) -> tuple[bytes, int]:
    """A survey as it travels, and how many of those bytes are records."""
    survey = ["--format", name, "--data", data, "--size", "20MB", "--lines", "1"]
    subprocess.run([program, "simulate", "-q", "-o", str(folder), *survey], check=True, capture_output=True)
    content = next(folder.glob(f"line*.{name}")).read_bytes()
    if name != "s7k":
        return content, len(content)
    records = [r.raw for r in peer7k.split(content) if r.kind not in (7200, 7300)]
    packets = (packet for number, raw in enumerate(records) for packet in peer7k.packets(raw, number + 9))
    return b"".join(packets), sum(map(len, records))


def send(sock: socket.socket, wire: bytes, rounds: int) -> None:
    with sock:
        for _ in range(rounds):
            sock.sendall(wire)


def recorded(program: str, folder: Path, name: str, wire: bytes, rounds: int) -> float:
    port = peer7k.Port()
    url = f"{name}://{port.address}" + ("?records=2000-14999" if name == "s7k" else "")
    with subprocess.Popen(
        [program, "record", "-q", "--once", url, "-o", str(folder)], stdout=subprocess.DEVNULL
    ) as run:
        sonar = port.accept()
        if name == "s7k":
            sonar.introduce((7125, 0))
            for _ in range(3):  # the subscription, then the requests for 7022 and 7030
                sonar.grant(1)
        start = time.perf_counter()
        send(sonar.socket, wire, rounds)
    if run.returncode != 0:
        raise SystemExit("the recorder failed")
    return time.perf_counter() - start


def copied(path: Path, wire: bytes, rounds: int) -> float:
    port = peer7k.Port()
    with socket.create_connection(("127.0.0.1", port.number)) as sock, path.open("wb", buffering=0) as out:
        buffer, start = memoryview(bytearray(1 << 18)), time.perf_counter()
        threading.Thread(target=send, args=(port.accept().socket, wire, rounds)).start()
        while count := sock.recv_into(buffer):
            out.write(buffer[:count])
    return time.perf_counter() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--program", default=str(ROOT / "target" / "release" / "swathe"))
    parser.add_argument("--gigabytes", type=float, default=2)
    parser.add_argument("--folder", help="where to write; the system's temporary folder by default")
    options = parser.parse_args()
    print("| Stream | Recorded, Gbit/s | Bare copy, Gbit/s | Cores that 1 Gbit/s takes |\n|---|---|---|---|")
    slowest = float("inf")
    for title, name, data in SURVEYS:
        with tempfile.TemporaryDirectory(dir=options.folder) as scratch:
            folder = Path(scratch)
            wire, size = stream(options.program, folder, name, data)
            rounds = max(1, round(options.gigabytes * 1e9 / len(wire)))
            before = sum(os.times()[2:4])
            seconds = recorded(options.program, folder / "out", name, wire, rounds)
            cores = (sum(os.times()[2:4]) - before) / (len(wire) * rounds / GIGABIT)
            files = list((folder / "out").iterdir())
            if sum(file.stat().st_size for file in files) < size * rounds:
                raise SystemExit("records are missing")
            for file in files:
                file.unlink()
            rate, bare = (
                len(wire) * rounds / GIGABIT / s for s in (seconds, copied(folder / "copy", wire, rounds))
            )
            print(f"| {title} | {rate:.1f} | {bare:.1f} | {cores:.2f} |", flush=True)
            slowest = min(slowest, rate)
    return 0 if slowest >= 1 else 1


if __name__ == "__main__":
    sys.exit(main())
