"""Limits under a memory cap, closed pipes and unusual paths, for every command."""

import json
import os
import re
import signal
import struct
import subprocess
import sys
import urllib.request

import peer7k
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's memory cap and file names")

SMALL = ["--lines", 1, "--length", 8]
# The type of a ping's record, where its length is, and a length just beyond the format's limit.
LENGTHS = {
    "s7k": (7027, 8, 258 << 20),
    "jsf": (80, 12, 129 << 20),
    "sdf": (None, 4, 65 << 20),
    "sds": (None, 0, 33 << 20),
    "tdy": (2, 7, 129 << 20),
    "xtf": (0, 10, 129 << 20),
}


def capped():
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


@pytest.fixture(scope="module")
def lines(swathe, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lines")
    for name in LENGTHS:
        size = ["--beams", 16] if name in ("s7k", "tdy") else ["--samples", 64]
        both = ["--data", "soundings,side-scan", "--samples", 64] if name == "s7k" else []
        swathe("simulate", "-f", name, "-o", folder, *SMALL, *size, *both)
    return {name: folder / f"line-001.{name}" for name in LENGTHS}


def with_length(swathe, path, name, length):
    """The file with the length of a record near its middle changed, and that record's offset and size."""
    kind, at, _ = LENGTHS[name]
    records = [json.loads(line) for line in swathe("dump", path).stdout.splitlines()]
    middle = range(len(records) // 2, len(records))
    index = next(i for i in middle if kind in (None, records[i]["type"]))
    start, data = records[index]["offset"], bytearray(path.read_bytes())
    struct.pack_into("<I", data, start + at, length)
    if name == "sds":
        data[start + 15] = sum(data[start : start + 15]) & 0xFF
    return data, start, records[index + 1]["offset"] - start


@pytest.mark.parametrize("name", LENGTHS)
def test_a_record_beyond_the_limit_costs_only_itself(swathe, lines, tmp_path, name):
    for length in (LENGTHS[name][2], 2**31 - 1, 2**32 - 1):
        data, start, size = with_length(swathe, lines[name], name, length)
        (tmp_path / "line").write_bytes(data)
        done = swathe("info", "--json", tmp_path / "line", preexec_fn=capped)
        [damage] = json.loads(done.stdout)["files"][0]["damage"]
        assert (damage["offset"], damage["length"]) == (start, size)


def test_the_longest_record_that_is_believed_fits_under_the_cap(swathe, lines, tmp_path):
    data, start, size = with_length(swathe, lines["s7k"], "s7k", 257 << 20)
    with open(tmp_path / "line", "wb") as file:
        file.write(data)
        file.truncate(258 << 20)
    done = swathe("info", "--json", tmp_path / "line", preexec_fn=capped)
    damage = json.loads(done.stdout)["files"][0]["damage"]
    assert (damage[0]["offset"], damage[0]["length"]) == (start, size)


@pytest.mark.parametrize("name", ["s7k", "jsf"])
def test_a_resolution_far_too_fine_is_refused(swathe, tmp_path, name):
    swathe("simulate", "-f", name, "-o", tmp_path / "in", "--lines", 1, "--length", 8)
    done = swathe("map", tmp_path / "in", "-o", tmp_path / "map", "-r", 0.001, status=2, preexec_fn=capped)
    assert "--resolution 0.001 would make" in done.stderr
    assert not list(tmp_path.glob("map/*"))


def test_a_raster_beyond_the_limit_is_refused(swathe, lines, tmp_path):
    swathe("simulate", "-f", "s7k", "-o", tmp_path / "a", *SMALL, "--beams", 16, "--latitude", 50)
    swathe("simulate", "-f", "s7k", "-o", tmp_path / "b", *SMALL, "--beams", 16, "--latitude", 53)
    inputs = [tmp_path / "a", tmp_path / "b"]
    done = swathe("map", *inputs, "-o", tmp_path / "map", "-r", 0.05, status=1, preexec_fn=capped)
    assert "too large for one GeoTIFF" in done.stderr and "--resolution" in done.stderr
    assert not list(tmp_path.glob("map/*"))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a = " + "[" * 20000 + "]" * 20000, "nested more than 32 deep"),
        ("a = " + "[\n" * 20000, "nested more than 32 deep"),
        ("a = " + "{b=" * 10000 + "1" + "}" * 10000, "nested more than 32 deep"),
        ("[" + "a." * 20000 + "a]", "nested more than 32 deep"),
        ('a = ["#", ' + "[" * 20000 + "]" * 20001, "line 1"),
        ('"#".' + "a." * 20000 + "a = 1", "line 1"),
        ("# comment\n" * 10**6, "at most 65536"),
    ],
    ids=range(7),
)
def test_a_vessel_file_beyond_the_limits_is_refused(swathe, program, lines, tmp_path, text, said):
    (tmp_path / "vessel.toml").write_text(text)
    command = [program, "check", lines["s7k"], "--vessel", tmp_path / "vessel.toml"]
    done = subprocess.run(
        command, capture_output=True, text=True, preexec_fn=capped, timeout=300, check=False
    )
    assert done.returncode in (1, 2) and "vessel.toml" in done.stderr and said in done.stderr, done.stderr
    assert len(done.stderr) < 1000


@pytest.mark.parametrize("option", ["--tide", "--svp", "--nav", "--vessel"])
def test_an_endless_line_is_refused(program, lines, tmp_path, option):
    with open(tmp_path / "text", "wb") as file:
        file.write(b"1" * 200_000)
        file.truncate(4 << 30 | 1)
    command = [program, "check", lines["s7k"], option, tmp_path / "text"]
    done = subprocess.run(
        command, capture_output=True, text=True, preexec_fn=capped, timeout=300, check=False
    )
    assert done.returncode in (1, 2) and f"{tmp_path}/text" in done.stderr, done.stderr


def serve(start, path):
    """Replays a file on loopback, and gives its address."""
    url = start("replay", path, "--listen", 0, "--loop").stdout.readline().strip()
    assert url.startswith("s7k://127.0.0.1:")
    return url


def test_xml_of_any_depth_is_read_under_the_cap(swathe, start, tmp_path):
    deep = "<a>" * 30_000 + "</a>" * 30_000
    (tmp_path / "line.s7k").write_bytes(peer7k.configuration((7125, 1), more=deep))
    assert (
        "7125:1"
        in swathe("control", serve(start, tmp_path / "line.s7k"), "devices", preexec_fn=capped).stdout
    )
    assert deep in swathe("dump", "--full", tmp_path / "line.s7k", preexec_fn=capped).stdout


def commands(line, out, url):
    """A call of every command that ends by itself."""
    return {
        "info": [line],
        "check": [line],
        "dump": [line],
        "map": [line, "-o", out / "map"],
        "convert": [line, "-o", out / f"{out.name}.csv"],
        "copy": [line, "-o", out / f"{out.name}.s7k"],
        "waterfall": [line, "-o", out / f"{out.name}.png"],
        "simulate": ["-f", "xtf", "-o", out, *SMALL, "--samples", 64],
        "record": [url, "-o", out, "--duration", 0.5],
        "control": [url, "devices"],
        "vessel": [],
        "completions": ["bash"],
    }


def into_closed_pipe(program, *arguments, errors_too=False):
    read, write = os.pipe()
    os.close(read)
    with os.fdopen(write) as pipe:
        errors = pipe if errors_too else subprocess.PIPE
        return subprocess.run(
            [program, *map(str, arguments)], stdout=pipe, stderr=errors, timeout=300, check=False
        )


def test_a_closed_pipe_ends_every_command_quietly(program, start, lines, tmp_path):
    line = lines["s7k"]
    calls = [[name, *rest] for name, rest in commands(line, tmp_path, serve(start, line)).items()]
    calls += [
        ["replay", line, "--listen", 0],
        ["info", "--json", line],
        ["check", "--json", line],
        ["view", line, "--no-browser"],
        ["--help"],
    ]
    for call in calls:
        done = into_closed_pipe(program, "--quiet", *call)
        assert (done.returncode, done.stderr) == (0, b""), call
    assert (tmp_path / "map" / "bathymetry.tif").exists()
    assert into_closed_pipe(program, "map", line, "-o", tmp_path / "again", errors_too=True).returncode == 0


def test_a_closed_pipe_hides_no_failure(program, lines, tmp_path):
    for call in (["info"], ["check"], ["map", "-o", tmp_path / "map"]):
        done = into_closed_pipe(program, *call, lines["s7k"], tmp_path / "missing")
        assert done.returncode == 1 and b"missing" in done.stderr, call


ODD = "a b é 海 [1] " + os.fsdecode(b"\xff\xfe")


def test_the_demo_takes_an_odd_path_and_a_closed_pipe(program, tmp_path):
    done = into_closed_pipe(program, "demo", "-o", tmp_path / ODD)
    assert (done.returncode, done.stderr) == (0, b"")
    assert (tmp_path / ODD / "map" / "report.html").exists()


def test_calibrate_takes_odd_paths_and_a_closed_pipe(swathe, program, tmp_path):
    swathe(
        "simulate",
        "-f",
        "s7k",
        "-o",
        tmp_path / ODD,
        "--length",
        60,
        "--beams",
        96,
        "--lines",
        3,
        "--spacing",
        20,
    )
    done = into_closed_pipe(program, "--quiet", "calibrate", tmp_path / ODD, "-o", tmp_path / f"{ODD}.toml")
    assert (done.returncode, done.stderr) == (0, b"")
    assert "roll" in (tmp_path / f"{ODD}.toml").read_text()


def test_every_command_takes_odd_paths(swathe, start, lines, tmp_path):
    folder, out = tmp_path / "in" / ODD, tmp_path / "out" / ODD
    folder.mkdir(parents=True)
    out.mkdir(parents=True)
    line = folder / f"{ODD}.s7k"
    line.write_bytes(lines["s7k"].read_bytes())
    url = serve(start, line)
    for name, rest in commands(line, out, url).items():
        before = set(out.rglob("*"))
        swathe(name, *rest)
        assert ("-o" in rest) == (set(out.rglob("*")) > before), name
    swathe("control", url, "forward", line, "--speed", "max")
    assert (out / f"{ODD}.s7k").stat().st_size > line.stat().st_size / 2
    for extension in ["xyz", "parquet", "las", "laz", "gsf", "geojson", "kml", "tdy"]:
        swathe("convert", line, "-o", out / f"{ODD}.{extension}")
        assert (out / f"{ODD}.{extension}").stat().st_size > 0
    for command in ["info", "check"]:
        for given in [
            line,
            folder,
            tmp_path / "in" / "*" / "*.s7k",
            folder / "*.s7k",
            tmp_path / "in" / "**" / "a*7k",
        ]:
            [file] = json.loads(swathe(command, "--json", given).stdout)["files"]
            assert "a b é 海" in file["path"] and file["pings"] > 0

    files = {
        "--tide": "2024/06/12 08:30:00 1.0\n2024/06/12 09:30:00 1.5\n",
        "--svp": "0 1500\n50 1490\n",
        "--vessel": "version = 1\ndraft = 1\n",
        "--nav": "time (UTC),latitude,longitude\n"
        + "".join(f"2024-06-12T09:00:{s:02},{50 + s * 2e-5},-4\n" for s in range(10)),
    }
    for option, text in files.items():
        (folder / f"{ODD}{option}").write_text(text)
    options = [word for option in files for word in (option, folder / f"{ODD}{option}")]
    swathe("map", line, "-o", out / ODD, "--memory", 1, "--nav-tolerance", 50_000, *options)
    assert "a b é 海" in (out / ODD / "report.html").read_text()


def test_the_viewer_takes_odd_paths(start, lines, tmp_path):
    (tmp_path / ODD).mkdir()
    line = tmp_path / ODD / f"{ODD}.jsf"
    line.write_bytes(lines["jsf"].read_bytes())
    viewer = start("view", line, "--no-browser", "--contacts", tmp_path / ODD / f"{ODD}.geojson")
    url = viewer.stdout.readline().strip()
    assert url.startswith("http://127.0.0.1:")
    browser = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
    )
    assert browser.open(url, timeout=60).status == 200
    viewer.send_signal(signal.SIGINT)
    assert "error" not in viewer.finish().errors


def test_no_command_is_left_out_above(swathe, tmp_path):
    listed = re.findall(
        r"^  (\w+) ", swathe("--help").stdout.split("Commands:")[1].split("Options:")[0], re.MULTILINE
    )
    tested_apart = {"calibrate", "demo", "replay", "view", "help"}
    assert set(listed) == {*commands(tmp_path, tmp_path, ""), *tested_apart}
