"""The Python package among other tools: tables as inputs, pickle and mypy."""

import json
import pickle
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import dask
import numpy as np
import pandas as pd
import polars as pl
import pytest
import swathe as sw
import xarray as xr
from swathe import _plain_keywords, _swathe

pytestmark = pytest.mark.filterwarnings("ignore::swathe.SurveyWarning")

ROOT = Path(__file__).resolve().parent.parent
TIDE = pd.DataFrame(
    {"height (m)": [1.0, 3.0]}, pd.to_datetime(["2024-06-12 08:45", "2024-06-12 09:15"], utc=True)
)


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    folder = tmp_path_factory.mktemp("survey")
    sw.simulate("s7k", folder, data=["water-column", "side-scan"], length=12, beams=32, samples=128)
    return folder


def test_tables_are_read_as_their_files_are(survey, tmp_path):
    path = survey / "line-001.s7k"
    nav = sw.open(path).table("pings").select(["time", "longitude", "latitude"]).to_pandas()
    nav["latitude"] += 1e-5
    cast = pd.DataFrame({"depth (m)": [0.0, 10.0, 60.0], "sound speed (m/s)": [1500.0, 1450.0, 1440.0]})
    files = {name: tmp_path / f"{name}.csv" for name in ("tide", "svp", "nav")}
    TIDE.to_csv(files["tide"], index_label="time")
    cast.to_csv(files["svp"], index=False)
    nav.to_csv(files["nav"], index=False)
    tables = {"tide": TIDE.tz_convert("Asia/Tokyo"), "svp": [pl.from_pandas(cast)], "nav": nav}
    plain = sw.open(path).soundings()
    for name, table in tables.items():
        found = sw.open(path, **{name: table}).soundings()
        assert found.equals(sw.open(path, **{name: files[name]}).soundings()) and not found.equals(plain)
    with pytest.raises(TypeError, match="vessel cannot be a DataFrame"):
        sw.open(path, vessel=cast)
    with pytest.raises(sw.Error, match="svp-table"):
        sw.open(path, svp=cast * 100)


def test_series_and_the_tables_of_other_libraries(survey):
    def depths(**options):
        return sw.open(survey / "line-001.s7k", **options).pings[:3].soundings()["depth"].to_numpy()

    times = TIDE.index.tz_localize(None)
    level = pd.Series(1.5, times)
    labelled = xr.DataArray([1.5, 1.5], {"time": times})
    lazy = pl.LazyFrame({"time": times.to_numpy(), "height": [1.5, 1.5]})
    for tide in (level, level.rename("tide"), labelled, labelled.to_dataset(name="height"), lazy):
        np.testing.assert_allclose(depths(tide=tide), depths(tide=TIDE * 0) - 1.5)
    speeds = pd.Series([1450.0, 1400.0], pd.RangeIndex(0, 100, 50))
    expected = depths(svp={"depth": [0, 50], "sound speed": [1450, 1400]})
    assert (expected != depths()).all()
    for cast in (speeds, speeds.rename_axis("depth").to_frame("sound speed")):
        np.testing.assert_array_equal(depths(svp=cast), expected)
    with pytest.raises(TypeError, match="svp cannot be a bare array"):
        depths(svp=np.array([[0, 1450], [50, 1400]]))


def test_soundings_are_gridded_from_the_tables_of_other_libraries(survey):
    path = survey / "line-001.s7k"
    file = sw.open(path)
    table = file.soundings()
    expected = sw.grid_soundings(table, resolution=1)
    mixed = table.to_pandas().assign(note=[1, "one"] * (len(table) // 2))
    with dask.config.set(scheduler="sync"):
        for other in (
            file.to_xarray("soundings"),
            mixed,
            pl.from_arrow(table).lazy(),
            sw.dask.soundings(path),
        ):
            assert sw.grid_soundings(other, resolution=1).equals(expected)
    on_grid = file.soundings(crs=3857).drop_columns(["longitude", "latitude"])
    assert sw.grid_soundings(on_grid, resolution=1).crs == "EPSG:3857"


def test_the_project_of_a_map_keeps_its_tables(swathe, survey, tmp_path):
    sw.map(survey / "*.s7k", tmp_path / "first", tide=TIDE, resolution=0.25)
    swathe("map", "--project", tmp_path / "first/project.toml", "-o", tmp_path / "again")
    (table,) = (tmp_path / "first").glob("tide-table-*.csv")
    assert table.name in (tmp_path / "first/project.toml").read_text()
    assert (tmp_path / "first/bathymetry.tif").read_bytes() == (
        tmp_path / "again/bathymetry.tif"
    ).read_bytes()


def test_files_and_pings_pickle(survey, tmp_path, monkeypatch):
    monkeypatch.chdir(survey)
    file = sw.open("line-001.s7k", tide=TIDE)
    (tmp_path / "pickled").write_bytes(pickle.dumps((file, file.pings[2:9], file.pings[3])))
    script = "import pickle; print([part.soundings()['depth'][0].as_py() for part in pickle.load(open('pickled', 'rb'))])"
    printed = subprocess.check_output(
        [sys.executable, "-W", "ignore", "-c", script], cwd=tmp_path, timeout=120
    )
    assert json.loads(printed) == [file.pings[n].soundings()["depth"][0].as_py() for n in (0, 2, 3)]
    file.close()
    with pytest.raises(sw.UsageError, match="closed"):
        pickle.loads(pickle.dumps(file)).soundings()


def test_a_copy_notices_that_its_file_has_changed(survey, tmp_path):
    path = tmp_path / "line.s7k"
    path.write_bytes((survey / "line-001.s7k").read_bytes())
    pickled = pickle.dumps(sw.open(path))
    path.write_bytes((survey / "line-002.s7k").read_bytes())
    with pytest.raises(sw.FormatError, match="changed"):
        pickle.loads(pickled).soundings()


def test_the_other_commands_and_the_home_folder(swathe, survey, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    swathe(
        "simulate", "-f", "s7k", "-o", tmp_path / "theirs", "--lines", 1, "--length", 5, "--data", "side-scan"
    )
    sw.simulate("s7k", "~/ours", lines=1, length=5, data="side-scan")
    path = tmp_path / "theirs/line-001.s7k"
    assert (tmp_path / "ours/line-001.s7k").read_bytes() == path.read_bytes()
    assert sw.info("~/theirs") == json.loads(swathe("info", "--json", path).stdout)["files"]

    start = str(sw.open("~/ours/line-001.s7k").pings[4].time.astype("datetime64[us]"))
    swathe("copy", path, "-o", tmp_path / "theirs.s7k", "--from", start, "--area", "-5,50,-4,51")
    sw.copy(path, "~/ours.s7k", from_=datetime.fromisoformat(start), area=(-5, 50, -4, 51))
    swathe("waterfall", path, "-o", tmp_path / "theirs.png", "--palette", "grey")
    sw.waterfall(path, "~/ours.png", palette="grey")
    for ending in ("s7k", "png"):
        assert (tmp_path / f"ours.{ending}").read_bytes() == (tmp_path / f"theirs.{ending}").read_bytes()
    TIDE.to_csv(tmp_path / "tide.csv", index_label="time")
    assert sw.convert(survey / "line-001.s7k", "~/all.csv", tide="~/tide.csv").outputs == [
        tmp_path / "all.csv"
    ]
    with pytest.raises(sw.NotFoundError):
        sw.info("~/none.s7k")


@pytest.mark.parametrize("job", ["copy", "simulate"])
def test_written_keywords_are_the_engines(job):
    keywords = getattr(_plain_keywords, f"{job.title()}Keywords").__annotations__
    assert {name.rstrip("_") for name in keywords} == set(_swathe.defaults(job))


def test_mypy_finds_a_misspelt_keyword(tmp_path):
    calls = [
        "open('a', tyde='b')",
        "grid('a', resolutoin=1)",
        "copy('a', 'b', ping='1')",
        "simulate('a', 'b', line=1)",
    ]
    good = "open('a', tide={'time': [0], 'height': [1]}, svp=['b'])"
    (tmp_path / "user.py").write_text(
        "\n".join(["import swathe", *(f"swathe.{call}" for call in [*calls, good])])
    )
    command = [sys.executable, "-m", "mypy", tmp_path / "user.py"]
    done = subprocess.run(command, check=False, capture_output=True, text=True, cwd=ROOT, timeout=240)
    errors = [line for line in done.stdout.splitlines() if ": error:" in line]
    assert len(errors) == len(calls) and all("Unexpected keyword" in error for error in errors), done.stdout
