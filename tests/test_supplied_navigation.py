"""Post-processed navigation, held against a file's own."""

from pathlib import Path

import numpy as np
import pytest
from exported import apart, read_csv, seconds, table

# GPS time began on this Unix second, and was this far ahead of UTC when the simulator's surveys were run.
GPS_EPOCH, LEAP, WEEK = 315_964_800, 18, 604_800


@pytest.fixture(scope="module")
def survey(swathe, tmp_path_factory):
    """A line of a minute, its soundings, and its navigation as columns."""
    folder = tmp_path_factory.mktemp("line")
    swathe("simulate", "-f", "s7k", "--lines", 1, "--length", 120, "--beams", 8, "-o", folder)
    line = next(folder.glob("*.s7k"))
    fixes = table(swathe, folder, line, "--table", "navigation")
    fixes["week_seconds"] = (seconds(fixes["time"]) - GPS_EPOCH) % WEEK
    return line, table(swathe, folder, line), fixes


def write(path: Path, times, latitudes, longitudes, heading: str = "time") -> Path:
    rows = (",".join(map(str, row)) for row in zip(times, latitudes, longitudes, strict=True))
    path.write_text("\n".join([f"{heading},latitude,longitude", *rows]))
    return path


def convert(swathe, folder: Path, *arguments, status: int = 0) -> str:
    return swathe("convert", *arguments, "-o", folder / "out.csv", "--overwrite", status=status).stderr


@pytest.mark.parametrize(("ahead", "said"), [(LEAP, False), (0, True)])
def test_the_files_fixes_settle_the_time_scale(swathe, survey, tmp_path, ahead, said):
    line, soundings, fixes = survey
    path = write(tmp_path / "nav.csv", fixes["week_seconds"] + ahead, fixes["latitude"], fixes["longitude"])
    findings = convert(swathe, tmp_path, line, "--nav", path)
    assert ("taken as UTC" in findings, "nav.csv" in findings) == (said, said)
    rows = read_csv(tmp_path / "out.csv")
    # The fixes are the antenna's, and are taken as the reference point's.
    assert apart(rows["longitude"], rows["latitude"], soundings).max() < 5


def test_the_option_decides_the_time_scale_and_is_doubted(swathe, survey, tmp_path):
    line, _, fixes = survey
    path = write(tmp_path / "nav.csv", fixes["week_seconds"], fixes["latitude"], fixes["longitude"])
    assert "nav.csv" not in convert(swathe, tmp_path, line, "--nav", path, "--nav-time", "utc")
    assert "if its times were UTC" in convert(swathe, tmp_path, line, "--nav", path, "--nav-time", "gps")


def test_navigation_that_lies_elsewhere_is_an_error_with_the_distance(swathe, survey, tmp_path):
    line, _, fixes = survey

    def moved(latitudes, longitudes) -> tuple[str, Path]:
        return "--nav", write(tmp_path / "nav.csv", fixes["time"], latitudes, longitudes)

    latitudes, longitudes = fixes["latitude"], fixes["longitude"]
    assert " km from its own fixes" in convert(
        swathe, tmp_path, line, *moved(latitudes, -longitudes), status=1
    )
    north = moved(latitudes + 0.002, longitudes)
    assert "lies 223 m from" in convert(swathe, tmp_path, line, *north, status=1)
    assert "own fixes" not in convert(swathe, tmp_path, line, *north, "--nav-tolerance", 300)
    assert "lies 11 m from" in convert(swathe, tmp_path, line, *moved(latitudes + 0.0001, longitudes))
    on_grid = tmp_path / "grid.csv"
    on_grid.write_text(
        "time,easting,northing\n" + "".join(f"{time},5e5,{5e6 + n}\n" for n, time in enumerate(fixes["time"]))
    )
    assert "--source-crs" in convert(swathe, tmp_path, line, "--nav", on_grid, status=1)


def test_the_errors_of_an_sbet_go_into_the_uncertainty_at_their_time(swathe, survey, tmp_path):
    line, _, fixes = survey
    times = fixes["week_seconds"]
    navigation = "--nav", write(tmp_path / "nav.csv", times, fixes["latitude"], fixes["longitude"])
    records = np.full((len(times), 10), 0.01)
    records[:, 0] = times
    middle = len(times) // 2
    records[middle:, 1:3] = 3.0
    records.astype("<f8").tofile(tmp_path / "smrmsg.out")
    plain = table(swathe, tmp_path, line, *navigation)
    rows = table(swathe, tmp_path, line, *navigation, "--nav-errors", tmp_path / "smrmsg.out")
    since = seconds(rows["time"]) - seconds(fixes["time"])[middle]
    thu = rows["horizontal_uncertainty"]
    # The typical position is good to 0.5 m, so that alone would make a ratio of 6.
    assert np.median((thu / plain["horizontal_uncertainty"])[since > 1]) == pytest.approx(6, rel=0.1)
    assert thu[since > 1].min() > 5 * thu[since < -1].max()


@pytest.mark.parametrize(
    ("factors", "unlike"),
    [
        ((1, 1, 1), None),
        ((-1, 1, 1), "roll"),
        ((1, 1, -1), "heave"),
        ((np.pi / 180, np.pi / 180, 1), "roll and pitch"),
        ((1, 1, 1), "heading"),
    ],
)
def test_motion_of_another_sign_or_unit_is_a_finding(swathe, survey, tmp_path, factors, unlike):
    line, _, fixes = survey
    motion = table(swathe, tmp_path, line, "--table", "attitude")
    times = (seconds(motion["time"]) - GPS_EPOCH) % WEEK
    place = [np.interp(times, fixes["week_seconds"], fixes[name]) for name in ("latitude", "longitude")]
    motion["heading"] = (motion["heading"] + (90 if unlike == "heading" else 0)) % 360
    names = "roll", "pitch", "heave"
    scaled = [motion[name] * factor for name, factor in zip(names, factors, strict=True)]
    columns = [times + LEAP, *place, motion["heading"], *scaled]
    path, headings = tmp_path / "nav.csv", "time,latitude,longitude,heading," + ",".join(names)
    np.savetxt(path, np.column_stack(columns), "%.9f", ",", header=headings, comments="")
    findings = convert(swathe, tmp_path, line, "--nav", path)
    assert "taken as UTC" not in findings
    assert f"the {unlike} of nav.csv" in findings if unlike else "nav.csv" not in findings
