"""The Rust library as its users meet it: the examples, a program for the first release, and a reader alone."""

import csv
import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT

SMALL = ["--lines", 1, "--length", 30, "--beams", 64, "--samples", 192]


def run(*arguments):
    done = subprocess.run(list(map(str, arguments)), cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def built():
    """The files that cargo made of each target, by its kind and name. They are fresh after `scripts/test`."""
    command = ["build", "--workspace", "--exclude", "swathe-python", "--locked", "--lib", "--examples"]
    messages = map(
        json.loads, run(os.environ.get("CARGO", "cargo"), *command, "--message-format", "json").splitlines()
    )
    made = [message for message in messages if message["reason"] == "compiler-artifact"]
    return {(each["target"]["kind"][0], each["target"]["name"]): Path(each["filenames"][0]) for each in made}


def test_the_soundings_example_gives_those_of_convert(swathe, built, tmp_path):
    swathe("simulate", "-f", "s7k", "-o", tmp_path, "--spikes", 2, *SMALL)
    (line,) = tmp_path.glob("*.s7k")
    swathe("convert", line, "-o", tmp_path / "out.csv")
    with open(tmp_path / "out.csv") as file:
        rows = [
            [row["longitude"], row["latitude"], row["depth"]]
            for row in csv.DictReader(file)
            if row["flag"] == "0"
        ]
    printed = np.loadtxt(run(built["example", "soundings"], line).splitlines())
    assert len(rows) > 2000 and printed[:, :2] == pytest.approx(np.array(rows, float)[:, :2], abs=2e-8, rel=0)
    assert printed[:, 2] == pytest.approx(np.array(rows, float)[:, 2], abs=0.0011)


def test_the_filter_example_takes_out_spikes(swathe, built, tmp_path):
    swathe("simulate", "-f", "s7k", "-o", tmp_path / "raw", "--spikes", 2, *SMALL)
    swathe("convert", tmp_path / "raw", "-o", tmp_path / "all.xyz", "--keep-outliers")
    everything = -np.loadtxt(tmp_path / "all.xyz")[:, 2]
    kept = np.loadtxt(run(built["example", "filter"], tmp_path / "raw").splitlines())[:, 2]
    assert 0.9 * len(everything) < len(kept) < 0.99 * len(everything)
    assert np.diff(kept).std() < 0.6 * np.diff(everything).std()


def test_the_waterfall_example_draws_an_even_seabed(swathe, built, tmp_path):
    swathe("simulate", "-f", "jsf", "-o", tmp_path, *SMALL)
    run(built["example", "waterfall"], *tmp_path.glob("*.jsf"), tmp_path / "out.pgm")
    header, pixels = (tmp_path / "out.pgm").read_bytes().split(b"\n", 1)
    _, width, height, _ = header.split()
    picture = np.frombuffer(pixels, np.uint8).reshape(int(height), int(width))
    assert int(height) > 50
    for strip in np.array_split(picture[:, 10:-10], 6, axis=1):
        assert 85 < np.median(strip) < 135


def compile_program(built, source, program):
    library = f"swathe={built['lib', 'swathe']}"
    dependencies = built["lib", "serde"].parent
    run("rustc", "--edition=2024", source, "--extern", library, "-L", dependencies, "-o", program)


def test_every_example_in_the_guide(built, tmp_path):
    guide = (ROOT / "docs/rust.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```rust\n(.*?)^```", guide, re.MULTILINE | re.DOTALL)
    scopes = "".join(f"{{\n{block}}}\n" for block in blocks)
    source = f"#![deny(warnings)]\nfn main() -> Result<(), Box<dyn std::error::Error>> {{\n{scopes}Ok(())\n}}"
    (tmp_path / "guide.rs").write_text(source, encoding="utf-8")
    compile_program(built, tmp_path / "guide.rs", tmp_path / "guide")
    subprocess.run([tmp_path / "guide"], cwd=tmp_path, check=True)
    assert (tmp_path / "maps/bathymetry.tif").exists()


def test_a_program_for_the_first_release_builds_and_runs(shared, built, tmp_path):
    compile_program(built, shared / "released/user.rs", tmp_path / "user")
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    subprocess.run([tmp_path / "user", shared / "data/reframed/yolla.s7k"], env=environment, check=True)
    assert (tmp_path / "swathe-released/bathymetry.tif").exists()


def test_a_reader_needs_none_of_the_heavy_crates():
    def crates(*features):
        tree = run("cargo", "tree", "-p", "swathe", "-e", "normal", "--prefix", "none", "--locked", *features)
        return {line.split()[0] for line in tree.splitlines()}

    heavy = {"parquet", "laz", "serial2", "swathe-live", "swathe-sim", "postcard", "clap"}
    assert heavy <= crates() and not heavy & crates("--no-default-features")
