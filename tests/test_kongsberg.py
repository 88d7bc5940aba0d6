"""Kongsberg recordings against the sonars' own solutions, and through every command."""

import json

import numpy as np
import pytest
import rasterio
import swathe as sw
from exported import GEOD, apart, info, read_csv, table
from test_convert_soundings import read_gsf

FOLDER = "data/kongsberg"
# For 95% of the soundings, m: in depth, and horizontally.
LIMITS = {
    "em122-deep.all": (0.3, 3),
    "em710-long-arms.all": (0.04, 0.12),
    "em710-rx-reversed.all": (0.03, 0.07),
    "em710-quay.all": (0.03, 0.1),
    "em2040-dual-rx.all": (0.04, 0.17),
    "em2040-three-sectors.all": (0.02, 0.07),
    "em2042-quay.kmall": (0.005, 0.01),
    "em2042-rolling.kmall": (0.005, 0.01),
    "em2042-repeat-1.kmall": (0.01, 0.02),
    "em2042-repeat-2.kmall": (0.01, 0.02),
    "em2040p-extra.kmall": (0.11, 0.05),
    "em3000-big-endian.all": (0.01, 0.2),
    "em304-one-mrz.kmall": (0.01, 0.05),
}
STORED_ONLY = {"em3000-big-endian.all", "em304-one-mrz.kmall"}
WATER_COLUMN = ["em2040-three-sectors.wcd", "em2042-quay.kmwcd", "em2040p-extra.kmwcd"]


@pytest.mark.parametrize("name", LIMITS)
def test_soundings_match_the_sonars_own(accept, name):
    accept("recording", f"{FOLDER}/{name}", *LIMITS[name])


@pytest.mark.parametrize("name", ["em710-long-arms.all", "em2040-dual-rx.all", "em2040p-extra.kmall"])
def test_stored_soundings_are_the_sonars_own(accept, name):
    accept("recording", f"{FOLDER}/{name}", 0.002, 0.02, "--corrected-soundings")


@pytest.mark.parametrize(
    "name", [name for name in LIMITS if name not in STORED_ONLY and "quay.all" not in name]
)
def test_soundings_come_from_the_raw_measurements(swathe, shared, tmp_path, name):
    (tmp_path / "vessel.toml").write_text("version = 1\n[head]\ndown = 30\n")
    plain = table(swathe, tmp_path, shared / FOLDER / name)
    lowered = table(swathe, tmp_path, shared / FOLDER / name, "--vessel", tmp_path / "vessel.toml")
    assert np.median(lowered["depth"]) - np.median(plain["depth"]) > 15


@pytest.mark.parametrize("name", [*LIMITS, *WATER_COLUMN, "em122-no-pings.all"])
def test_a_copy_is_identical_and_the_records_are_all_counted(swathe, shared, tmp_path, name):
    path = shared / FOLDER / name
    swathe("copy", path, "-o", tmp_path / name)
    assert (tmp_path / name).read_bytes() == path.read_bytes()
    answer, found = json.loads((shared / FOLDER / "answers.json").read_text())[name], info(swathe, path)
    assert {record["name"].split(":")[0]: record["count"] for record in found["records"]} == answer["records"]
    assert (found["format"], found["damage"]) == ("kmall" if ".km" in name else "all", [])


def test_damage_costs_few_pings(accept):
    accept("damage", f"{FOLDER}/em710-quay.all")


@pytest.mark.parametrize("name", ["em710-long-arms.all", "em2040-dual-rx.all", "em2042-rolling.kmall"])
def test_a_cut_gives_the_soundings_of_the_whole(swathe, shared, tmp_path, name):
    whole = table(swathe, tmp_path, shared / FOLDER / name)
    ping = int(np.median(whole["ping"]))
    swathe("copy", shared / FOLDER / name, "-o", tmp_path / name, "--pings", f"{ping}-{ping + 1}")
    cut, kept = table(swathe, tmp_path, tmp_path / name), np.isin(whole["ping"], [ping, ping + 1])
    assert np.abs(cut["depth"] - whole["depth"][kept]).max() <= 0.002
    assert apart(whole["longitude"][kept], whole["latitude"][kept], cut).max() <= 0.01


@pytest.mark.parametrize("name", ["em710-long-arms.all", "em2042-quay.kmall"])
def test_libgsf_reads_the_same_soundings(swathe, shared, tmp_path, name):
    rows = table(swathe, tmp_path, shared / FOLDER / name)
    swathe("convert", shared / FOLDER / name, "-o", tmp_path / "a.gsf")
    found = []
    for ping in read_gsf(tmp_path / "a.gsf")[2]:
        good = np.array(ping["beam_flags"]) & 1 == 0
        along, across, depth = (np.array(ping[key])[good] for key in ("along_track", "across_track", "depth"))
        bearing = ping["heading"] + np.degrees(np.arctan2(across, along))
        origin = (np.full(len(depth), ping[key]) for key in ("longitude", "latitude"))
        found.append([*GEOD.fwd(*origin, bearing, np.hypot(along, across))[:2], depth])
    longitude, latitude, depth = np.concatenate(found, axis=1)
    good = {key: values[rows["flag"] == 0] for key, values in rows.items()}
    # The writer puts the beams of a reversed receiver in order from port, so the order can differ.
    assert np.abs(np.sort(depth) - np.sort(good["depth"])).max() <= 0.006
    for ours, theirs in ((good["longitude"], longitude), (good["latitude"], latitude)):
        assert np.abs(np.sort(ours) - np.sort(theirs)).max() <= 2e-7


@pytest.mark.parametrize("name", ["em2040-three-sectors.all", "em2042-quay.kmall"])
def test_a_line_and_its_water_column_map_to_depths_and_backscatter(swathe, shared, tmp_path, name):
    path = shared / FOLDER / name
    swathe("map", *path.parent.glob(f"{path.stem}.*[ld]"), "-o", tmp_path)
    answers = read_csv(path.with_suffix(".expected.csv.gz"))
    with rasterio.open(tmp_path / "bathymetry.tif") as grid:
        assert abs(np.ma.median(grid.read(1, masked=True)) + np.median(answers["depth"])) < 0.5
    with rasterio.open(tmp_path / "backscatter.tif") as mosaic:
        level = np.ma.median(mosaic.read(1, masked=True))
    assert abs(level - np.median(table(swathe, tmp_path, path)["intensity"])) < 4


@pytest.mark.parametrize("name", WATER_COLUMN)
def test_water_column_is_drawn_and_has_its_partners_navigation(swathe, shared, tmp_path, name):
    path = shared / FOLDER / name
    for picture in ("wedge", "stack"):
        swathe("waterfall", path, "-o", tmp_path / f"{picture}.png", "--show", picture)
    pings = table(swathe, tmp_path, path, "--table", "pings")
    assert np.isfinite([pings["roll"], pings["longitude"]]).mean() > 0.7


@pytest.mark.parametrize(("name", "code"), [("em710-quay.all", "i"), ("em2042-quay.kmall", "IIP")])
def test_dump_takes_the_letters_of_a_type(swathe, shared, name, code):
    (line,) = swathe("dump", shared / FOLDER / name, "--type", code).stdout.splitlines()
    assert json.loads(line)["name"].startswith(f"{code}: ") and "WLZ=" in line


def across_the_track(swathe, folder, path):
    """The angles and the depths of the soundings of each ping, in order from port."""
    rows = table(swathe, folder, path)
    pings = {}
    for ping in np.unique(rows["ping"]):
        own = np.flatnonzero(rows["ping"] == ping)
        own = own[np.argsort(rows["angle"][own])]
        pings[ping] = rows["angle"][own], rows["depth"][own]
    return pings


@pytest.mark.parametrize("suffix", ["jsf", "tdy"])
@pytest.mark.parametrize("name", ["em710-rx-reversed.all", "em2040-dual-rx.all"])
def test_a_reversed_array_is_not_mirrored_where_its_yaw_cannot_be_written(
    swathe, shared, tmp_path, name, suffix
):
    path, converted = shared / FOLDER / name, tmp_path / f"a.{suffix}"
    swathe("convert", path, "-o", converted)
    before, after = (across_the_track(swathe, tmp_path, each) for each in (path, converted))
    both = [ping for ping in before if ping in after and len(before[ping][0]) == len(after[ping][0])]
    assert len(both) >= 3
    angles, depths = np.concatenate([np.subtract(after[ping], before[ping]) for ping in both], axis=1)
    # The profile is lost, which bends the outer beams, and in TDY so is the draft.
    assert np.median(np.abs(angles)) < 1
    deepest = max(before[ping][1].max() for ping in both)
    assert np.median(np.abs(depths - np.median(depths))) < 0.005 * deepest


def test_jsf_has_the_place_of_every_ping_though_a_fix_comes_before_the_first(swathe, shared, tmp_path):
    path = shared / FOLDER / "em2042-quay.kmall"
    swathe("convert", path, "-o", tmp_path / "a.jsf")
    before, after = (table(swathe, tmp_path, each) for each in (path, tmp_path / "a.jsf"))
    assert len(after["depth"]) == len(before["depth"])
    middle = {key: np.mean(after[key]) for key in ("longitude", "latitude")}
    assert apart(np.mean(before["longitude"]), np.mean(before["latitude"]), middle) < 0.5


def test_the_formats_are_not_written(swathe, sample, tmp_path):
    done = swathe("convert", sample("s7k"), "-o", tmp_path / "a.kmall", status=2)
    assert "read but not written" in done.stderr


@pytest.mark.parametrize("name", ["em122-deep.all", "em2042-repeat-1.kmall", "em2042-repeat-2.kmall"])
def test_dual_swaths_and_pings_out_of_turn_are_no_faults_of_the_clock(swathe, shared, name):
    codes = swathe("check", "--json", shared / FOLDER / name).stdout
    assert '"no-tide"' in codes and '"time-gaps"' not in codes and '"time-jumps"' not in codes


def test_python_reads_the_water_column(shared):
    name = "em2042-quay.kmwcd"
    answer = json.loads((shared / FOLDER / "answers.json").read_text())[name]["water_column"]
    levels = sw.open(shared / FOLDER / name).water_column()
    assert (len(levels), np.isfinite(levels).sum()) == (answer["fans"], answer["samples"])


@pytest.mark.filterwarnings("ignore::swathe.SurveyWarning")
def test_python_gives_the_programs_soundings(swathe, shared, tmp_path):
    path = shared / FOLDER / "em2042-quay.kmall"
    soundings = sw.open(path).soundings()
    assert soundings.column_names[-1] == "swath"
    assert np.allclose(soundings["depth"], table(swathe, tmp_path, path)["depth"], rtol=0, atol=0.001)


@pytest.mark.parametrize(("name", "within"), [("sector_delays", 0.3), ("surface_speed", 0.02)])
def test_7k_has_the_same_geometry(swathe, shared, tmp_path, name, within):
    path = shared / "cases/multibeam" / f"{name}.s7k"
    rows, answers = table(swathe, tmp_path, path), read_csv(path.with_suffix(".expected.csv.gz"))
    right = dict(zip(zip(answers["ping"], answers["beam"], strict=True), answers["depth"], strict=True))
    found = zip(rows["ping"], rows["beam"], rows["depth"], strict=True)
    errors = [abs(depth - right[ping, beam]) for ping, beam, depth in found if (ping, beam) in right]
    assert len(errors) > 0.6 * len(right) and np.percentile(errors, 95) <= within


def test_7k_arrays_apart_give_a_level_floor(swathe, shared, tmp_path):
    depths = table(swathe, tmp_path, shared / "cases/multibeam/arrays_apart.s7k")["depth"]
    assert np.abs(depths - 20).max() <= 0.005
