"""`check`, `map`, `convert` and Python give the same findings and geometry, and a project gives the same map again."""

import csv
import gzip
import json
import os
import shutil
import subprocess
import sys
import warnings

import pytest
import rasterio
import rasterio.features
import rasterio.warp
import swathe as package

SMALL = ["--length", 30, "--spacing", 20, "--beams", 48, "--samples", 192]
# They say what a recording lacks, or are about one kind of output.
CHECK_ALONE = {"dropped-pings", "time-gaps", "incomplete-pings", "motion-gaps"}
OF_THE_OUTPUT = {"not-held", "automatic-crs"}


@pytest.fixture(scope="module")
def raw(swathe, tmp_path_factory):
    """Two lines of multibeam, two of towed side-scan, and one line of multibeam in another ocean."""
    folder = tmp_path_factory.mktemp("raw")
    swathe("simulate", "-f", "tdy", "-o", folder / "multibeam", *SMALL)
    swathe("simulate", "-f", "jsf", "-o", folder / "towed", "--towed", "--data", "dual-side-scan", *SMALL)
    swathe("simulate", "-f", "tdy", "-o", folder / "far", "--lines", 1, "--longitude", -16, *SMALL)
    return folder


def lines(folder):
    return sorted(path for path in folder.iterdir() if path.suffix in (".tdy", ".jsf"))


def rows(path):
    with open(path) as file:
        return list(csv.DictReader(file))


def rasters(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.tif")}


def faulty(kind, raw, folder):
    """The files of a survey with one fault, the options that go with it, and the finding that it must give."""
    first, second = lines(raw / ("towed" if kind.startswith("side-scan") else "multibeam"))
    shutil.copy(first, folder)
    data = second.read_bytes()
    middle = len(data) // 2
    if kind.endswith("damage"):
        (folder / second.name).write_bytes(data[:middle] + bytes(5000) + data[middle + 3000 :])
        return {}, "damage"
    if kind == "twice":
        shutil.copy(first, folder / "repaired.tdy")
        return {}, "duplicate"
    if kind == "stray":
        shutil.copy(second, folder)
        shutil.copy(lines(raw / "far")[0], folder / "other.tdy")
        return {}, "stray-file"
    if kind == "archive":
        (folder / "line.tdy.gz").write_bytes(gzip.compress(data))
        return {}, "passed-over"
    if kind == "clock":
        (folder / first.name).write_bytes(data + first.read_bytes())
        return {}, "time-jumps"
    return {
        "draft": ({"draft": -0.6}, "negative-draft"),
        "gates": ({"max_angle": 20}, "many-flagged"),
        "idle": ({"layback": 20}, "unused-options"),
        "side-scan idle": ({"max_angle": 20}, "unused-options"),
        "side-scan towing": ({}, "no-tow-point"),
    }[kind]


@pytest.mark.parametrize(
    "kind",
    ["damage", "twice", "stray", "archive", "clock", "draft", "gates", "idle"]
    + ["side-scan damage", "side-scan idle", "side-scan towing"],
)
def test_every_command_gives_the_same_findings(swathe, raw, tmp_path, kind):
    survey = tmp_path / "survey"
    survey.mkdir()
    options, expected = faulty(kind, raw, survey)
    flags = [part for name, value in options.items() for part in ("--" + name.replace("_", "-"), value)]
    check = json.loads(swathe("check", survey, "--json", *flags).stdout)
    found = check["warnings"] + [finding for file in check["files"] for finding in file["findings"]]
    codes = {finding["code"] for finding in found} - CHECK_ALONE
    assert expected in codes

    output = "out.geojson" if kind.startswith("side-scan") else "out.csv"
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        mapped = package.map(survey, tmp_path / "maps", **options)
    assert {each.message.code for each in raised if each.category is package.SurveyWarning} == codes
    assert {warning.code for warning in mapped.warnings} == codes
    printed = swathe("map", survey, "-o", tmp_path / "again", *flags).stderr
    assert printed.splitlines() == [f"warning: {warning}" for warning in mapped.warnings]

    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        converted = package.convert(survey, tmp_path / output, **options)
        raised.clear()
        if kind in ("clock", "draft", "gates", "idle"):
            package.open(lines(survey)[0], **options).soundings()
            assert {each.message.code for each in raised} == codes
    assert {warning.code for warning in converted.warnings} - OF_THE_OUTPUT == codes


def test_pings_that_two_files_hold_are_used_once(swathe, raw, tmp_path):
    line = lines(raw / "multibeam")[0]
    swathe("convert", line, "-o", tmp_path / "once.csv")
    once = rows(tmp_path / "once.csv")
    numbers = sorted({int(row["ping"]) for row in once})
    swathe("copy", line, "-o", tmp_path / "a.tdy", "--pings", f"-{numbers[25]}")
    swathe("copy", line, "-o", tmp_path / "b.tdy", "--pings", f"{numbers[16]}-")
    done = swathe("convert", tmp_path / "a.tdy", tmp_path / "b.tdy", "-o", tmp_path / "both.csv")
    assert "left out 10 pings that" in done.stderr
    beams = [(row["ping"], row["beam"]) for row in rows(tmp_path / "both.csv")]
    assert sorted(beams) == sorted((row["ping"], row["beam"]) for row in once)


def test_other_soundings_with_the_same_numbers_and_times_are_kept(swathe, raw, tmp_path):
    swathe("simulate", "-f", "tdy", "-o", tmp_path / "other", "--seed", 2, *SMALL)
    done = swathe("convert", raw / "multibeam", tmp_path / "other", "-o", tmp_path / "out.csv")
    assert "left out" not in done.stderr
    assert {row["line"] for row in rows(tmp_path / "out.csv")} == set("1234")


def test_the_outline_of_side_scan_is_that_of_its_mosaic(swathe, raw, tmp_path):
    options = [
        lines(raw / "towed")[0],
        "--heading-offset",
        30,
        "--sound-speed",
        1350,
        "--layback",
        9,
        "--channels",
        400,
    ]
    swathe("map", *options, "-o", tmp_path / "maps")
    swathe("convert", *options, "-o", tmp_path / "out.geojson")
    (outline,) = [
        f
        for f in json.loads((tmp_path / "out.geojson").read_text())["features"]
        if f["properties"]["kind"] == "coverage"
    ]
    (mosaic,) = (tmp_path / "maps").glob("sidescan*khz.tif")
    with rasterio.open(mosaic) as raster:
        bounds = rasterio.features.bounds(
            rasterio.warp.transform_geom("EPSG:4326", raster.crs, outline["geometry"])
        )
        assert bounds == pytest.approx(tuple(raster.bounds), abs=1.0)


def test_tables_and_arrays_follow_the_options(swathe, raw, tmp_path):
    line = lines(raw / "towed")[0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        plain = package.open(line)
        turned = package.open(line, heading_offset=10, sound_speed=1350, swap_sides=True, altitude="tracked")
        before, after = (file.table("pings").to_pandas() for file in (plain, turned))
        ranges = [file.to_xarray("port")["range"].values.max() for file in (plain, turned)]
    assert ((after.heading - before.heading) % 360).values == pytest.approx(10)
    assert set(after.sound_speed) == {1350}
    stretch = 1350 / before.sound_speed[0]
    assert ranges[1] / ranges[0] == pytest.approx(stretch, rel=1e-5)
    assert after.applied_altitude.values == pytest.approx(before.altitude.values * stretch, rel=0.08)
    assert (turned.traces("port") == plain.traces("starboard")).all()


@pytest.fixture
def job(raw, tmp_path):
    """A folder with raw files and a cast."""
    folder = tmp_path / "job"
    for name in ("multibeam", "towed"):
        shutil.copytree(raw / name, folder / "raw" / name)
    (folder / "cast.csv").write_text("depth,speed\n0,1500\n60,1470\n")
    return folder


def test_a_project_gives_the_same_rasters_after_its_folder_has_moved(swathe, job, tmp_path):
    swathe(
        "map", "raw", "-o", "maps", "--svp", "cast.csv", "--draft", 0.6, "--layback", 12.5, "-r", 0.5, cwd=job
    )
    first, project = rasters(job / "maps"), (job / "maps/project.toml").read_bytes()
    assert len(first) >= 3
    moved = job.rename(tmp_path / "moved")
    swathe("map", "--project", moved / "maps/project.toml", "-o", tmp_path / "elsewhere")
    assert rasters(tmp_path / "elsewhere") == first
    swathe("map", "--project", "maps/project.toml", "--overwrite", cwd=moved)
    assert rasters(moved / "maps") == first
    assert [path.read_bytes() for path in (moved / "maps").glob("*.toml")] == [project]


def test_outputs_give_the_values_that_were_applied_to_them(swathe, job):
    swathe(
        "map", "raw", "-o", "maps", "--svp", "cast.csv", "--layback", 12.5, "--db-per-count", 0.25, cwd=job
    )
    with (
        rasterio.open(job / "maps/bathymetry.tif") as depths,
        rasterio.open(job / "maps/sidescan_400khz.tif") as mosaic,
    ):
        assert depths.tags()["OPTION_SVP"] == "cast.csv" and "OPTION_LAYBACK" not in depths.tags()
        assert mosaic.tags()["OPTION_LAYBACK"] == "12.5" and "OPTION_SVP" not in mosaic.tags()
        assert mosaic.tags()["OPTION_SMOOTH"] == "4"
        assert mosaic.tags()["SOFTWARE"] == swathe("--version").stdout.strip()
        assert "no draft" in depths.tags()["VERTICAL_REFERENCE"]
    report = (job / "maps/report.html").read_text()
    assert (
        "12.5" in report and "cast.csv" in report and "0.25" not in report.split("</dl>")[0].split("<dl>")[1]
    )
    assert "Special" not in report


def test_lines_override_the_survey_and_flags_override_both(swathe, job):
    first, second = (path.name for path in lines(job / "raw/multibeam"))
    text = f'inputs = "raw/multibeam"\ndraft = 1\n[[line]]\nfiles = "{second.upper()}"\ndraft = 3\n'
    (job / "p.toml").write_text(text + '[[line]]\nfiles = "nothing*"\ndraft = 9\n')

    def depths(*arguments):
        done = swathe("convert", *arguments, "-o", "out.csv", "--overwrite", "--svp", "cast.csv", cwd=job)
        return done.stderr, [
            [row["depth"] for row in rows(job / "out.csv") if row["line"] == line] for line in "12"
        ]

    said, mixed = depths("--project", "p.toml")
    assert 'no input matches the [[line]] for "nothing*"' in said
    assert mixed == [depths("raw/multibeam", "--draft", draft)[1][line] for line, draft in enumerate([1, 3])]
    assert depths("--project", "p.toml", "--draft", 2)[1] == depths("raw/multibeam", "--draft", 2)[1]
    (job / "p.toml").write_text(text + f'[[line]]\nfiles = "raw/multibeam/{first}"\nleave-out = true\n')
    assert depths("--project", "p.toml")[1] == [mixed[1], []]


def test_a_flag_wins_also_where_it_has_its_default(swathe, job):
    (job / "p.toml").write_text('inputs = "raw/towed"\naltitude = "tracked"\ncable-out = 80\n')
    swathe("map", "--project", "p.toml", "-o", "a", "--altitude", "auto", "--layback", 5, cwd=job)
    swathe("map", "raw/towed", "-o", "b", "--layback", 5, cwd=job)
    assert rasters(job / "a") == rasters(job / "b")


def test_a_project_that_was_given_or_changed_is_kept(swathe, job):
    project = job / "maps/project.toml"
    swathe("map", "raw/multibeam", "-o", "maps", cwd=job)
    swathe("map", "raw/multibeam", "-o", "maps", "--overwrite", "--draft", 1, cwd=job)
    written = project.read_text()
    assert "draft = 1.0" in written
    swathe("map", "--project", project, "--overwrite", "--draft", 2)
    assert project.read_text() == written and "draft = 2.0" in (job / "maps/project-2.toml").read_text()
    project.write_text(written + "# checked\n")
    assert "project-2.toml" in swathe("map", "raw/towed", "-o", "maps", "--overwrite", cwd=job).stderr
    assert project.read_text() == written + "# checked\n"


def test_outputs_of_the_last_run_that_this_one_does_not_make_are_removed(swathe, job):
    swathe("map", "raw", "-o", "maps", cwd=job)
    (job / "maps/notes.tif").write_text("mine")
    done = swathe("map", "raw", "-o", "maps", "--overwrite", "--min-depth", 500, cwd=job)
    assert "100% of its detections" in done.stderr and "removed" in done.stderr
    assert not list((job / "maps").glob("bathymetry.*")) and (job / "maps/notes.tif").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 2\n", "line 1: version: this release reads projects of version 1, not 2"),
        ("\nlaybak = 3\n", "line 2: laybak: there is no such key; did you mean layback?"),
        ('layback = "far"\n', "line 1: layback: invalid type"),
        ('[[line]]\nfiles = "a"\nlayback = -3\n', "line 3: layback: it must be from 0 to 20000, not -3"),
        ('[[line]]\nfiles = "a"\nresolution = 1\n', "line 3: resolution: it holds for the whole survey"),
        ("[[line]]\nlayback = 1\n", "files: a [[line]] must name its files"),
        ("layback = 1,5\n", "line 1: "),
    ],
)
def test_a_fault_in_a_project_is_named_with_its_line(swathe, raw, tmp_path, text, message):
    (tmp_path / "p.toml").write_text(text)
    errors = swathe("check", raw / "towed", "--project", tmp_path / "p.toml", status=1).stderr
    assert "p.toml: " in errors and message in errors


def run_shared_check(shared, program, check):
    environment = {**os.environ, "SWATHE": os.path.abspath(program)}
    command = [sys.executable, f"checks/{check[0]}", *check[1:]]
    return subprocess.run(command, cwd=shared, env=environment, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    "check", [["cases", "commands"], ["cases", "inputs"], ["cases", "side-scan"], ["released"]], ids=" ".join
)
def test_the_shared_checks_hold(shared, program, check):
    done = run_shared_check(shared, program, check)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_multibeam_cases_hold_as_far_as_their_files_allow(shared, program):
    """The heads of idh_tilted lie off the centre line, which the file does not say. Under its roll their own
    height above the seabed varies by 0.032 m, and the row allows 0.03."""
    done = run_shared_check(shared, program, ["cases", "multibeam"])
    wrong = done.stdout.splitlines()[:-1]
    assert " right" in done.stdout, done.stdout + done.stderr
    assert wrong in ([], ["idh_tilted: depths 18.97 to 19.03 m, not 19"])


def test_a_pattern_matches_in_any_letter_case(swathe, raw, tmp_path):
    shutil.copy(lines(raw / "multibeam")[0], tmp_path / "LINE.TDY")
    (found,) = json.loads(swathe("info", tmp_path / "*.tdy", "--json").stdout)["files"]
    assert found["path"].endswith("LINE.TDY")


@pytest.mark.parametrize("search", ["", "*.tdy", "**/*.tdy"])
def test_what_windows_and_macos_leave_on_a_disk_is_passed_over(swathe, raw, tmp_path, search):
    for folder in (tmp_path, tmp_path / "$RECYCLE.BIN", tmp_path / ".Trashes"):
        folder.mkdir(exist_ok=True)
        shutil.copy(lines(raw / "multibeam")[0], folder / "line.tdy")
    (tmp_path / "._line.tdy").write_bytes(b"\0\5\26\7" + bytes(4092))
    (found,) = json.loads(swathe("info", tmp_path / search, "--json").stdout)["files"]
    assert found["path"] == str(tmp_path / "line.tdy")
