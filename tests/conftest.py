"""Fixtures for the tests that run the program."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = os.environ.get("SWATHE", str(ROOT / "target" / "debug" / "swathe"))


@pytest.fixture(scope="session")
def program():
    """The path of the program."""
    return PROGRAM


@pytest.fixture(scope="session")
def swathe():
    """Runs the program, checks its exit status, and gives the finished process with its output as text."""

    def run(*arguments, status=0, **options):
        command = [PROGRAM, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and right answers, beside the repository."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{folder} is missing")
    return folder
