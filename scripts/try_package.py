#!/usr/bin/env python3
"""Uses the installed Python package and its command, and checks that it came whole."""

import os
import subprocess
import sysconfig
import tempfile
from importlib.metadata import distribution
from pathlib import Path

import swathe

BEAMS = 32
NEEDED = {"_swathe.pyi", "py.typed", "LICENSE-APACHE", "LICENSE-MIT", "licences.txt"}


def main() -> None:
    installed = distribution("swathe")
    missing = NEEDED - {file.name for file in installed.files or []}
    assert not missing, f"the package lacks {missing}"
    assert swathe.__version__ == installed.version

    command = Path(sysconfig.get_path("scripts"), "swathe")
    simulate = f"--quiet simulate --format s7k --lines 1 --length 20 --beams {BEAMS} --output survey"
    subprocess.run([command, *simulate.split()], check=True, stdout=subprocess.DEVNULL)
    line = swathe.open("survey/line-001.s7k")
    assert line.soundings().num_rows == BEAMS * len(line.pings) > 0
    assert Path("map/bathymetry.tif") in swathe.map("survey", "map").outputs


if __name__ == "__main__":
    start = Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            main()
        finally:
            # Windows does not remove the working directory.
            os.chdir(start)
