"""Fixtures for the tests that run the program."""

import os
import subprocess
import sys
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
        done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False, **options)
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


@pytest.fixture
def accept(shared, program):
    """Runs one of the checks in the shared folder, which must hold."""

    def run(*arguments):
        command = [sys.executable, "checks/accept", *map(str, arguments)]
        environment = {**os.environ, "SWATHE": os.path.abspath(program)}
        done = subprocess.run(
            command, cwd=shared, env=environment, capture_output=True, text=True, check=False
        )
        print(done.stdout)
        assert done.returncode == 0, done.stdout + done.stderr

    return run


@pytest.fixture
def start():
    """Starts the program in the background. `finish` on the result waits for it, as `swathe` does."""
    started = []

    class Running(subprocess.Popen):
        def finish(self, status=0):
            self.out, self.errors = self.communicate(timeout=60)
            assert self.returncode == status, self.errors
            return self

    def run(*arguments):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(Running([PROGRAM, *map(str, arguments)], **pipes))
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.wait()
