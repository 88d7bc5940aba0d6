"""`swathe copy`: every record keeps its bytes, and every output stands alone."""

import json
import struct

import numpy as np
import pytest
import pyxtf
from build7k import Head, fixes, pings_of
from exported import apart, info, seconds, table
from samples import MULTIBEAM_PINGS, SIMULATED, recordings

SPLIT = [*SIMULATED, *recordings("recorded/scotsman-iver2.xtf")]
FILES = [*SPLIT, *recordings("recorded/R2Testing-0001.xtf")]
HEADER, CATALOGUE = 7200, 7300


def records(swathe, path):
    """The type and the bytes of each record."""
    found, data = [json.loads(line) for line in swathe("dump", path).stdout.splitlines()], path.read_bytes()
    ends = [record["offset"] for record in found[1:]] + [len(data)]
    return [(record["type"], data[record["offset"] : end]) for record, end in zip(found, ends, strict=True)]


def bodies(swathe, *paths):
    return [data for path in paths for kind, data in records(swathe, path) if kind not in (HEADER, CATALOGUE)]


def rows_of(swathe, folder, *paths):
    """The soundings of multibeam files, and the pings of others."""
    multibeam = "soundings" in info(swathe, paths[0])["data"]
    return table(swathe, folder, *paths, "--table", "soundings" if multibeam else "pings")


def assert_same(got, want, kept=slice(None)):
    want = {name: values[kept] for name, values in want.items()}
    assert np.array_equal(got["ping"], want["ping"])
    assert np.array_equal(np.isnan(got["longitude"]), np.isnan(want["longitude"]))
    # A position that pings hold from the last fix has no later fix at the end of a cut.
    assert np.nanmax(apart(got["longitude"], got["latitude"], want)) < (0.002 if "depth" in want else 0.5)
    for name in {"depth", "heading", "altitude"} & set(want):
        assert np.allclose(got[name], want[name], 0, 0.002, equal_nan=True), name


def assert_catalogued(path):
    """Follows the header of a 7k file to its catalogue, and that to every record, by the specification's offsets."""
    data, offset, found = path.read_bytes(), 0, []
    while offset < len(data):
        size, kind = struct.unpack_from("<I20xI", data, offset + 8)
        assert (
            sum(data[offset : offset + size - 4]) % 2**32
            == struct.unpack_from("<I", data, offset + size - 4)[0]
        )
        found.append((size, offset, kind))
        offset += size
    assert found[0][2] == HEADER and [kind for *_, kind in found].index(CATALOGUE) == len(found) - 1
    size, offset, _ = found.pop()
    if optional := struct.unpack_from("<I", data, 12)[0]:
        assert struct.unpack_from("<IQ", data, optional) == (size, offset)
    assert struct.unpack_from("<I", data, offset + 70)[0] == len(found)
    assert [struct.unpack_from("<IQH", data, offset + 78 + 48 * i) for i in range(len(found))] == found


@pytest.mark.parametrize("name", FILES)
def test_with_no_option_a_file_comes_out_identical(swathe, sample, tmp_path, name):
    source = sample(name)
    assert swathe("copy", source, "-o", tmp_path / source.name).stderr == ""
    assert (tmp_path / source.name).read_bytes() == source.read_bytes()


@pytest.mark.parametrize("name", FILES)
def test_a_cut_stands_alone(swathe, sample, tmp_path, name):
    source = sample(name)
    path, whole = tmp_path / source.name, rows_of(swathe, tmp_path, source)
    numbers = np.unique(whole["ping"]).astype(int)
    # Half of the file, since the unit of QINSy's lever arms is measured from ten seconds of pings or more.
    end = len(numbers) // 2
    swathe("copy", source, "-o", path, "--pings", f"{numbers[20]}-{numbers[end]},{numbers[-10]}-")
    kept = np.isin(whole["ping"], [*numbers[20 : end + 1], *numbers[-10:]])
    assert_same(rows_of(swathe, tmp_path, path), whole, kept)
    assert set(bodies(swathe, path)) < set(bodies(swathe, source))
    if path.suffix == ".s7k":
        assert_catalogued(path)


@pytest.mark.parametrize("name", SPLIT)
def test_a_split_by_size_merges_back(swathe, sample, tmp_path, name):
    source = sample(name)
    most = source.stat().st_size * 2 // 5
    done = swathe("copy", source, "-o", tmp_path / source.name, "--split-size", most)
    parts = sorted(tmp_path.glob("*_00?.*"))
    assert done.stdout.split() == list(map(str, parts)) and len(parts) >= 3
    assert all(0.9 * most < part.stat().st_size <= most for part in parts[:-1])
    whole = rows_of(swathe, tmp_path, source)
    assert_same(rows_of(swathe, tmp_path, *parts), whole)

    merged = tmp_path / f"merged{source.suffix}"
    swathe("copy", *reversed(parts), "-o", merged)
    assert_same(rows_of(swathe, tmp_path, merged), whole)
    assert sorted(bodies(swathe, merged)) == sorted(bodies(swathe, source))


def test_time_area_and_duration(swathe, sample, tmp_path):
    source, path = sample("xtf"), tmp_path / "a.xtf"
    whole = rows_of(swathe, tmp_path, source)

    def numbers(path):
        return [ping.PingNumber for ping in pyxtf.xtf_read(str(path))[1][pyxtf.XTFHeaderType.sonar]]

    swathe("copy", source, "-o", path, "--from", whole["time"][100], "--to", whole["time"][200])
    assert numbers(path) == list(whole["ping"][100:201])
    # The line runs north along 4.2 degrees west.
    south, north = np.percentile(whole["latitude"], [10, 60], method="lower") + 2e-8
    swathe("copy", source, "-o", path, "--overwrite", f"--area=-4.2001,{south},-4.1999,{north}")
    assert numbers(path) == list(whole["ping"][(whole["latitude"] > south) & (whole["latitude"] < north)])
    for beside in (f"--area=-4.1999,{south},-4,{north}", f"--area=-5,{south},-4.2001,{north}"):
        assert "no ping is" in swathe("copy", source, "-o", path, "--overwrite", beside, status=1).stderr
    swathe("copy", source, "-o", path, "--split-duration", "10s")
    parts = sorted(tmp_path.glob("a_*.xtf"))
    spans = [np.ptp(seconds([info(swathe, part)[end] for end in ("start", "end")])) for part in parts]
    assert len(spans) == 5 and all(9 < span < 10 for span in spans[:-1])
    assert [number for part in parts for number in numbers(part)] == list(whole["ping"])


@pytest.mark.parametrize("extension", ["s7k", "tdy"])
def test_dropping_water_column_keeps_the_soundings(swathe, tmp_path, extension):
    data = ["--data", "water-column", "--lines", 1, "--length", 10, "--beams", 64]
    swathe("simulate", "-f", extension, "-o", tmp_path, *data)
    source, path = tmp_path / f"line-001.{extension}", tmp_path / f"a.{extension}"
    swathe("copy", source, "-o", path, "--drop", "water-column")
    assert info(swathe, path)["data"] == ["soundings"] and path.stat().st_size < source.stat().st_size / 2
    assert_same(rows_of(swathe, tmp_path, path), rows_of(swathe, tmp_path, source))


def test_only_some_types(swathe, sample, tmp_path):
    source = sample("s7k")
    done = swathe("copy", source, "-o", tmp_path / "a.s7k", "--only", "position,7018")
    kinds = {record["type"] for record in info(swathe, tmp_path / "a.s7k")["records"]}
    assert 1003 in kinds and not kinds & {7027, 7000, 1012} and "7018" in done.stderr


@pytest.mark.parametrize("name", FILES)
def test_a_repair_leaves_out_the_damage_alone(swathe, sample, tmp_path, name):
    source = sample(name)
    found, damaged, path = records(swathe, source), tmp_path / "damaged", tmp_path / source.name
    found = [data for kind, data in found if kind != CATALOGUE]
    middle = len(found) // 2
    damaged.write_bytes(b"".join([*found[:middle], b"\x55" * 37, *found[middle:]])[:-5])
    assert "2 damaged spans" in swathe("copy", damaged, "-o", path).stderr
    assert info(swathe, path)["damage"] == []
    assert bodies(swathe, path) == bodies(swathe, source)[:-1]
    if path.suffix == ".s7k":
        assert_catalogued(path)


def test_a_7k_file_without_a_header_stays_so_and_a_cut_of_it_gets_one(swathe, tmp_path):
    source = tmp_path / "bare.s7k"
    # Nor has it checksums: their flag is clear, and their place holds zeros.
    bare = [raw[:48] + bytes(2) + raw[50:-4] + bytes(4) for raw in [*fixes(), *pings_of(Head())]]
    source.write_bytes(b"".join(bare))
    assert swathe("copy", source, "-o", tmp_path / "whole.s7k").stderr == ""
    assert (tmp_path / "whole.s7k").read_bytes() == source.read_bytes()
    swathe("copy", source, "-o", tmp_path / "a.s7k", "--pings", "10-19")
    found = records(swathe, tmp_path / "a.s7k")
    assert (found[0][0], found[-1][0], info(swathe, tmp_path / "a.s7k")["pings"]) == (HEADER, CATALOGUE, 10)


def test_interleaved_files_merge_in_time_order_each_with_its_clock(swathe, sample, tmp_path):
    source = sample("sds")
    for start in (0, 1):
        pings = ",".join(map(str, range(start, 470, 2)))
        swathe("copy", source, "-o", tmp_path / f"{start}.sds", "--pings", pings)
    swathe("copy", tmp_path / "0.sds", tmp_path / "1.sds", "-o", tmp_path / "a.sds")
    got, want = rows_of(swathe, tmp_path, tmp_path / "a.sds"), rows_of(swathe, tmp_path, source)
    assert np.array_equal(got["time"], want["time"]) and np.array_equal(got["longitude"], want["longitude"])


def test_a_file_whose_clock_was_set_back_can_be_cut_there(swathe, tmp_path):
    for name, options in (("a", ["--length", 20]), ("b", ["--length", 10, "--longitude", 5])):
        swathe("simulate", "-f", "s7k", "-o", tmp_path / name, "--lines", 1, "--beams", 16, *options)
    first, second = tmp_path / "a/line-001.s7k", tmp_path / "b/line-001.s7k"
    (tmp_path / "both.s7k").write_bytes(first.read_bytes() + second.read_bytes())
    swathe("copy", tmp_path / "both.s7k", "-o", tmp_path / "a.s7k", "--pings", "51-")
    whole = rows_of(swathe, tmp_path, first)
    assert_same(rows_of(swathe, tmp_path, tmp_path / "a.s7k"), whole, whole["ping"] > 50)


@pytest.mark.parametrize(
    ("names", "arguments", "status", "said"),
    [
        (["s7k", "tdy"], ["a.s7k"], 2, "stays in one format"),
        (["s7k"], ["a.xtf"], 2, "swathe convert"),
        (["s7k"], ["a.s7k", "--pings", "500-509"], 1, f"pings 1 to {MULTIBEAM_PINGS}"),
        (["s7k"], ["a.s7k", "--from", "noon"], 2, "--from must be like"),
        (["s7k"], ["a.s7k", "--drop", "postion"], 2, "Position"),
    ],
)
def test_what_cannot_be_done_is_explained(swathe, sample, tmp_path, names, arguments, status, said):
    done = swathe("copy", *map(sample, names), "-o", *arguments, status=status, cwd=tmp_path)
    assert said in done.stderr and not list(tmp_path.iterdir())


def test_xtf_files_with_different_channels_cannot_share_a_file(swathe, sample, tmp_path):
    swathe("simulate", "-f", "xtf", "-o", tmp_path, "--data", "dual-side-scan", "--lines", 1, "--length", 4)
    done = swathe("copy", sample("xtf"), tmp_path / "line-001.xtf", "-o", tmp_path / "a.xtf", status=1)
    assert "cannot share a file" in done.stderr and not (tmp_path / "a.xtf").exists()
