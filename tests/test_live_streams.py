"""Replay then record, for every format and every way that it travels."""

import csv
import json
import os
import select
import signal
import socket
import struct
import sys
import time

import peer7k
import pytest
from build7k import Head, fixes, pings_of, record
from samples import SIMULATED

OWN_7K = (7001, 7200, 7300)


def pieces(swathe, path):
    """The bytes of each record of a file."""
    data, offsets = (
        path.read_bytes(),
        [json.loads(line)["offset"] for line in swathe("dump", path).stdout.splitlines()],
    )
    return [data[a:b] for a, b in zip(offsets, [*offsets[1:], len(data)], strict=True)]


def same(source, folder):
    (copy,) = folder.iterdir()
    assert copy.suffix == source.suffix
    if source.suffix != ".s7k":
        return copy.read_bytes() == source.read_bytes()
    first, second = (
        [r for r in peer7k.split(path.read_bytes()) if r.kind not in OWN_7K] for path in (source, copy)
    )
    return first == second and len(first) > 50


def free_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def listening(start, scheme, folder, ports=1):
    """Starts a recorder, and gives a socket to each of its ports once it is there."""
    numbers = [free_port() for _ in range(ports)]
    recorder = start(
        "record", f"{scheme}://127.0.0.1:{','.join(map(str, numbers))}", "-o", folder, "--idle", 1.5
    )
    for number in numbers:
        with connected(number) as probe:
            probe.settimeout(0.1)
            for _ in range(200):
                try:
                    probe.send(b"")
                    probe.recv(1)
                except TimeoutError:
                    break
                except ConnectionError:
                    time.sleep(0.05)
    return recorder, numbers


def connected(port):
    sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    sender.connect(("127.0.0.1", port))
    return sender


@pytest.mark.parametrize("way", [*SIMULATED, "s7k+udp", "sds+udp"])
def test_replay_then_record_gives_the_same_records(start, swathe, sample, tmp_path, way):
    source = sample(way[:3])
    server = start("replay", source, "--listen", 0, "--speed", "max")
    url = way + server.stdout.readline().strip()[3:] + ("?call" if way == "sds+udp" else "")
    done = swathe("record", url, "-o", tmp_path, "--once", "--idle", 2)
    server.finish()
    assert same(source, tmp_path)
    pings = json.loads(swathe("info", "--json", source).stdout)["files"][0]["pings"]
    assert (
        f" {pings} pings" in done.stderr
        and " 0 lost" in done.stderr
        and "no position" not in done.stderr.splitlines()[-1]
    )


def test_private_records_are_replayed_too(start, swathe, tmp_path):
    source, private = tmp_path / "line.s7k", record(3199, 1, b"one program's own")
    source.write_bytes(b"".join([*fixes(), private, *pings_of(Head()), private]))
    server = start("replay", source, "--listen", 0, "--speed", "max")
    swathe("record", server.stdout.readline().strip(), "-o", tmp_path / "out", "--once")
    assert same(source, tmp_path / "out")


@pytest.mark.parametrize("way", ["tdy", "sds+udp"])
def test_datagrams_that_are_sent_unasked(start, swathe, sample, tmp_path, way):
    source = sample(way[:3])
    recorder, (port,) = listening(start, way, tmp_path)
    swathe("replay", source, "--to", f"{way}://127.0.0.1:{port}", "--speed", "max")
    recorder.finish()
    assert same(source, tmp_path)


@pytest.mark.parametrize("name", SIMULATED)
def test_each_rotated_file_stands_alone(start, swathe, sample, tmp_path, name):
    source = sample(name)
    server = start("replay", source, "--listen", 0, "--speed", "max")
    limit = source.stat().st_size / 3.5
    swathe(
        "record",
        server.stdout.readline().strip(),
        "-o",
        tmp_path,
        "--once",
        "--idle",
        2,
        "--max-size",
        limit / 1e6,
    )
    (whole,), parts = (
        json.loads(swathe("info", "--json", path).stdout)["files"] for path in (source, tmp_path)
    )
    assert len(parts) >= 3 and sum(part["pings"] for part in parts) == whole["pings"]
    assert all(part["damage"] == [] and part["bounds"] for part in parts)
    assert (
        len({json.loads(swathe("dump", part["path"]).stdout.split("\n")[0])["type"] for part in parts}) == 1
        or name == "jsf"
    )
    if name == "s7k":
        assert all({1009, 7001, 7030, 7300} <= {r["type"] for r in part["records"]} for part in parts)


@pytest.mark.parametrize("name", ["s7k", "tdy"])
def test_no_sounding_is_lost_or_moved_at_a_cut(start, swathe, sample, tmp_path, name):
    source = sample(name)
    url = start("replay", source, "--listen", 0, "--speed", "max").stdout.readline().strip()
    swathe(
        "record",
        url,
        "-o",
        tmp_path / "cut",
        "--once",
        "--idle",
        2,
        "--max-size",
        source.stat().st_size / 3e6,
    )
    assert len(list((tmp_path / "cut").iterdir())) >= 3
    tables = []
    for path in (source, tmp_path / "cut"):
        swathe("convert", path, "-o", tmp_path / "all.csv", "--overwrite")
        with open(tmp_path / "all.csv") as table:
            rows = csv.DictReader(table)
            tables.append(
                sorted([r[k] for k in ("ping", "beam", "longitude", "latitude", "depth")] for r in rows)
            )
    assert len(tables[0]) > 30_000 and tables[0] == tables[1]


@pytest.mark.parametrize("ports", [1, 2])
def test_two_unsynchronised_tdy_heads_get_a_file_each(start, swathe, sample, tmp_path, ports):
    master = pieces(swathe, sample("tdy"))[1:400]
    slave = [
        raw[:13] + bytes([raw[13] + 1]) + raw[14:] if raw.startswith(b"TDYMB01") else raw for raw in master
    ]
    assert master != slave
    recorder, numbers = listening(start, "tdy", tmp_path, ports)
    heads = [(connected(numbers[0]), master, 1500), (connected(numbers[-1]), slave, 1100)]
    queues = [
        [(to, raw[at : at + size]) for raw in sent for at in range(0, len(raw), size)]
        for to, sent, size in heads
    ]
    for index in range(max(map(len, queues))):
        for to, datagram in (queue[index] for queue in queues if index < len(queue)):
            to.send(datagram)
        time.sleep(0.001)
    assert " 0 lost" in recorder.finish().errors
    found = [path.read_bytes() for path in tmp_path.iterdir()]
    assert all(data.startswith(b"Teledyne Hydrographic") for data in found)
    assert sorted(data[61:] for data in found) == sorted([b"".join(master), b"".join(slave)])


def sds_packets(data):
    at = 0
    while at < len(data):
        end = at + 16 + struct.unpack_from("<I", data, at)[0]
        yield data[at:end]
        at = end


def test_an_sds_packet_that_lacks_a_datagram_is_counted_and_the_file_opens_with_a_sync(
    start, sample, tmp_path
):
    packets = list(sds_packets(sample("sds").read_bytes()))[1:]
    pings = [index for index, raw in enumerate(packets) if len(raw) > 1472]
    del packets[pings[50] :]
    recorder, (port,) = listening(start, "sds+udp", tmp_path)
    wire, whole, large = [], [], 0
    for raw in packets:
        parts = [raw[at : at + 1472] for at in range(0, len(raw), 1472)]
        large += len(parts) > 1
        if len(parts) > 1 and large in (20, 30, 40):
            del parts[large // 10 - 2]
        else:
            whole.append(raw)
        wire += parts
    peer7k.send_gently(connected(port), wire)
    assert "3 records lost" in recorder.finish().errors
    whole.insert(0, whole.pop(next(index for index, raw in enumerate(whole) if raw[8:12] == b"CNYS")))
    assert list(sds_packets(next(tmp_path.iterdir()).read_bytes())) == whole


@pytest.mark.parametrize("name", ["jsf", "sdf", "sds"])
def test_a_stream_that_breaks_in_mid_record_is_rejoined(start, swathe, sample, tmp_path, name):
    sent, port = pieces(swathe, sample(name))[:60], peer7k.Port()
    recorder = start("record", f"{name}://{port.address}", "-o", tmp_path, "--idle", 2)
    with port.socket.accept()[0] as sonar:
        sonar.sendall(b"".join(sent[:30]) + sent[30][:-5])
    with port.socket.accept()[0] as sonar:
        sonar.sendall(b"".join(raw[4:] if name == "sdf" else raw for raw in sent[31:]))
    assert "1 record lost" in recorder.finish().errors
    assert next(tmp_path.iterdir()).read_bytes() == b"".join(sent[:30] + sent[31:])


@pytest.mark.skipif(sys.platform != "linux", reason="needs a pseudo-terminal that takes a speed")
def test_sds_in_slip_on_a_serial_line(start, sample, tmp_path):
    import tty

    data = b"".join(list(sds_packets(sample("sds").read_bytes()))[:100])
    assert b"\xc0" in data and b"\xdb" in data
    (tmp_path / "in.sds").write_bytes(data)
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    url = f"sds+serial://{os.ttyname(theirs)}?baud=115200"

    server, line = start("replay", tmp_path / "in.sds", "--to", url, "--speed", "max"), b""
    for _ in range(100_000):
        if select.select([ours], [], [], 0.2)[0]:
            line += os.read(ours, 65536)
        elif server.poll() is not None:
            break
    server.finish()
    assert line.replace(b"\xc0", b"").replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb") == data

    recorder = start("record", url, "-o", tmp_path / "out")
    assert "no position" in recorder.stderr.readline()
    with open(ours, "wb", closefd=False) as out:
        out.write(b"noise")
        out.writelines(
            b"\xc0" + raw.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc") + b"\xc0"
            for raw in sds_packets(data)
        )
    time.sleep(1)
    recorder.send_signal(signal.SIGINT)
    recorder.finish()
    assert same(tmp_path / "in.sds", tmp_path / "out")
    os.close(ours)
    os.close(theirs)


def test_mistakes_are_named(swathe, tmp_path):
    port = peer7k.Port(socket.SOCK_DGRAM)
    assert "lacks a format" in swathe("record", port.address, "-o", tmp_path, status=2).stderr
    assert "?call" in swathe("record", f"tdy://{port.address}", "-o", tmp_path, status=1).stderr
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"jsf://127.0.0.1:{deaf.getsockname()[1]}"
        assert "cannot connect" in swathe("record", url, "-o", tmp_path, status=1).stderr
        waited = swathe("record", url, "-o", tmp_path, "--wait", "--duration", 0.5, status=1).stderr
    assert "trying again" in waited and "no record arrived" in waited
    assert list(tmp_path.iterdir()) == []
