"""GSF in every command: the files of survey programs, and swathe's own as libgsf reads them."""

import json
import re
import struct
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import rasterio
from exported import GEOD, apart, info, read_csv, table
from libgsf_reader import read_gsf

LIMITS = {"em302-slope": (0.002, 1), "em302-edited": (0.002, 1), "single-beam-v2": (0.002, 0.05)}
BY_AN_EDIT = 32
GNSS_CONTROL = 1 << 13


@pytest.fixture(scope="module")
def line(swathe: Any, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A short simulated line, with a tide and GNSS heights."""
    folder = tmp_path_factory.mktemp("line")
    swathe("simulate", "-f", "s7k", "-o", folder, "--lines", 1, "--length", 12, "--beams", 32, "--spikes", 2)
    return folder / "line-001.s7k"


def tide_file(folder: Path, first: str, height: float) -> Path:
    """A steady tide above MLLW, for the day of the time `first`."""
    hours = "".join(f"{first[:10]}T{hour:02}:00:00Z,{height}\n" for hour in range(24))
    (folder / "tide.csv").write_text(f"Datum: MLLW\ntime,height\n{hours}")
    return folder / "tide.csv"


def parameters(path: Path) -> dict[str, str]:
    pairs = re.findall(rb"([A-Z_]{5,})=([ -~]*)\0", path.read_bytes()[:4000])
    return {key.decode(): value.decode() for key, value in pairs}


def beams(pings: list[dict[str, Any]], name: str) -> np.ndarray:
    """A value for each beam that detected something."""
    values = [np.broadcast_to(ping[name], ping["number_beams"]) for ping in pings]
    return np.concatenate(values)[np.concatenate([ping["beam_flags"] for ping in pings]) != 1]


def assert_same_soundings(found: dict[str, np.ndarray], rows: dict[str, np.ndarray]) -> None:
    assert np.array_equal(found["beam"], rows["beam"])
    assert abs(found["depth"] - rows["depth"]).max() < 0.0016
    assert apart(found["longitude"], found["latitude"], rows).max() < 0.003


@pytest.mark.parametrize("name", LIMITS)
def test_soundings_match_the_answers(accept: Any, name: str) -> None:
    accept("recording", f"data/gsf/{name}.gsf", *LIMITS[name])


@pytest.mark.parametrize("name", LIMITS)
def test_flags_are_kept_and_copies_are_identical(
    swathe: Any, shared: Path, tmp_path: Path, name: str
) -> None:
    path = shared / f"data/gsf/{name}.gsf"
    answer = json.loads((shared / "data/gsf/answers.json").read_text())[path.name]
    assert (info(swathe, path)["format"], info(swathe, path)["pings"]) == ("gsf", answer["fans"])
    rows = table(swathe, tmp_path, path, "--keep-outliers")
    assert (rows["flag"] == 0).sum() == answer["valid"]
    assert (rows["flag"] == BY_AN_EDIT).sum() == answer["beam_flags"].get("5", 0)

    swathe("convert", path, "-o", tmp_path / "again.gsf", "--keep-outliers")
    again = table(swathe, tmp_path, tmp_path / "again.gsf", "--keep-outliers")
    assert np.array_equal(again["flag"], rows["flag"])
    assert_same_soundings(again, rows)

    swathe("copy", path, "-o", tmp_path / "copy.gsf")
    assert (tmp_path / "copy.gsf").read_bytes() == path.read_bytes()


def test_damage_costs_few_pings(accept: Any) -> None:
    accept("damage", "data/gsf/em302-slope.gsf")


def test_cuts_keep_their_scale_factors(swathe: Any, shared: Path, tmp_path: Path) -> None:
    path = shared / "data/gsf/single-beam-v2.gsf"
    rows = table(swathe, tmp_path, path)
    depths = dict(zip(rows["time"], rows["depth"], strict=True))
    swathe("copy", path, "-o", tmp_path / "part.gsf", "--split-size", "5kB")
    parts = sorted(tmp_path.glob("part_*.gsf"))
    assert len(parts) > 5
    for part in parts:
        cut = table(swathe, tmp_path, part)
        assert [depths[time] for time in cut["time"]] == list(cut["depth"])
    swathe("copy", *parts, "-o", tmp_path / "joined.gsf")
    assert np.array_equal(table(swathe, tmp_path, tmp_path / "joined.gsf")["depth"], rows["depth"])


def test_pings_are_never_put_behind_another_files_scale_factors(
    swathe: Any, shared: Path, tmp_path: Path
) -> None:
    path = shared / "data/gsf/single-beam-v2.gsf"
    later = bytearray(path.read_bytes())
    at = 0
    while at < len(later):
        size, kind, seconds = struct.unpack_from(">III", later, at)
        struct.pack_into(">I", later, at + 8, seconds + 40 * (kind == 2))
        at += 8 + size
    (tmp_path / "later.gsf").write_bytes(later)
    done = swathe("copy", path, tmp_path / "later.gsf", "-o", tmp_path / "both.gsf", status=1)
    assert "scale factors" in done.stderr and not (tmp_path / "both.gsf").exists()


def test_a_map_has_depths_and_backscatter(swathe: Any, shared: Path, tmp_path: Path) -> None:
    swathe("map", shared / "data/gsf/em302-slope.gsf", "-o", tmp_path)
    answers = read_csv(shared / "data/gsf/em302-slope.expected.csv.gz")
    with rasterio.open(tmp_path / "bathymetry.tif") as grid:
        elevation, count = grid.read([1, 3], masked=True)
    assert abs((elevation * count).sum() / count.sum() + answers["depth"].mean()) < 1
    assert 0.99 * len(answers["depth"]) < count.sum() <= len(answers["depth"])
    with rasterio.open(tmp_path / "backscatter.tif") as mosaic:
        assert -45 < mosaic.read(1, masked=True).mean() < -10


@pytest.mark.parametrize(
    "name",
    [
        "em710-quay.all",
        "em122-deep.all",
        "em2040-dual-rx.all",
        "em3000-big-endian.all",
        "em2042-rolling.kmall",
    ],
)
def test_kongsberg_as_gsf_has_the_same_soundings_in_libgsf(
    swathe: Any, shared: Path, tmp_path: Path, name: str
) -> None:
    path = shared / "data/kongsberg" / name
    rows = table(swathe, tmp_path, path)
    swathe("convert", path, "-o", tmp_path / "out.gsf")
    pings = read_gsf(tmp_path / "out.gsf")[2]
    across, along = beams(pings, "across_track"), beams(pings, "along_track")
    bearing = beams(pings, "heading") + np.degrees(np.arctan2(across, along))
    x, y, _ = GEOD.fwd(beams(pings, "longitude"), beams(pings, "latitude"), bearing, np.hypot(across, along))
    # The plane that swathe measures on departs from a geodesic by 2 mm in a kilometre.
    assert (apart(x, y, rows) < 0.003 + 2e-6 * np.hypot(across, along)).all()
    assert abs(beams(pings, "depth") - rows["depth"]).max() < 0.0016
    assert np.array_equal(beams(pings, "beam_flags") & 1, rows["flag"] != 0)
    for ours, theirs in [
        ("vertical_uncertainty", "vertical_error"),
        ("horizontal_uncertainty", "horizontal_error"),
    ]:
        assert abs(beams(pings, theirs) - rows[ours]).max() < 0.011


def test_the_datum_the_installation_and_the_casts_are_stated(swathe: Any, line: Path, tmp_path: Path) -> None:
    first = table(swathe, tmp_path, line)["time"][0]
    (tmp_path / "cast.svp").write_text(
        "[SVP_VERSION_2]\ncast.svp\nSection 2020-060 10:30:00 50:15:00 -04:30:00\n0 1500\n60 1490\n"
    )
    (tmp_path / "vessel.toml").write_text(
        "version = 1\ndraft = 0.75\n[head]\nforward = 1.5\nstarboard = -0.25\ndown = 2\nroll = 0.5\n"
        "[head.receiver]\nforward = 1.25\n"
    )
    options = ["--svp", tmp_path / "cast.svp", "--vessel", tmp_path / "vessel.toml"]
    options += ["--tide", tide_file(tmp_path, first, 1.5)]
    swathe("convert", line, "-o", tmp_path / "out.gsf", *options)
    stated = parameters(tmp_path / "out.gsf")
    assert (stated["TIDAL_DATUM"], stated["TIDE_COMPENSATED"]) == ("MLLW", "YES")
    assert stated["APPLIED_TRANSDUCER_OFFSET"] == "+01.500,-00.250,+02.000"
    assert stated["APPLIED_RX_TRANSDUCER_OFFSET"] == "+01.250,-00.250,+02.000"
    assert (stated["APPLIED_DRAFT"], stated["APPLIED_RX_TRANSDUCER_ROLL_OFFSET"]) == ("+00.750", "+00.500")
    assert {ping["tide_corrector"] for ping in read_gsf(tmp_path / "out.gsf")[2]} == {-1.5}
    # 2020-02-29 10:30 UTC, a time of use, and the place.
    data = (tmp_path / "out.gsf").read_bytes()
    cast = data.index(struct.pack(">II", 1_582_972_200, 0))
    assert struct.unpack_from(">ii", data, cast + 16) == (-45_000_000, 502_500_000)

    said = swathe("map", tmp_path / "out.gsf", "-o", tmp_path / "map").stderr
    assert "as they were recorded" not in said and "no tide" not in said
    with rasterio.open(tmp_path / "map/bathymetry.tif") as grid:
        assert "MLLW" in grid.tags()["VERTICAL_REFERENCE"]


def test_the_tide_case_names_its_datum(swathe: Any, shared: Path, tmp_path: Path) -> None:
    cases = shared / "cases/inputs"
    swathe("convert", cases / "shallow.s7k", "--tide", cases / "tide_mllw.csv", "-o", tmp_path / "out.gsf")
    assert parameters(tmp_path / "out.gsf")["TIDAL_DATUM"] == "MLLW"


@pytest.mark.parametrize(("options", "separation"), [(["--ellipsoid"], 0), (["--separation", 49], 49)])
def test_heights_from_gnss_follow_the_specification(
    swathe: Any, line: Path, tmp_path: Path, options: list[Any], separation: float
) -> None:
    swathe("convert", line, "-o", tmp_path / "out.gsf", *options)
    pings = read_gsf(tmp_path / "out.gsf")[2]
    assert {(ping["ping_flags"], ping["tide_corrector"]) for ping in pings} == {(GNSS_CONTROL, 0)}
    assert abs(beams(pings, "separation") - separation).max() < 0.0011
    assert abs(beams(pings, "depth") - table(swathe, tmp_path, line, *options)["depth"]).max() < 0.0016
    # The simulated datum is 49 m above the ellipsoid, so without the corrector the depths are below the water.
    tide = beams(pings, "gps_tide_corrector") + 49 - separation
    below_datum = table(swathe, tmp_path, line)["depth"]
    assert (
        abs(beams(pings, "depth") + 49 - separation - below_datum).max() < 0.02 and -2.3 < tide.mean() < -0.1
    )


def test_a_reduced_file_can_be_reduced_again(swathe: Any, line: Path, tmp_path: Path) -> None:
    rows = table(swathe, tmp_path, line)
    swathe("convert", line, "-o", tmp_path / "out.gsf")
    again = table(swathe, tmp_path, tmp_path / "out.gsf")
    assert_same_soundings(again, rows)
    assert (
        np.array_equal(again["flag"] != 0, rows["flag"] != 0)
        and abs(again["vertical_uncertainty"] - rows["vertical_uncertainty"]).max() < 0.002
    )
    # Near nadir the angle is mostly one along the track, which depends on where the ray is taken to start.
    assert abs(again["angle"] - rows["angle"])[abs(rows["angle"]) > 10].max() < 0.1
    # The correctors have centimetres.
    for options in [
        ["--tide", tide_file(tmp_path, rows["time"][0], -3.25)],
        ["--ellipsoid"],
        ["--separation", 40],
    ]:
        done = swathe("convert", tmp_path / "out.gsf", "-o", tmp_path / "again.csv", "--overwrite", *options)
        depths = read_csv(tmp_path / "again.csv")["depth"]
        assert abs(depths - table(swathe, tmp_path, line, *options)["depth"]).max() < 0.012
        assert options[0] not in done.stderr


def test_options_that_cannot_move_stored_soundings_are_reported(
    swathe: Any, line: Path, tmp_path: Path
) -> None:
    swathe("convert", line, "-o", tmp_path / "out.gsf")
    done = swathe("convert", tmp_path / "out.gsf", "-o", tmp_path / "out.csv", "--draft", 3)
    assert "--draft" in done.stderr


SEGY = b"C 1 CLIENT".ljust(3200) + bytes(16) + struct.pack(">5H", 40, 40, 100, 100, 5) + bytes(1014)
FOREIGN = {
    "Humminbird": b"\xc0\xde\xab\x21\x80" + bytes(2000),
    "Lowrance": struct.pack("<4H", 2, 1, 3200, 0) + bytes(4000),
    "HYPACK HSX": b"FTP NEW 2\r\nHSX 8\r\nVER 18.1.0.0\r\n" + b"POS 0 45000.1 500000.0 4000000.0\r\n" * 2000,
    "SEG-Y": SEGY,
    "a SEG-Y": SEGY[:3200].decode().encode("cp037") + SEGY[3200:],
    "Simrad RAW": struct.pack("<I4s", 800, b"XML0") + bytes(2000),
}


@pytest.mark.parametrize("name", FOREIGN)
def test_a_known_format_that_is_not_read_is_named(swathe: Any, tmp_path: Path, name: str) -> None:
    (tmp_path / "recording").write_bytes(FOREIGN[name])
    said = swathe("info", tmp_path / "recording", status=1).stderr
    assert name in said and "not a sonar file" not in said


def test_a_hypack_cast_is_not_taken_for_a_recording(swathe: Any, tmp_path: Path) -> None:
    (tmp_path / "cast").write_text("FTP NEW 3 43.5 -0.25 12:30 03/14/2024\n0.5 1500.25\n")
    assert "not a sonar file" in swathe("info", tmp_path / "cast", status=1).stderr


def test_one_in_a_folder_is_named_as_it_is_passed_over(swathe: Any, line: Path, tmp_path: Path) -> None:
    (tmp_path / "in").mkdir()
    (tmp_path / "in/line.s7k").write_bytes(line.read_bytes())
    (tmp_path / "in/B002").write_bytes(FOREIGN["Humminbird"])
    assert "Humminbird" in swathe("convert", tmp_path / "in", "-o", tmp_path / "out.csv").stderr


def test_files_on_different_datums_are_reported(swathe: Any, line: Path, tmp_path: Path) -> None:
    tide = tide_file(tmp_path, table(swathe, tmp_path, line)["time"][0], 1.5)
    swathe("simulate", "-f", "s7k", "-o", tmp_path, "--lines", 2, "--length", 6, "--beams", 16)
    swathe("convert", line, "-o", tmp_path / "a.gsf", "--tide", tide)
    swathe("convert", tmp_path / "line-002.s7k", "-o", tmp_path / "b.gsf", "--ellipsoid")
    both = ["convert", tmp_path / "a.gsf", tmp_path / "b.gsf", "-o", tmp_path / "out.csv", "--overwrite"]
    assert re.search("below WGS 84 ellipsoid, but .* below MLLW", swathe(*both).stderr)
    assert "ellipsoid" not in swathe(*both, "--tide", tide).stderr
