"""Files that are opened together give what a map of them all uses."""

import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
import rasterio
import swathe as sw
import xarray as xr
from python_support import check_backscatter, check_samples_on_mosaic, match

pytestmark = pytest.mark.filterwarnings("ignore::swathe.SurveyWarning", "ignore:Use `@` matmul")


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    """Two lines that are too far apart to overlap."""
    folder = tmp_path_factory.mktemp("survey")
    size = {"lines": 2, "length": 20, "spacing": 200, "beams": 64, "samples": 256}
    sw.simulate("s7k", folder, data=["snippets", "side-scan"], seed=7, **size)
    return folder


def test_side_scan_has_the_gain_of_the_whole_mosaic(survey):
    files = sw.open_survey(survey)
    mosaic = sw.mosaic(survey, resolution=1)
    scans = [file.to_xarray("side-scan", corrected=True) for file in files]
    check_samples_on_mosaic(scans[1], mosaic)
    alone = sw.open(files[1].path).to_xarray("side-scan", corrected=True)
    assert match(scans[1], mosaic) > match(alone, mosaic) + 0.02
    assert pickle.loads(pickle.dumps(files[1])).to_xarray("side-scan", corrected=True).equals(scans[1])
    joined = xr.open_mfdataset(files, data="side-scan", corrected=True)
    second = joined.amplitude[scans[0].sizes["ping"] :]
    np.testing.assert_array_equal(second, scans[1].amplitude)


def test_backscatter_has_the_response_of_the_whole_map(survey):
    files = sw.open_survey(survey)
    table = pd.concat([file.soundings(backscatter=True).to_pandas() for file in files])
    check_backscatter(table, sw.grid(survey, resolution=1))
    alone = sw.open(files[1].path).soundings(backscatter=True)["backscatter"].to_numpy()
    assert np.nanmax(abs(alone - table[table.line == 2].backscatter)) > 0.1


def test_pings_that_two_files_hold_are_in_one(survey, tmp_path):
    """Two files overlap by 11 pings, and a third is a copy."""
    (tmp_path / "lines").mkdir()
    line = survey / "line-001.s7k"
    sw.copy(line, tmp_path / "lines/a.s7k", pings="30-60")
    sw.copy(line, tmp_path / "lines/b.s7k", pings="50-100")
    shutil.copyfile(tmp_path / "lines/b.s7k", tmp_path / "lines/c.s7k")
    (tmp_path / "lines/d.s7k").write_bytes(b"no sonar data" * 100)
    with pytest.warns(sw.SurveyWarning) as issued:
        files = sw.open_survey(tmp_path / "lines")
    assert {"duplicate", "failed-input"} <= {each.message.code for each in issued}
    sw.convert(tmp_path / "lines", tmp_path / "all.parquet")
    written = pd.read_parquet(tmp_path / "all.parquet")
    found = pd.concat([file.soundings().to_pandas() for file in files], ignore_index=True)
    pd.testing.assert_frame_equal(found.drop(columns="time"), written[list(found)].drop(columns="time"))
    assert found.ping.nunique() * 64 == len(found)

    (tmp_path / "lines/d.s7k").unlink()
    lazy = sw.dask.soundings(tmp_path / "lines", partition_bytes=100_000).compute(scheduler="sync")
    columns = ["line", "ping", "beam", "depth", "flag"]
    pd.testing.assert_frame_equal(lazy[columns].reset_index(drop=True), written[columns])


def test_coordinates_stay_with_their_pings_when_some_are_left_out(survey, tmp_path):
    line = survey / "line-001.s7k"
    plain = sw.open(line)
    first, last = plain.pings[20], plain.pings[30]
    span = f"ping={first.number} time={first.time}Z last-ping={last.number} last-time={last.time}Z"
    (tmp_path / "edits.txt").write_text(
        f"swathe edits 1\nleave-out line={plain.info['fingerprint']} {span}\n"
    )
    file = sw.open(line, edits=tmp_path / "edits.txt")
    whole = plain.to_xarray("side-scan")
    for scan in (file.to_xarray("side-scan"), xr.open_dataset(file, data="side-scan")):
        kept = whole.isel(ping=np.isin(whole.ping_number, scan.ping_number))
        assert scan.sizes["ping"] == whole.sizes["ping"] - 11
        for name in ("time", "longitude", "port"):
            np.testing.assert_array_equal(scan[name], kept[name])


def test_side_scan_is_draped_as_the_mosaic_is(survey, tmp_path):
    """The seabed falls to the east by one in five, so the last echo is where that slope meets its range."""
    slope = 0.2
    line = survey / "line-001.s7k"
    grid = sw.grid(line, resolution=1)
    west, north = float(grid.x.mean()) - 200, float(grid.y.mean()) + 200
    depths = np.tile(60 + slope * (np.arange(400.0) - 200), (400, 1))
    layout = {"width": 400, "height": 400, "count": 1, "dtype": "float64", "crs": grid.crs}
    with rasterio.open(
        tmp_path / "slope.tif", "w", transform=rasterio.Affine(1, 0, west, 0, -1, north), **layout
    ) as out:
        out.write(depths, 1)
    options = {"drape_on": tmp_path / "slope.tif", "altitude": "recorded"}
    file = sw.open(line, **options)
    scan = file.to_xarray("side-scan", corrected=True)
    check_samples_on_mosaic(scan, sw.mosaic(line, resolution=0.5, **options))

    ping = scan.isel(ping=50).dropna("sample")
    assert np.cos(np.radians(float(ping.heading))) > 0.998
    longest = float(file.to_xarray("side-scan").range[-1])
    for end in (ping.isel(sample=0), ping.isel(sample=-1)):
        # The line runs north.
        drop = float(ping.applied_altitude) + slope * float(end.across)
        assert np.hypot(float(end.across), drop) == pytest.approx(longest, abs=2 * float(ping.spacing))


def test_side_scan_is_draped_on_its_own_soundings_and_cut_to_its_ranges(survey):
    line = survey / "line-001.s7k"
    options = {"drape": True, "near_range": 5, "far_range": 30}
    scan = sw.open(line, **options).to_xarray("side-scan", corrected=True)
    mosaic = sw.mosaic(line, resolution=0.5, **options)
    check_samples_on_mosaic(scan, mosaic)
    seen = abs(scan.across).where(scan.amplitude.notnull())
    assert (float(seen.min()), float(seen.max())) == pytest.approx((5, 30), abs=float(scan.spacing.max()))
    level = sw.open(line, near_range=5, far_range=30).to_xarray("side-scan", corrected=True)
    assert match(scan, mosaic) > match(level, mosaic) + 0.03
