"""How soon `swathe view` has the first waterfall of a large file on screen, beside one plain read of the file.

    python bench/viewer.py [--program target/release/swathe] [--size 2GB] [--folder DIR] [--runs 5] [--slice]

The browser is already running, as a user's is. The time runs from starting the program until the page has drawn
every block in view. It then jumps to places all along the line, once the whole file has been read.

With --slice the files are multibeam lines, and the time is that of a slice across them, until it is drawn.
"""

import argparse
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))

import viewing

# True in the frame in which the waterfall is complete and has echoes in it.
DRAWN = """() => {
    const canvas = document.querySelector('#waterfall');
    if (canvas?.ariaBusy !== 'false') return false;
    const row = canvas.getContext('2d').getImageData(0, canvas.height >> 1, canvas.width, 1).data;
    return row.filter((red, at) => at % 4 == 0 && red > 40).length > canvas.width / 2;
}"""
JUMP = """async (share) => {
    const [bar, canvas] = ['#scroll', '#waterfall'].map((name) => document.querySelector(name));
    const start = performance.now();
    bar.value = share;
    bar.dispatchEvent(new Event('input'));
    do await new Promise(requestAnimationFrame); while (canvas.ariaBusy !== 'false');
    return (performance.now() - start) / 1000;
}"""
# Gives the strip a width, and the seconds until its slice has been drawn.
WIDEN = """async (metres) => {
    const [width, canvas] = ['#slice-width', '#slice canvas'].map((name) => document.querySelector(name));
    const start = performance.now();
    width.value = metres;
    width.dispatchEvent(new Event('change'));
    do await new Promise(requestAnimationFrame); while (canvas.ariaBusy !== 'false');
    return (performance.now() - start) / 1000;
}"""
SLICED = 200_000


def plain_read(line: Path) -> float:
    start, buffer = time.perf_counter(), bytearray(1 << 20)
    with line.open("rb", buffering=0) as file:
        while file.readinto(buffer):
            pass
    return time.perf_counter() - start


@contextmanager
def opened(page: Page, program: str, path: Path) -> Iterator[None]:
    """Runs the viewer, and shows it in `page`."""
    page.set_default_timeout(600_000)
    command: list[str | Path] = [program, "view", "-q", "--no-browser", path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as run:
        try:
            assert run.stdout
            page.goto(run.stdout.readline().strip(), wait_until="commit")
            yield
        finally:
            page.close()
            run.terminate()


def viewed(browser: Browser, program: str, line: Path) -> tuple[float, float, float]:
    """The seconds until the first waterfall and until the whole line is there, and those of the usual jump."""
    page = browser.new_page(viewport=viewing.LAPTOP)
    start = time.perf_counter()
    with opened(page, program, line):
        page.wait_for_function(DRAWN)
        first = time.perf_counter() - start
        page.wait_for_function("() => document.querySelector('#lines').textContent.includes('pings')")
        whole = time.perf_counter() - start
        page.wait_for_timeout(500)
        page.wait_for_function(DRAWN)
        jumps = [page.evaluate(JUMP, share) for share in (0.9, 0.2, 0.7, 0.4, 1)]
    return first, whole, statistics.median(jumps)


def sliced(browser: Browser, options: argparse.Namespace, folder: Path) -> None:
    """Times slices across the middle of a multibeam survey."""
    survey = ["-f", "s7k", "--data", "soundings", "--lines", "4", "--beams", "512", "--size", options.size]
    subprocess.run(
        [options.program, "simulate", "-q", "-o", folder, *survey], check=True, capture_output=True
    )
    lines = list(folder.glob("*.s7k"))
    page = browser.new_page(viewport=viewing.LAPTOP)

    def count() -> int:
        label = page.locator("#slice canvas").get_attribute("aria-label") or ""
        return int(re.sub(r"\D", "", label.split()[0]))

    with opened(page, options.program, folder):
        page.get_by_role("button", name="Slice", exact=True).click()
        for left in (270, 730):
            page.mouse.click(left, 400)
        page.evaluate(WIDEN, 2)
        width = 2 * 1.05 * SLICED / count()
        times = [page.evaluate(WIDEN, width * (1 + run / 100)) for run in range(options.runs)]
        soundings = count()
    assert soundings >= SLICED, soundings
    print(f"{sum(line.stat().st_size for line in lines) / 1e9:.2f} GB, {options.runs} slices: in seconds")
    print(f"plain read {sum(map(plain_read, lines)):.2f}")
    print(f"{soundings} soundings: median {statistics.median(times):.2f}, slowest {max(times):.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--program", default=str(ROOT / "target/release/swathe"))
    parser.add_argument("--size", default="2GB")
    parser.add_argument("--folder", help="where the simulated file is made")
    parser.add_argument("--file", type=Path, help="a side-scan file to use in its place")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--slice", action="store_true", help="time a slice of soundings instead")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.folder) as folder, sync_playwright() as playwright:
        if options.slice:
            return sliced(viewing.launch(playwright), options, Path(folder))
        line = options.file or Path(folder) / "line-001.jsf"
        if not options.file:
            survey = ["-f", "jsf", "--data", "side-scan", "--towed", "--lines", "1", "--samples", "4096"]
            command = [options.program, "simulate", "-q", "-o", folder, "--size", options.size, *survey]
            subprocess.run(command, check=True, capture_output=True)
        browser = viewing.launch(playwright)
        runs = [(plain_read(line), *viewed(browser, options.program, line)) for _ in range(options.runs)]
        print(f"{line.stat().st_size / 1e9:.2f} GB, {options.runs} runs: median and slowest, in seconds")
    names = ["plain read", "first waterfall", "whole line and track", "jump while mapping"]
    for name, times in zip(names, zip(*runs, strict=True), strict=True):
        print(f"{name:22}{statistics.median(times):7.2f}{max(times):7.2f}")


if __name__ == "__main__":
    main()
