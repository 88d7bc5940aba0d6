"""Soundings in open formats, read by other people's readers and held against the truth or a sonar's own solution."""

import json
from types import SimpleNamespace

import duckdb
import laspy
import numpy as np
import pyarrow.parquet as pq
import pytest
from exported import GEOD, apart, near_answers, read_csv, seconds, table
from libgsf_reader import import_libgsf, read_gsf
from pyproj import Transformer
from samples import SHARED, recordings


@pytest.fixture(scope="module", params=["simulated", *recordings("yolla")])
def line(request, swathe, simulated_line, tmp_path_factory):
    """A 7k line with its right answers, the EPSG code of its UTM zone, and GPS time less UTC in its year."""
    folder = tmp_path_factory.mktemp(request.param)
    if request.param == "simulated":
        path = simulated_line("s7k")
        answers = read_csv(path.with_name("truth-s7k.csv"))
        zone = 32630
        leap_seconds = 18
    else:
        path = SHARED / "data/reframed/yolla.s7k"
        answers = read_csv(path.with_name("yolla.expected.csv.gz"))
        zone = 32754
        leap_seconds = 16

    def convert(name, *options):
        swathe("convert", path, "-o", folder / name, "--overwrite", *options)
        return folder / name

    rows = table(swathe, folder, path, "--crs", f"EPSG:{zone}")
    return SimpleNamespace(
        convert=convert,
        answers=answers,
        rows=rows,
        folder=folder,
        path=path,
        zone=zone,
        leap_seconds=leap_seconds,
    )


def degrees(epsg, x, y):
    return Transformer.from_crs(epsg, 4326, always_xy=True).transform(x, y)


def test_csv_holds_every_detection_with_its_own_numbers(line):
    rows, answers = line.rows, line.answers
    assert np.array_equal(rows["ping"], answers["ping"]) and np.array_equal(rows["beam"], answers["beam"])
    near_answers(rows["longitude"], rows["latitude"], rows["depth"], answers)
    assert apart(*degrees(line.zone, rows["easting"], rows["northing"]), rows).max() < 0.003
    assert rows["angle"][0] < -50 and rows["angle"][-1] > 50


def test_xyz_holds_the_good_points_as_elevations(line):
    x, y, z = np.loadtxt(
        line.convert("a.xyz", "--crs", f"EPSG:{line.zone + 1}", "--max-angle", 45), unpack=True
    )
    good = (line.rows["flag"] == 0) & (abs(line.rows["angle"]) <= 44.9)
    assert good.sum() <= len(z) < good.sum() * 1.01
    x, y, z = np.loadtxt(line.convert("a.xyz", "--crs", f"EPSG:{line.zone + 1}"), unpack=True)
    answers = {name: values[line.rows["flag"] == 0] for name, values in line.answers.items()}
    near_answers(*degrees(line.zone + 1, x, y), -z, answers)


def test_columns_can_be_chosen(line):
    assert set(line.rows) - set(read_csv(line.convert("b.csv"))) == {"easting", "northing"}
    chosen = read_csv(line.convert("b.csv", "--columns", "depth,ping"))
    assert list(chosen) == ["depth", "ping"] and np.array_equal(chosen["depth"], line.rows["depth"])


def test_geoparquet_in_pyarrow_and_duckdb(line):
    path = line.convert("a.parquet")
    got, metadata = pq.read_table(path), pq.read_metadata(path).metadata
    assert got.column_names == [*line.rows, "geometry"] and str(got["time"].type) == "timestamp[us, tz=UTC]"
    points = np.frombuffer(b"".join(got["geometry"].to_pylist()), "u1,<u4,<f8,<f8")
    assert set(points["f0"]) == set(points["f1"]) == {1}
    x, y = points["f2"], points["f3"]
    near_answers(x, y, got["depth"].to_numpy(), line.answers)
    for name in ("ping", "beam", "flag", "intensity", "easting"):
        assert np.allclose(got[name].to_numpy(), line.rows[name], rtol=0, atol=0.051)
    geo = json.loads(metadata[b"geo"])
    assert geo["columns"][geo["primary_column"]]["bbox"] == [x.min(), y.min(), x.max(), y.max()]
    assert metadata[b"grid"] == b"EPSG:%d" % line.zone

    query = f"select count(*), avg(depth), min(epoch_us(time)), min(st_astext(geometry)) from '{path}'"
    ((count, depth, start, point),) = duckdb.sql(query).fetchall()
    assert count == len(line.answers["depth"]) and depth == pytest.approx(
        line.answers["depth"].mean(), abs=0.02
    )
    assert start / 1e6 == seconds(line.rows["time"])[0]
    assert x.min() <= float(point.removeprefix("POINT (").split()[0]) <= x.max()


@pytest.mark.parametrize("name", ["a.las", "a.laz"])
def test_las_in_laspy(line, name):
    las, rows = laspy.read(line.convert(name)), line.rows
    header = las.header
    assert (str(header.version), header.point_format.id, header.parse_crs().to_epsg()) == (
        "1.4",
        6,
        line.zone,
    )
    assert header.are_points_compressed == name.endswith("z")
    near_answers(*degrees(line.zone, np.array(las.x), np.array(las.y)), -np.array(las.z), line.answers)
    assert np.array_equal([header.mins, header.maxs], [las.xyz.min(axis=0), las.xyz.max(axis=0)])
    # GPS time began on 6 January 1980.
    assert header.global_encoding.gps_time_type == laspy.header.GpsTimeType.STANDARD
    assert abs(las.gps_time + 1e9 + 315_964_800 - line.leap_seconds - seconds(rows["time"])).max() < 2e-6
    assert abs(las.intensity / 100 - 200 - rows["intensity"]).max() < 0.06
    assert abs(las.scan_angle * 0.006 - rows["angle"]).max() < 0.01
    assert np.array_equal(las.withheld, rows["flag"] != 0) and 0 < np.sum(las.withheld) < 500
    assert set(las.point_source_id) == {1}


def test_las_on_a_grid_in_feet_and_of_several_lines(swathe, tmp_path):
    place = ["--longitude", -122.4, "--latitude", 47.6]
    swathe("simulate", "-f", "s7k", "-o", tmp_path, "--length", 30, *place)
    swathe("convert", tmp_path, "-o", tmp_path / "a.laz", "--crs", "EPSG:2285")
    las, truth = laspy.read(tmp_path / "a.laz"), read_csv(tmp_path / "truth-s7k.csv")
    assert np.array_equal(las.point_source_id, truth["line"])
    # The datum is NAD83, which lies within two metres of WGS 84.
    assert apart(*degrees(las.header.parse_crs(), np.array(las.x), np.array(las.y)), truth).max() < 2
    assert np.median(abs(np.array(las.z) * 0.3048 + truth["depth"])) < 0.05


def test_gsf_in_libgsf(line, swathe):
    kinds, rows = read_gsf(line.convert("a.gsf")), line.rows
    pings = kinds[2]
    assert len(pings) == len(set(rows["ping"])) and {ping["sensor_id"] for ping in pings} == {0}

    def beams(name):
        spread = (np.broadcast_to(ping[name], ping["number_beams"]) for ping in pings)
        return np.concatenate(list(spread))

    used = beams("beam_flags") != 1
    numbers = np.concatenate([np.arange(ping["number_beams"]) for ping in pings])
    assert np.array_equal(numbers[used], rows["beam"])
    assert np.array_equal(beams("beam_flags")[used] & 1, rows["flag"] != 0)
    across, along, depth = (beams(name)[used] for name in ("across_track", "along_track", "depth"))
    bearing = beams("heading")[used] + np.degrees(np.arctan2(across, along))
    x, y, _ = GEOD.fwd(beams("longitude")[used], beams("latitude")[used], bearing, np.hypot(across, along))
    near_answers(x, y, depth, line.answers)
    assert apart(x, y, rows).max() < 0.003
    assert abs(beams("ping_time")[used] - seconds(rows["time"])).max() < 2e-6
    assert abs(beams("mr_amplitude")[used] - rows["intensity"]).max() < 0.06

    # The travel times and angles, with the draft and the heave, give the depths again in Yolla's even water.
    if line.path.stem == "yolla":
        reach = beams("travel_time")[used] * 1516 / 2
        sonar = (beams("depth_corrector") + beams("heave"))[used]
        assert (
            np.percentile(abs(sonar + reach * np.cos(np.radians(beams("beam_angle")[used])) - depth), 95)
            < 0.1
        )
    outer = abs(across) > 5
    assert np.array_equal(np.cos(np.radians(beams("beam_angle_forward")[used][outer])) > 0, across[outer] > 0)

    motion = table(swathe, line.folder, line.path, "--table", "attitude")
    assert sum(record["num_measurements"] for record in kinds[12]) == len(motion["time"])
    for record in kinds[12]:
        row = abs(seconds(motion["time"]) - record["attitude_time"]).argmin()
        expected = [motion["roll"][row], motion["pitch"][row], -motion["heave"][row], motion["heading"][row]]
        assert [record[n] for n in ("roll", "pitch", "heave", "heading")] == pytest.approx(
            expected, abs=0.006
        )
    (summary,) = kinds[9]
    assert summary["max_depth"] == pytest.approx(depth[rows["flag"] == 0].max(), abs=0.011)


def test_gsf_holds_the_profile(line):
    cast = line.folder / "cast.csv"
    cast.write_text("depth,speed\n0,1510.25\n30,1490.5\n")
    libgsf = import_libgsf()
    path = line.convert("b.gsf", "--svp", cast)
    with libgsf.GsfFile(path, mode=libgsf.FileMode.GSF_READONLY_INDEX) as file:
        assert file.get_number_records(3) == 1
    assert np.array([2, 0, 151_025, 3000, 149_050], ">i4").tobytes() in path.read_bytes()


@pytest.mark.parametrize("extension", ["csv", "parquet", "laz", "gsf", "s7k"])
def test_the_bytes_do_not_depend_on_the_threads(swathe, tmp_path, extension):
    swathe("simulate", "-f", "s7k", "-o", tmp_path / "in", "--lines", 1, "--length", 130, "--beams", 128)
    for jobs in (1, 3):
        swathe("convert", tmp_path / "in", "-o", tmp_path / f"{jobs}.{extension}", "--jobs", jobs)
    assert (tmp_path / f"1.{extension}").read_bytes() == (tmp_path / f"3.{extension}").read_bytes()
