"""The viewer's server, without a browser: whom it answers, and what it does with bad input."""

import json
import shutil
import struct

import pytest
from samples import SIDE_SCAN_PINGS, SIMULATED
from viewer_tools import finished

pytest_plugins = ["viewer_tools"]

MARK = {"line": 0, "channel": "side-scan-0", "corrected": True, "from": {"row": 200.5, "x": 8}}


@pytest.fixture
def line(sample, tmp_path):
    return shutil.copy(sample("xtf"), tmp_path)


def test_a_kongsberg_line_is_mapped_and_its_water_column_is_shown(serve, shared, tmp_path):
    for extension in ("kmall", "kmwcd"):
        shutil.copy(shared / f"data/kongsberg/em2042-quay.{extension}", tmp_path)
    ask = serve(tmp_path)
    state = finished(ask)
    assert "bathymetry" in json.dumps(state["layers"]) and "nothing to map" not in json.dumps(state)
    assert len(ask("/api/lines/1/fans/2?columns=100&corrected=true")) > 1000
    assert ask("/api/lines/0/records/2")["records"][-1]["name"].startswith("MRZ")


def test_only_its_own_page_is_answered(serve, line, tmp_path):
    ask = serve(line)
    own = f"localhost:{ask.port}"
    ask("/api/contacts", Host=own, Origin=f"http://{own}", Sec_Fetch_Site="same-origin")
    ask("/", Sec_Fetch_Site="cross-site")
    for headers in [
        {"Host": f"example.test:{ask.port}"},
        {"Host": "127.0.0.1.example.test"},
        {"Origin": "http://example.test"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec_Fetch_Site": "same-site"},
    ]:
        ask("/api/contacts", status=403, **headers)
        ask("/api/contacts", "POST", MARK, status=403, **headers)
    assert not list(tmp_path.glob("*.geojson"))


def test_only_what_it_was_given_is_served(serve, line, tmp_path):
    (tmp_path / "other.txt").write_text("private")
    ask = serve(line)
    finished(ask)
    for path in ["/other.txt", "/../other.txt", "/line-001.xtf", "/api/lines/1", "/api/layers/9/0/0/0"]:
        ask(path, status=404)
    huge = 2**64 - 1
    ask(f"/api/lines/0/records/{huge}", status=404)
    ask("/api/lines/0/fans/0?columns=100&corrected=true", status=409)
    assert ask("/api/layers/0/255/2147483647/-2147483648").startswith(b"\x89PNG")
    assert ask("/api/point?x=NaN&y=1e300") == {"degrees": None, "depth": None}
    for block, columns, rows in [(0, 0, 128), (3, huge, SIDE_SCAN_PINGS - 3 * 128), (huge, 512, 0)]:
        content = ask(f"/api/lines/0/channels/side-scan-0/blocks/{block}?columns={columns}&corrected=true")
        (length,) = struct.unpack_from("<I", content)
        header = json.loads(content[4 : 4 + length])
        assert len(header["rows"]) == rows and len(content) == 4 + length + rows * header["columns"]
    for pick, status in [
        ({"row": -1, "x": 0}, 400),
        ({"row": 1e30, "x": 0}, 404),
        ({"row": 1, "x": 1e300}, 400),
    ]:
        ask("/api/contacts", "POST", MARK | {"from": pick}, status=status)


def test_contacts_are_kept_beside_the_data_and_shared_by_viewers(serve, line, tmp_path):
    first, second = serve(line), serve(tmp_path)
    assert [ask("/api/contacts", "POST", MARK) for ask in (first, second, first)] == [1, 2, 3]
    second("/api/contacts/1", "PATCH", {"name": "Épave"})
    first("/api/contacts/2", "DELETE")
    saved = json.loads((tmp_path / "swathe-contacts.geojson").read_text(encoding="utf-8"))
    assert (saved["type"], saved["swathe_contacts"]) == ("FeatureCollection", 1)
    assert [feature["properties"]["name"] for feature in saved["features"]] == ["Épave", "Contact 3"]
    third = serve(shutil.copy(line, tmp_path / "renamed.xtf"))
    finished(third)
    assert third("/api/contacts/3/source") == {"line": 0, "row": 200}


@pytest.mark.parametrize("text", ['{"swathe_contacts": 2, "features": []}', '{"swathe_contacts": 1, "feat'])
def test_a_later_or_damaged_contacts_file_is_left_alone(serve, line, tmp_path, text):
    ask, path = serve(line), tmp_path / "swathe-contacts.geojson"
    ask("/api/contacts", "POST", MARK)
    path.write_text(text)
    assert b"left as it is" in ask("/api/contacts", "POST", MARK, status=409)
    ask("/api/contacts/1", "DELETE", status=409)
    assert path.read_text() == text


def test_every_format_opens_in_every_channel(serve, sample, tmp_path):
    ask = serve(*map(sample, SIMULATED), "--contacts", tmp_path / "contacts.geojson")
    check_every_channel(ask, len(SIMULATED))


def test_every_odd_or_reframed_file_opens_in_every_channel(serve, shared, tmp_path):
    folders = [shared / "data/synthetic", shared / "data/reframed"]
    check_every_channel(serve(*folders, "--contacts", tmp_path / "contacts.geojson"), 16)


def check_every_channel(ask, files):
    lines = finished(ask)["lines"]
    assert len(lines) >= files and not any(line["error"] for line in lines)
    for line in lines:
        path = f"/api/lines/{line['number']}"
        details = ask(path)
        assert details["complete"] and details["channels"], line["name"]
        assert ask(f"{path}/records/0")["records"] and "findings" in ask(f"{path}/check")
        assert "series" in ask(f"{path}/motion")
        for channel in details["channels"]:
            content = ask(f"{path}/channels/{channel['id']}/blocks/0?columns=64&corrected=false")
            assert any(content[4 + struct.unpack_from("<I", content)[0] :]), (line["name"], channel)


def test_wrong_calls_are_explained(swathe, line, tmp_path):
    assert "loopback" in swathe("view", line, "--no-browser", "--listen", "0.0.0.0:0", status=2).stderr
    assert "lost.xtf" in swathe("view", tmp_path / "lost.xtf", "--no-browser", status=1).stderr
    (tmp_path / "empty").mkdir()
    assert "no sonar files" in swathe("view", tmp_path / "empty", "--no-browser", status=1).stderr
