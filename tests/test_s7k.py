"""7k files written by swathe, as themachinethatgoesping reads them."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

HERE = Path(__file__).resolve().parent


@pytest.fixture(scope="module")
def read():
    """Gives the records of a file by type, after checking every checksum."""
    venv = Path(os.environ.get("SWATHE_S7K_VENV", HERE.parent / "target" / "venv-s7k"))
    if not (venv / "requirements.txt").exists():
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("themachinethatgoesping is not set up: scripts/test does that, given Python 3.12 or later")
    python = venv / ("Scripts" if os.name == "nt" else "bin") / "python"

    def run(path):
        done = subprocess.run(
            [python, HERE / "read_s7k.py", path], check=False, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        records = {}
        for record in map(json.loads, done.stdout.splitlines()):
            assert record["checksum"]
            records.setdefault(record["type"], []).append(record)
        return records

    return run


def test_real_soundings_keep_their_travel_times_and_angles(swathe, shared, read, tmp_path):
    source, written = shared / "data/reframed/yolla.s7k", tmp_path / "written.s7k"
    swathe("convert", source, "-o", written)
    before, after = read(source), read(written)
    assert len(after[7200]) == len(after[7300]) == 1
    assert sum(len(ping["beams"]) for ping in after[7027]) == 33202
    for was, now in zip(before[7027], after[7027], strict=True):
        np.testing.assert_allclose(now.pop("times"), was.pop("times"), rtol=2.4e-7)  # Two steps of an f32.
        assert now == was
    for was, now in zip(before[1003], after[1003], strict=True):
        assert now["place"] == pytest.approx(was["place"], abs=1e-12)  # Degrees: a tenth of a micrometre.
    for kind in 1012, 7000:
        assert after[kind] == before[kind]


def test_a_simulated_line_reads_as_swathe_dumps_it(swathe, read, tmp_path):
    data = "soundings,snippets,water-column"
    swathe(
        "simulate", "-f", "s7k", "-o", tmp_path, "--data", data, "--size", "1MB", "--beams", 32, "--lines", 1
    )
    (line,) = tmp_path.glob("*.s7k")
    records = read(line)

    def pairs(kind):
        dumped = swathe("dump", line, "--type", kind, "--full").stdout.splitlines()
        assert dumped
        return zip(records[kind], (json.loads(text)["fields"] for text in dumped), strict=True)

    for theirs, ours in pairs(7027):
        echoes = [detection["echo"] for detection in ours["detections"]]
        np.testing.assert_allclose(
            theirs["times"], [e["sample"] / ours["sample_rate"] for e in echoes], rtol=2.4e-7
        )
        assert (np.float32(theirs["across"]) == np.float32([e["angle"] for e in echoes])).all()
        assert np.float32(theirs["along"]) == np.float32(ours["transmit_angle"])
    for theirs, ours in pairs(7028):
        assert theirs["first"] == [window["first"] for window in ours["windows"]]
        assert theirs["samples"] == ours["samples"]
    for theirs, ours in pairs(7042):
        assert theirs["beams"] == [beam["samples"]["amplitude"] for beam in ours["beams"]]
