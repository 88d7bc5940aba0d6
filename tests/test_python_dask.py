"""Maps and tables on a real scheduler with two worker processes, on loopback."""

import os
import subprocess
import sys
from pathlib import Path

import fsspec
import pandas as pd
import psutil
import pytest
import swathe as sw
from distributed import Client, LocalCluster, WorkerPlugin
from python_support import assert_same_rasters, serving
from samples import CAST
from swathe._cluster import Spooled, share_out

pytestmark = pytest.mark.filterwarnings("ignore::swathe.SurveyWarning")

# More than one task merges at once.
LINES = 10
# Fine enough for the survey to span several buckets of tiles.
RESOLUTION = 0.25


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            local_directory=tmp_path_factory.mktemp("workers"),
        ) as cluster,
        Client(cluster, set_as_default=False) as connected,
    ):
        yield connected


@pytest.fixture(scope="module")
def survey(swathe, tmp_path_factory):
    """A folder of overlapping lines with everything that is mapped, and the program's map of it beside it."""
    folder = tmp_path_factory.mktemp("survey") / "lines"
    size = ("--lines", LINES, "--length", 30, "--spacing", 4, "--beams", 64, "--samples", 256)
    swathe("simulate", "-f", "s7k", "-o", folder, "--data", "soundings,snippets,side-scan", *size)
    swathe("map", folder, "-o", folder.parent / "map", "--resolution", RESOLUTION)
    assert len(list((folder.parent / "map").glob("*.tif"))) == 3
    return folder


def test_rasters_equal_one_machines_and_a_bad_file_is_reported(client, survey, tmp_path):
    bad = tmp_path / "bad.s7k"
    bad.write_bytes(b"no sonar data" * 100)
    with pytest.warns(sw.SurveyWarning, match="not used: .*bad.s7k"):
        outcome = sw.map([bad, survey], tmp_path / "map", client=client, resolution=RESOLUTION, memory=1)
    assert_same_rasters(tmp_path / "map", survey.parent / "map")
    assert [failure.file for failure in outcome.failures] == [str(bad)]
    assert "bad.s7k" in (tmp_path / "map/report.html").read_text()


@pytest.mark.parametrize("format", ["s7k", "jsf"])
def test_a_file_is_fetched_once(client, tmp_path, format):
    sw.simulate(format, tmp_path, lines=1, length=30)
    with serving(tmp_path) as server:
        sw.map(f"{server.url}/line-001.{format}", tmp_path / "there", client=client, resolution=0.5)
    assert len(server.ranges) == len(set(server.ranges)) == 1
    sw.map(tmp_path / f"line-001.{format}", tmp_path / "here", resolution=0.5)
    assert_same_rasters(tmp_path / "there", tmp_path / "here")


def bytes_read(client):
    def of_one():
        return psutil.Process().io_counters().read_chars

    return sum(client.run(of_one).values())


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux counts the bytes that come from its cache")
def test_workers_read_a_path_twice(client, tmp_path):
    """The survey is small enough to be sampled whole, and its soundings and side-scan are mapped apart."""
    sw.simulate("s7k", tmp_path, data=["water-column", "side-scan"], lines=4, length=8, beams=64, samples=256)
    size = sum(path.stat().st_size for path in tmp_path.glob("*.s7k"))
    # The first map has the workers import what they need.
    sw.map(sorted(tmp_path.glob("*.s7k"))[:2], tmp_path / "first", client=client, resolution=1)
    before = bytes_read(client)
    sw.map(tmp_path, tmp_path / "map", client=client, resolution=1)
    # The head of each file is also read to recognise it, and Dask reads a little of its own. Both are less than a file.
    heads = 4 * 400_000
    assert abs(bytes_read(client) - before - 2 * size - heads) < size / 8


def test_files_stay_with_their_workers_unless_those_are_gone_or_overloaded():
    def shared_out(holders, threads):
        return {worker: list(share) for worker, share in share_out(dict(enumerate(holders)), threads).items()}

    assert shared_out("aaab", {"a": 1, "b": 1}) == {"a": [0, 1, 2], "b": [3]}
    assert shared_out("aazz", {"a": 1, "b": 1}) == {"a": [0, 1], "b": [2, 3]}
    assert shared_out("aaaaaa", {"a": 1, "b": 2}) == {"a": [0, 1, 2], "b": [3, 4, 5]}
    assert shared_out([None] * 3, {"a": 1, "b": 1}) == {"a": [0, 2], "b": [1]}
    assert shared_out("ab", {}) == {None: [0, 1]}


def test_fetched_blocks_stay_on_disk_while_there_is_room(tmp_path):
    (tmp_path / "scratch").mkdir()
    for reserve, expected in [(0, b"old"), (2**62, b"new")]:
        (tmp_path / "file").write_bytes(b"old")
        place = {"path": str(tmp_path / "file"), "scratch": str(tmp_path / "scratch")}
        remote = Spooled("file", fsspec.filesystem("file"), reserve=reserve, **place)
        assert remote.read(0, 3) == b"old"
        (tmp_path / "file").write_bytes(b"new")
        assert remote.read(0, 3) == expected
        del remote
        assert not list((tmp_path / "scratch").iterdir())


def test_a_cube_surface_equals_one_machines(client, survey, tmp_path):
    lines = sorted(survey.glob("*.s7k"))[:4]
    for name, options in {"here": {}, "there": {"client": client, "memory": 1}}.items():
        sw.map(lines, tmp_path / name, surface="cube", bag=True, resolution=1, **options)
    assert_same_rasters(tmp_path / "there", tmp_path / "here")
    assert (tmp_path / "there/bathymetry.bag").read_bytes() == (tmp_path / "here/bathymetry.bag").read_bytes()


def test_rasters_are_the_same_when_a_worker_is_killed_half_way(client, survey, tmp_path):
    marker = str(tmp_path / "killed")

    class Dies(WorkerPlugin):
        """The first worker to have made the tiles of a few files dies, and takes them with it."""

        def setup(self, worker):
            self.worker, self.mapped = worker, 0

        def transition(self, key, start, finish, **_):
            if (start, finish) == ("executing", "memory") and key.startswith("read_file"):
                self.mapped += bool(self.worker.data[key][1])
            if self.mapped >= 3 and not os.path.exists(marker):
                Path(marker).write_text(str(os.getpid()))
                os.kill(os.getpid(), 9)

    client.register_plugin(Dies(), name="dies")
    outcome = sw.map(survey, tmp_path / "map", client=client, resolution=RESOLUTION)
    client.wait_for_workers(2, timeout=120)
    assert int(Path(marker).read_text()) not in client.run(os.getpid).values()
    assert not outcome.failures
    assert_same_rasters(tmp_path / "map", survey.parent / "map")


def test_workers_need_none_of_the_users_disk(client, survey, tmp_path, monkeypatch):
    """The workers have another working directory, so these names mean nothing to them."""
    monkeypatch.chdir(tmp_path)
    Path("cast.csv").write_text(CAST)
    Path("boat.toml").write_text("version = 1\n[head]\nroll = 0.5\n")
    Path("tide.csv").write_text("time,height\n2000-01-01T00:00:00Z,1\n2040-01-01T00:00:00Z,2\n")
    sw.convert(survey / "line-001.s7k", "nav.csv", table="pings", columns=["time", "longitude", "latitude"])
    options = {"svp": "cast.csv", "vessel": "boat.toml", "tide": "tide.csv", "nav": "nav.csv"}
    names = ["line-001.s7k", "line-009.s7k"]
    here = sw.map([survey / name for name in names], "here", resolution=0.5, **options)
    with serving(survey) as server:
        urls = [f"{server.url}/{name}" for name in names]
        there = sw.map(urls, "there", client=client, resolution=0.5, **options)
    assert_same_rasters(tmp_path / "there", tmp_path / "here")
    # The navigation covers only the first line.
    assert [failure.cause for failure in there.failures] == [failure.cause for failure in here.failures] != []
    assert [warning.message for warning in there.warnings] == [warning.message for warning in here.warnings]


def test_the_command_takes_a_scheduler(swathe, client, survey, tmp_path):
    arguments = ["map", survey, "-o", tmp_path, "-r", RESOLUTION, "--scheduler", client.scheduler.address]
    assert "Python package" in swathe(*arguments, status=2).stderr
    command = [sys.executable, "-m", "swathe", *map(str, arguments)]
    done = subprocess.run(command, check=False, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0 and "bathymetry.tif" in done.stdout, done.stderr
    assert_same_rasters(tmp_path, survey.parent / "map")


def test_soundings_as_a_dataframe(client, survey, tmp_path):
    sw.convert(survey, tmp_path / "all.parquet", crs=3857, draft=2)
    most = (survey / "line-001.s7k").stat().st_size * 2 // 3
    lazy = sw.dask.soundings(survey / "*.s7k", crs=3857, draft=2, partition_bytes=most)
    assert lazy.npartitions > LINES
    found = client.compute(lazy).result().reset_index(drop=True)
    found["time"] = found["time"].dt.as_unit("us")
    written = pd.read_parquet(tmp_path / "all.parquet")[list(found)]
    pd.testing.assert_frame_equal(found, written, check_exact=True)
    assert client.compute(sw.dask.soundings(survey).depth.count()).result() == len(found)


def test_the_dataframe_reads_nothing_until_it_is_computed(tmp_path):
    (tmp_path / "bad.s7k").write_bytes(b"no sonar data" * 100)
    lazy = sw.dask.soundings(tmp_path)
    assert "depth" in lazy.columns and "easting" not in lazy.columns
    with pytest.raises(sw.FormatError, match="bad.s7k"):
        lazy.compute(scheduler="sync")
