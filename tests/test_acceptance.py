"""The program against answers that it did not produce: real soundings, real pings and damaged files."""

import csv
import json

import pytest

YOLLA = "data/reframed/yolla.expected.csv.gz"
PINGS = {
    "recorded/scotsman-iver2.xtf": 461,
    "recorded/000_1236.xtf": 1446,
    "recorded/R2Testing-0001.xtf": 923,
    "reframed/scotsman.jsf": 460,
    "reframed/scotsman.sdf": 460,
    "reframed/scotsman.sds": 460,
    "reframed/yolla.s7k": 90,
    "reframed/yolla.tdy": 90,
}


def test_7k_soundings_match_the_sonars_own(accept):
    accept("soundings", "data/reframed/yolla.s7k", YOLLA, 0.04, 0.08)


def test_tdy_soundings_match_the_sonars_own(accept):
    accept("soundings", "data/reframed/yolla.tdy", YOLLA, 0.05, 0.10, "--draft", 0.6)


def test_the_grid_matches_the_sonars_own_soundings(accept):
    accept("grid", "data/reframed/yolla.s7k", YOLLA)


@pytest.mark.parametrize("name", PINGS)
def test_every_ping_is_read(accept, name):
    accept("pings", f"data/{name}", PINGS[name])


@pytest.mark.parametrize("name", [name for name in PINGS if "scotsman" in name or "yolla" in name])
def test_damage_costs_few_pings(accept, name):
    accept("damage", f"data/{name}")


@pytest.mark.parametrize(
    ("name", "pings"), [("no_header_no_checksums.s7k", 50), ("written_by_mbsystem.s7k", 51)]
)
def test_a_flat_seabed_is_25_m_deep_under_roll(swathe, shared, tmp_path, name, pings):
    swathe("convert", shared / "data/synthetic" / name, "-o", tmp_path / "out.csv")
    with open(tmp_path / "out.csv") as file:
        depths = [float(row["depth"]) for row in csv.DictReader(file)]
    assert len(depths) == pings * 512
    assert max(abs(depth - 25) for depth in depths) < 0.0015


def test_checksums_and_private_records_are_counted_and_are_no_damage(swathe, shared):
    [file] = json.loads(swathe("info", "--json", shared / "data/synthetic/written_by_mbsystem.s7k").stdout)[
        "files"
    ]
    counts = {record["type"]: (record["count"], record["name"]) for record in file["records"]}
    assert (counts[7027][0], counts[3199], file["damage"]) == (51, (51, None), [])
    assert sum(record["bad_checksums"] for record in file["records"]) == 1


@pytest.mark.parametrize(("name", "spans"), [("zero_length_428.jsf", []), ("junk_between.jsf", [37])])
def test_odd_jsf_files_keep_their_pings(swathe, shared, name, spans):
    [file] = json.loads(swathe("info", "--json", shared / "data/synthetic" / name).stdout)["files"]
    assert (file["pings"], [span["length"] for span in file["damage"]]) == (4, spans)
