"""Fixtures for the tests that run the program."""

import functools
import os
import subprocess
import sys

import pytest
from samples import ROOT, SHARED, SIMULATED

PROGRAM = os.environ.get("SWATHE", str(ROOT / "target" / "debug" / "swathe"))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that read ../shared have the mark `recordings`. They skip without it, and fail if it lacks a file."""
    for item in items:
        if "shared" in item.fixturenames:
            item.add_marker(pytest.mark.recordings)
        if item.get_closest_marker("recordings") and not (SHARED / "data").is_dir():
            item.add_marker(pytest.mark.skip(reason="needs ../shared: see docs/recordings.md"))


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
    return SHARED


@pytest.fixture(scope="session")
def simulated_line(swathe, tmp_path_factory):
    """Gives the path of a format's line in `SIMULATED`. Tests have it in common, so none may change it."""

    @functools.cache
    def make(format):
        folder = tmp_path_factory.mktemp(format)
        swathe("simulate", "-f", format, "-o", folder, "--lines", 1, *SIMULATED[format])
        return folder / f"line-001.{format}"

    return make


@pytest.fixture
def sample(request, simulated_line):
    """Gives the simulated line of a format, or a file that `samples.recordings` names."""

    def find(name):
        if name in SIMULATED:
            return simulated_line(name)
        assert request.node.get_closest_marker("recordings"), f"{name} needs the mark `recordings`"
        return SHARED / "data" / name

    return find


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
