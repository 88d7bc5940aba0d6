"""The outlier filter on real recordings, and against the flags of the surveys' own editors.

With `-s` these print the figures of docs/cleaning.md.
"""

import struct
from pathlib import Path
from typing import Any

import numpy as np
import pytest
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


def without_editors_flags(path: Path) -> bytes:
    """A GSF 3 file in which only the beams that detected nothing have a flag."""
    data = bytearray(path.read_bytes())
    record = 0
    while record < len(data):
        size, kind = struct.unpack_from(">II", data, record)
        at = record + 8 + 56
        record += 8 + size
        while kind == 2 and at + 4 < record:
            start = at + 4
            end = start + int.from_bytes(data[at + 1 : start], "big")
            if data[at] == 16:
                data[start:end] = bytes(flag == 1 for flag in data[start:end])
            at = end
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
    off = off_the_seabed(edited, rejected | flagged)
    far = rejected & (off > 0.01)
    print(
        f"\n{path.name}: {flagged[rejected].sum()} of {rejected.sum()} rejected, {flagged[far].sum()} of {far.sum()}"
        f" over 1% off, {flagged[kept].sum()} of {kept.sum()} kept, which are {100 * np.median(off[flagged & kept]):.2f}% off"
    )
    return flagged[far].mean(), flagged[kept].mean()


def test_most_gross_errors_that_editors_rejected_on_a_slope_are_flagged(
    swathe: Any, shared: Path, tmp_path: Path
) -> None:
    of_far, of_kept = against_editors(swathe, shared / "data/gsf/em302-slope.gsf", tmp_path)
    assert of_far > 0.5 and of_kept < 0.01


def test_what_editors_kept_in_deep_water_is_kept(swathe: Any, shared: Path, tmp_path: Path) -> None:
    assert against_editors(swathe, shared / "data/gsf/em302-edited.gsf", tmp_path)[1] < 0.002
