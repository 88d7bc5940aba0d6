"""The Python package's jobs, its manners in a process, and its manual."""

import os
import re
import signal
import subprocess
import sys
import threading
from http.server import SimpleHTTPRequestHandler
from pathlib import Path

import fsspec
import numpy as np
import pytest
import swathe as sw
from python_support import assert_same_rasters, serving
from samples import CAST, SIDE_SCAN_PINGS

pytestmark = pytest.mark.filterwarnings("ignore::swathe.SurveyWarning")

ROOT = Path(__file__).resolve().parent.parent


def python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, check=False, capture_output=True, text=True, timeout=240, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_map_takes_the_programs_options(swathe, sample, tmp_path):
    cast = tmp_path / "cast.csv"
    cast.write_text(CAST)
    flags = ("--resolution", 0.5, "--crs", "EPSG:3857", "--svp", cast, "--max-angle", 50)
    swathe("map", sample("tdy"), "-o", tmp_path / "program", *flags)
    inputs, options = [sample("tdy"), tmp_path / "none.s7k"], {"svp": cast, "max_angle": np.int64(50)}
    with pytest.warns(sw.SurveyWarning) as caught:
        outcome = sw.map(inputs, tmp_path / "python", resolution=0.5, crs=3857, tide=None, **options)
    assert_same_rasters(tmp_path / "python", tmp_path / "program")
    assert {"no-tide", "failed-input"} <= {w.message.code for w in caught}
    assert [failure.file for failure in outcome.failures] == [str(inputs[1])]
    assert sorted(outcome.outputs) == sorted((tmp_path / "python").iterdir())


def test_convert_and_check(swathe, sample, tmp_path):
    swathe("convert", sample("tdy"), "-o", tmp_path / "a.csv", "--columns", "beam,depth")
    sw.convert(sample("tdy"), tmp_path / "b.csv", columns=("beam", "depth"))
    assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()
    with pytest.raises(sw.Error, match="overwrite"):
        sw.convert(sample("tdy"), tmp_path / "b.csv")
    (checked,) = sw.check(sample("tdy")).files
    assert "bathymetry" in checked.products and "no-tide" in {finding.code for finding in checked.findings}


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"resolutoin": 1}, TypeError, "Did you mean 'resolution'"),
        ({"clinet": 1}, TypeError, "Did you mean 'client'"),
        ({"client": "address"}, TypeError, "distributed.Client"),
        ({"draft": "deep"}, TypeError, "draft"),
        ({"draft": float("nan")}, ValueError, "draft"),
        ({"svp_by": "luck"}, ValueError, "svp_by.*distance"),
        ({"crs": 4326}, ValueError, "crs"),
        ({"resolution": -1}, sw.UsageError, "resolution"),
        ({}, FileNotFoundError, "none.s7k"),
    ],
)
def test_wrong_calls(tmp_path, options, error, words):
    with pytest.raises(error, match=words):
        sw.map(tmp_path / "none.s7k", tmp_path / "map", **options)


def test_urls(swathe, tmp_path):
    swathe("simulate", "-f", "jsf", "-o", tmp_path, "--lines", 1, "--size", "10MB")
    local = sw.open(tmp_path / "line-001.jsf")
    with serving(tmp_path) as server:
        assert np.array_equal(sw.open(f"{server.url}/line-001.jsf").side_scan(), local.side_scan())
        assert len(server.ranges) == 2
        assert [file.pings for file in sw.check(f"{server.url}/").files] == [len(local.pings)]
        assert "side-scan" in python("-m", "swathe", "info", f"{server.url}/*.jsf")
        with pytest.raises(FileNotFoundError, match="none.jsf"):
            sw.open(f"{server.url}/none.jsf")
    with serving(tmp_path, SimpleHTTPRequestHandler) as server:
        with pytest.raises(OSError, match="does not serve ranges"):
            sw.open(f"{server.url}/line-001.jsf")
        assert sw.open(f"simplecache::{server.url}/line-001.jsf").info["pings"] == len(local.pings)


@pytest.mark.skipif(os.name == "nt", reason="a process cannot send itself Ctrl-C there")
def test_ctrl_c_stops_a_job_and_leaves_nothing(sample, tmp_path):
    """The engine's thread can only get to send the signal if the call has released the GIL."""
    handled, read = threading.Event(), []
    line = sample("s7k")

    class Interrupting(fsspec.AbstractFileSystem):
        def info(self, path, **_):
            return {"name": path, "type": "file", "size": line.stat().st_size}

        def cat_file(self, path, start=None, end=None):
            read.append(path)
            if len(read) == 1:
                os.kill(os.getpid(), signal.SIGINT)
                assert handled.wait(30)
            return line.read_bytes()[start:end]

    def handle(*arguments):
        handled.set()
        signal.default_int_handler(*arguments)

    fsspec.register_implementation("interrupting", Interrupting, clobber=True)
    before = signal.signal(signal.SIGINT, handle)
    try:
        with pytest.raises(KeyboardInterrupt):
            sw.convert([f"interrupting://{n}.s7k" for n in range(20)], tmp_path / "all.csv", jobs=1)
    finally:
        signal.signal(signal.SIGINT, before)
    assert len(read) < 20 and not list(tmp_path.iterdir())


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
def test_a_forked_child_can_read(sample):
    script = """if True:
        import multiprocessing, sys, swathe
        def rows(path): return len(swathe.open(path).traces("port"))
        rows(sys.argv[1])
        with multiprocessing.get_context("fork").Pool(1) as pool: print(pool.apply(rows, sys.argv[1:]))"""
    assert int(python("-c", script, sample("jsf"))) == SIDE_SCAN_PINGS


def test_extras_are_optional_and_nothing_heavy_is_imported(sample, tmp_path):
    script = """if True:
        import sys
        sys.modules.update(dict.fromkeys(["dask", "distributed", "fsspec", "xarray"]))
        import swathe
        assert not {"numpy", "pyarrow"} & set(sys.modules)
        assert swathe.map(sys.argv[1], sys.argv[2]).outputs
        try: swathe.open(sys.argv[1]).to_xarray()
        except ImportError as error: print(error)"""
    assert "swathe[xarray]" in python("-c", script, sample("s7k"), tmp_path)


def test_stubs_match_the_module(tmp_path):
    python("-m", "mypy.stubtest", "--mypy-config-file", "pyproject.toml", "swathe._swathe", cwd=ROOT)


def test_every_example_in_the_manual(tmp_path):
    blocks = re.findall(
        r"^```(\w*)\n(.*?)^```", (ROOT / "docs/python.md").read_text(), re.MULTILINE | re.DOTALL
    )
    assert {language for language, _ in blocks} == {"sh", "python"}
    commands = [line for language, text in blocks if language == "sh" for line in text.splitlines()]
    # scripts/check-install runs those that install.
    for command in (line for line in commands if not line.startswith("pip install")):
        python("-m", *command.split(), cwd=tmp_path)
    examples = "\n".join(text for language, text in blocks if language == "python")
    with serving(tmp_path) as server:
        local = examples.replace("https://example.org", server.url)
        python("-c", local, cwd=tmp_path)
    assert (tmp_path / "cluster-maps/bathymetry.tif").exists()
