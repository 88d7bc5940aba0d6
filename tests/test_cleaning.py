"""The outlier filter on real recordings, and against the flags of the surveys' own editors.

With `-s` these print the figures of docs/cleaning.md.
"""

import struct
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import rasterio
from exported import table

OUTLIER = 8
BY_AN_EDIT = 32
# The most that may be flagged, in percent. The deep files have false clusters that show in a profile.
RECORDINGS = {
    "reframed/yolla.s7k": 0.3,
    "recorded/R2Testing-0001.xtf": 0.05,
    "kongsberg/em2040p-extra.kmall": 0.3,
    "kongsberg/em3000-big-endian.all": 0.1,
    "kongsberg/em2042-repeat-1.kmall": 0.5,
    "kongsberg/em2042-repeat-2.kmall": 0.1,
    "kongsberg/em2042-quay.kmall": 0.1,
    "kongsberg/em2042-rolling.kmall": 0.6,
    "kongsberg/em710-quay.all": 0.5,
    "kongsberg/em2040-three-sectors.all": 0.2,
    "kongsberg/em2040-dual-rx.all": 0.1,
    "kongsberg/em710-rx-reversed.all": 0.1,
    "kongsberg/em710-long-arms.all": 0.1,
    "kongsberg/em304-one-mrz.kmall": 0.5,
    "kongsberg/em122-deep.all": 1.0,
    "gsf/single-beam-v2.gsf": 1.0,
    "gsf/em302-slope.gsf": 1.0,
    "gsf/em302-edited.gsf": 0.2,
}


def is_outlier(rows: dict[str, np.ndarray]) -> np.ndarray:
    return rows["flag"].astype(int) & OUTLIER != 0


@pytest.mark.parametrize("name", RECORDINGS)
def test_little_of_a_real_recording_is_flagged(swathe: Any, shared: Path, tmp_path: Path, name: str) -> None:
    rows = table(swathe, tmp_path, shared / "data" / name, "--columns", "depth,flag")
    share = 100 * is_outlier(rows).mean()
    print(f"\n{name}: {share:.2f}% of {len(rows['flag'])} in {np.median(rows['depth']):.0f} m")
    assert share <= RECORDINGS[name]


def test_a_false_cluster_is_flagged(swathe: Any, shared: Path, tmp_path: Path) -> None:
    rows = table(swathe, tmp_path, shared / "cases/multibeam/flier_cluster.s7k")
    cluster = (rows["ping"] == 11405) & (rows["beam"] >= 97) & (rows["beam"] <= 109) & (rows["depth"] > 9.5)
    assert is_outlier(rows)[cluster].any() and (rows["flag"][cluster] != 0).all()


@pytest.mark.parametrize(("name", "depths"), [("em710-quay.all", (11, 14)), ("em2042-quay.kmall", (2, 8))])
def test_a_quay_wall_is_kept(
    swathe: Any, shared: Path, tmp_path: Path, name: str, depths: tuple[float, float]
) -> None:
    rows = table(swathe, tmp_path, shared / "data/kongsberg" / name, "--columns", "depth,angle,flag")
    wall = (rows["angle"] > 20) & (rows["depth"] > depths[0]) & (rows["depth"] < depths[1])
    assert wall.sum() > 200 and not is_outlier(rows)[wall].any()


def arrays(data: bytearray, wanted: int) -> list[tuple[int, int]]:
    """Where the array of one type starts and ends in each ping of a GSF 3 file."""
    found = []
    record = 0
    while record < len(data):
        size, kind = struct.unpack_from(">II", data, record)
        at = record + 8 + 56
        record += 8 + size
        while kind == 2 and at + 4 < record:
            end = at + 4 + int.from_bytes(data[at + 1 : at + 4], "big")
            found += [(at + 4, end)] * (data[at] == wanted)
            at = end
    return found


def without_editors_flags(path: Path) -> bytes:
    """The file with flags only on the beams that detected nothing."""
    data = bytearray(path.read_bytes())
    for start, end in arrays(data, 16):
        data[start:end] = bytes(flag == 1 for flag in data[start:end])
    return bytes(data)


def off_the_seabed(rows: dict[str, np.ndarray], which: np.ndarray) -> np.ndarray:
    """For `which` soundings, the distance from a plane through the 20 nearest that the editors kept, over depth."""
    kept = np.column_stack([rows["easting"], rows["northing"], rows["depth"]])[rows["flag"] == 0]
    shares = np.zeros(len(which))
    for row in np.flatnonzero(which):
        offsets = kept - [rows["easting"][row], rows["northing"][row], rows["depth"][row]]
        nearest = offsets[np.argpartition(np.hypot(offsets[:, 0], offsets[:, 1]), 21)[:21]]
        nearest = nearest[nearest.any(axis=1)][:20]
        plane = np.linalg.lstsq(np.column_stack([np.ones(20), nearest[:, :2]]), nearest[:, 2], rcond=None)[0]
        shares[row] = abs(plane[0]) / rows["depth"][row]
    return shares


def against_editors(swathe: Any, path: Path, folder: Path) -> tuple[float, float]:
    """The shares that are flagged: of the rejected soundings that are far from the seabed, and of those kept."""
    columns = ["--columns", "easting,northing,depth,flag"]
    edited = table(swathe, folder, path, "--keep-outliers", *columns)
    (folder / "unedited.gsf").write_bytes(without_editors_flags(path))
    flagged = is_outlier(table(swathe, folder, folder / "unedited.gsf", *columns))
    rejected = edited["flag"] == BY_AN_EDIT
    kept = edited["flag"] == 0
    off = off_the_seabed(edited, rejected)
    far = rejected & (off > 0.01)
    print(
        f"\n{path.name}: {flagged[rejected].sum()} of {rejected.sum()} rejected, {flagged[far].sum()} of {far.sum()}"
        f" over 1% off, {flagged[kept].sum()} of {kept.sum()} kept"
    )
    return flagged[far].mean(), flagged[kept].mean()


def test_most_gross_errors_that_editors_rejected_on_a_slope_are_flagged(
    swathe: Any, shared: Path, tmp_path: Path
) -> None:
    of_far, of_kept = against_editors(swathe, shared / "data/gsf/em302-slope.gsf", tmp_path)
    assert of_far > 0.5 and of_kept < 0.01


def test_what_editors_kept_in_deep_water_is_kept(swathe: Any, shared: Path, tmp_path: Path) -> None:
    assert against_editors(swathe, shared / "data/gsf/em302-edited.gsf", tmp_path)[1] < 0.002


@pytest.fixture(scope="module")
def two_lines(swathe: Any, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Two GSF lines over the wreck. In the first, a patch of 10 pings by 12 beams is 6 m too shoal."""
    folder = tmp_path_factory.mktemp("lines")
    swathe("simulate", "-f", "s7k", "-o", folder / "raw", "--lines", 2, "--spacing", 8, "--length", 54)
    for number in (1, 2):
        swathe("convert", folder / f"raw/line-00{number}.s7k", "-o", folder / f"{number}.gsf")
    data = bytearray((folder / "1.gsf").read_bytes())
    for start, _ in arrays(data, 1)[100:110]:
        depths = np.frombuffer(data, ">u4", 12, start + 4 * 140)
        depths -= 6000
    (folder / "1.gsf").write_bytes(data)
    return folder


def test_a_patch_that_another_line_contradicts_is_flagged_on_request(
    swathe: Any, two_lines: Path, tmp_path: Path
) -> None:
    lines = sorted(two_lines.glob("*.gsf"))
    within = table(swathe, tmp_path, *lines)
    across = table(swathe, tmp_path, *lines, "--clean-across-lines")
    patch = (within["line"] == 1) & (within["ping"] // 10 == 10) & (abs(within["beam"] - 145.5) < 6)
    assert patch.sum() == 120 and not is_outlier(within)[patch].any()
    assert is_outlier(across)[patch].all()
    assert (is_outlier(across) & ~is_outlier(within) & ~patch).sum() <= 10
    mast = within["depth"][~patch & (within["flag"] == 0)].min()
    assert mast < 15.5 and across["depth"][across["flag"] == 0].min() == mast
    kept = table(swathe, tmp_path, *lines, "--clean-across-lines", "--keep-outliers")
    assert not is_outlier(kept).any()


@pytest.mark.parametrize("options", [[], ["--clean-across-lines"], ["--surface", "cube"]], ids=str)
def test_a_map_leaves_it_out_on_request_and_with_cube(
    swathe: Any, two_lines: Path, tmp_path: Path, options: list[str]
) -> None:
    lines = sorted(two_lines.glob("*.gsf"))
    done = swathe("map", *lines, "-o", tmp_path / "map", *options)
    rows = table(swathe, tmp_path, lines[0], "--columns", "ping,beam,easting,northing,depth")
    (middle,) = np.flatnonzero((rows["ping"] == 105) & (rows["beam"] == 145))
    with rasterio.open(tmp_path / "map/bathymetry.tif") as grid:
        shoalest = next(grid.sample([(rows["easting"][middle], rows["northing"][middle])], 4))[0]
    assert abs(shoalest + rows["depth"][middle] + (6 if options else 0)) < 0.3
    assert ("other lines contradict" in done.stderr) == bool(options)
