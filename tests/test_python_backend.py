"""The engine `swathe` of xarray."""

import pickle
import struct

import numpy as np
import pytest
import swathe as sw
import xarray as xr
from swathe import _backend

pytestmark = pytest.mark.filterwarnings("ignore::swathe.SurveyWarning", "ignore:.*Zarr format 3")


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    folder = tmp_path_factory.mktemp("survey")
    sw.simulate("s7k", folder, data=["water-column", "side-scan"], lines=1, length=8, beams=32, samples=128)
    sw.simulate("jsf", folder, data=["sub-bottom"], lines=1, length=5)
    return folder


@pytest.fixture
def pieces_read(monkeypatch):
    """The pings of each piece whose samples are decoded."""
    found, read = [], _backend.Piece.read
    monkeypatch.setattr(_backend.Piece, "read", lambda piece: found.append(piece.pings) or read(piece))
    return found


def assert_equals_eager(lazy, eager):
    for name in set(eager.variables) - set(_backend.UNJOINABLE):
        found = lazy[name] + 1j * lazy[f"{name}_imaginary"] if eager[name].dtype.kind == "c" else lazy[name]
        np.testing.assert_array_equal(found, eager[name], name)
        assert lazy[name].attrs == eager[name].attrs


@pytest.mark.parametrize("corrected", [False, True])
@pytest.mark.parametrize("data", ["soundings", "side-scan", "water column", "sub-bottom"])
def test_it_equals_to_xarray_and_saves(survey, tmp_path, monkeypatch, pieces_read, data, corrected):
    monkeypatch.setattr(_backend, "LARGEST_PIECE", 100_000 if data != "water column" else 4_000_000)
    path = survey / ("line-001.jsf" if data == "sub-bottom" else "line-001.s7k")
    lazy = xr.open_dataset(path, engine="swathe", data=data, corrected=corrected)
    assert sum(map(len, pieces_read)) == (data == "water column")
    assert_equals_eager(lazy, sw.open(path).to_xarray(data, corrected=corrected))
    some = lazy.isel(ping=slice(3), missing_dims="ignore")
    some.to_netcdf(tmp_path / "saved.nc", engine="h5netcdf")
    assert xr.load_dataset(tmp_path / "saved.nc").equals(some)
    if data == "sub-bottom":
        assert corrected or "sub_bottom_imaginary" in some
        some.to_zarr(tmp_path / "saved.zarr")
        assert xr.load_dataset(tmp_path / "saved.zarr", engine="zarr").equals(some)


def test_many_files_are_lazy_and_in_order_of_time(tmp_path, monkeypatch, pieces_read):
    monkeypatch.setattr(_backend, "PARTS", 1)
    sw.simulate("xtf", tmp_path, lines=2, size="10MB", samples=4096)
    paths = sorted(tmp_path.glob("*.xtf"))
    joined = xr.open_mfdataset(paths[::-1], join="outer")
    assert len(joined.port.chunks[0]) > 2
    pings = [sw.open(path).table("pings") for path in paths]
    np.testing.assert_array_equal(joined.longitude, np.concatenate([own["longitude"] for own in pings]))
    assert not any(pieces_read)
    port = np.concatenate([sw.open(path).side_scan().port for path in paths])
    np.testing.assert_array_equal(joined.port[-2, 5:9], port[-2, 5:9])
    assert sum(map(bool, pieces_read)) == 1
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(joined)).port[::7], port[::7])

    unchunked = xr.open_dataset(paths[0], cache=False).port
    for key in [([250, 3, 3], 7), (slice(None, None, -90), [9, 1]), (4, 4), slice(0)]:
        np.testing.assert_array_equal(unchunked[key], port[: len(unchunked)][key])


def test_sections_of_different_lines_share_their_depths(tmp_path):
    sw.simulate("jsf", tmp_path, data="sub-bottom", lines=2, length=5)
    paths = sorted(tmp_path.glob("*.jsf"))
    sections = [sw.open(path).to_xarray("sub-bottom", corrected=True) for path in paths]
    assert sections[0].depth[0] != sections[1].depth[0]
    joined = xr.open_mfdataset(paths, data="sub-bottom", corrected=True, join="outer")
    np.testing.assert_allclose(np.diff(joined.depth), np.diff(sections[0].depth)[0])
    assert joined.amplitude.count() == sum(section.amplitude.count() for section in sections)


def test_a_ping_that_cannot_be_corrected_is_a_row_of_nan(survey, tmp_path):
    """Its samples are said to be a second apart, at byte 116 after the message's header of 16."""
    recorded = bytearray((survey / "line-001.jsf").read_bytes())
    third = list(sw.open(survey / "line-001.jsf").records(80))[2]
    struct.pack_into("<I", recorded, third.offset + 16 + 116, 1_000_000_000)
    (tmp_path / "wild.jsf").write_bytes(recorded)
    file = sw.open(tmp_path / "wild.jsf")
    eager = file.to_xarray("sub-bottom", corrected=True)
    lazy = xr.open_dataset(file, data="sub-bottom", corrected=True)
    assert eager.sizes["ping"] + 1 == lazy.sizes["ping"] and lazy.amplitude[2].isnull().all()
    assert_equals_eager(lazy.dropna("ping", how="all", subset=["amplitude"]), eager)
    with pytest.raises(sw.UsageError, match="open already"):
        xr.open_dataset(file, options={"draft": 1})
