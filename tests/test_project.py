"""Project files as people write them, and the files that no run may replace."""

import shutil
import sys

import pytest
import rasterio
import swathe as package

SMALL = ["--length", 20, "--spacing", 20, "--beams", 32, "--samples", 128]
EDITS = "swathe edits 1\nreject line=6f1c0e52a9b7d344 ping=1 time=2024-06-12T09:02:00Z beams=3\n"

pytestmark = pytest.mark.filterwarnings("ignore::swathe.SurveyWarning")


@pytest.fixture(scope="module")
def raw(swathe, tmp_path_factory):
    folder = tmp_path_factory.mktemp("raw")
    swathe("simulate", "-f", "tdy", "-o", folder / "multibeam", *SMALL)
    swathe("simulate", "-f", "jsf", "-o", folder / "towed", "--data", "dual-side-scan", *SMALL)
    return folder


@pytest.fixture
def job(raw, tmp_path):
    return shutil.copytree(raw, tmp_path / "job")


def tags(path):
    with rasterio.open(path) as raster:
        return raster.tags()


def test_convert_keeps_the_files_that_its_options_name(swathe, job):
    cast = "depth,speed\n0,1500\n60,1470\n"
    (job / "cast.csv").write_text(cast)
    (job / "p.toml").write_text('[[line]]\nfiles = "*2.tdy"\nsvp = "cast.csv"\n')
    for options in (["--svp", job / "cast.csv"], ["--project", "p.toml"]):
        done = swathe("convert", "multibeam", *options, "-o", "cast.csv", "--overwrite", cwd=job, status=2)
        assert "never replaced" in done.stderr and (job / "cast.csv").read_text() == cast


def test_map_keeps_the_surface_that_it_drapes_on(swathe, job):
    swathe("map", "multibeam", "-o", "maps", cwd=job)
    surface = (job / "maps/bathymetry.tif").read_bytes()
    options = ["--drape-on", "maps/bathymetry.tif", "-o", "maps", "--overwrite", "-r", 2]
    assert "never replaced" in swathe("map", "multibeam", "towed", *options, cwd=job, status=2).stderr
    assert (job / "maps/bathymetry.tif").read_bytes() == surface


def test_calibrate_keeps_projects_and_edits(swathe, job):
    swathe("map", "multibeam", "-o", "maps", cwd=job)
    written = (job / "maps/project.toml").read_text()
    for text, options in [
        (written, ["--project", "kept"]),
        (written.replace("version = 1", "version = 1\nlaybak = 3"), []),
        (written + "# checked\n", []),
        ("layback = 3\n", []),
        (EDITS, []),
    ]:
        (job / "kept").write_text(text)
        done = swathe("calibrate", "towed", *options, "-o", "kept", "--overwrite", cwd=job, status=2)
        assert "never replaced" in done.stderr and (job / "kept").read_text() == text
    (job / "own").write_text(written + "# layback has a standard deviation of 0.10 m.\n")
    done = swathe("calibrate", "towed", "-o", "own", "--overwrite", cwd=job, status=1)
    assert "nothing can be calibrated" in done.stderr


@pytest.mark.parametrize("files", ["multibeam", "**/*.tdy", "multibeam/*", "multibeam/**/line*"])
def test_a_line_is_matched_by_its_folder(swathe, job, files):
    (job / "p.toml").write_text(f'inputs = "multibeam"\n[[line]]\nfiles = "{files}"\ndraft = 2\n')
    swathe("map", "--project", "p.toml", "-o", "a", cwd=job)
    lines = "multibeam" if files == "multibeam" else "line-001.tdy, line-002.tdy"
    assert tags(job / "a/bathymetry.tif")["OPTION_DRAFT"] == f"2 for {lines}"
    swathe("map", "--project", "a/project.toml", "-o", "b", cwd=job)
    assert (job / "a/bathymetry.tif").read_bytes() == (job / "b/bathymetry.tif").read_bytes()


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege")
@pytest.mark.parametrize("files", ["day*/*2.tdy", "day1/line-002.tdy"])
def test_a_job_with_links_to_its_data_can_move(swathe, raw, tmp_path, files):
    job = tmp_path / "job"
    job.mkdir()
    (job / "day1").symlink_to(raw / "multibeam")
    (job / "p.toml").write_text(f'inputs = "day1"\n[[line]]\nfiles = "{files}"\ndraft = 2\n')
    swathe("map", "--project", "p.toml", "-o", "a", cwd=job)
    assert tags(job / "a/bathymetry.tif")["OPTION_DRAFT"] == "2 for line-002.tdy"
    (tmp_path / "archive").mkdir()
    job = job.rename(tmp_path / "archive/old")
    swathe("map", "--project", "a/project.toml", "-o", "b", cwd=job)
    assert (job / "a/bathymetry.tif").read_bytes() == (job / "b/bathymetry.tif").read_bytes()


def test_a_file_url_has_the_overrides_of_its_path(swathe, job):
    (job / "p.toml").write_text('[[line]]\nfiles = "multibeam/line-002.tdy"\ndraft = 2\n')
    package.map(f"file://{(job / 'multibeam').as_posix()}", job / "a", project=job / "p.toml")
    assert tags(job / "a/bathymetry.tif")["OPTION_DRAFT"] == "2 for line-002.tdy"
    swathe("map", "--project", "a/project.toml", "-o", "b", cwd=job)
    assert (job / "a/bathymetry.tif").read_bytes() == (job / "b/bathymetry.tif").read_bytes()


def test_values_are_taken_as_their_flags_take_them(swathe, job):
    (job / "p.toml").write_text('inputs = "."\niho-order = 2\nchannels = "100, port-2"\n')
    swathe("map", "--project", "p.toml", "-o", "a", cwd=job)
    assert tags(job / "a/bathymetry.tif")["OPTION_IHO_ORDER"] == "2"
    assert len(list((job / "a").glob("sidescan_*.tif"))) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [(r'inputs = "data\multibeam"', "write a path with /"), ("fill = 2.5", "expected a whole number")],
)
def test_a_slip_in_a_project_is_explained(swathe, job, text, message):
    (job / "p.toml").write_text(text)
    assert message in swathe("map", "--project", "p.toml", cwd=job, status=1).stderr


def test_a_channel_that_no_file_has_is_named(swathe, job):
    advice = "it has no channel 999; --channels can choose from port (100 kHz)"
    assert advice in swathe("map", "towed", "--channels", "400,999", "-o", "a", cwd=job).stderr
    assert advice in swathe("map", "towed", "--channels", "999", "-o", "b", cwd=job, status=1).stderr
    assert "no channel" not in swathe("map", "towed", "--channels", "400,100", "-o", "c", cwd=job).stderr
