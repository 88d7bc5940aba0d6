"""`replay` against a 7k client that is written separately."""

import socket
import struct
import time

import peer7k
import pytest
from peer7k import Client, numbers, record

HEADS = [(7125, 0), (7125, 1)]
SETTINGS = record(7503, bytes(260))


def ping(number, enumerator, size=100):
    return record(7028, struct.pack("<QI", 0, number) + bytes(size), 7125, enumerator, seconds=number / 100)


@pytest.fixture
def serve(start, tmp_path):
    def run(records, *options):
        path = tmp_path / "line.s7k"
        limits = '<Range unit="m" max="750.0" min="3.0">r</Range>'
        path.write_bytes(peer7k.configuration(*HEADS, more=limits) + b"".join(records))
        server = start("replay", path, "--listen", 0, *options)
        host, port = server.stdout.readline().strip().split("//")[1].split("?")[0].split(":")
        assert host == "127.0.0.1"
        return server, int(port)

    return run


@pytest.mark.parametrize("kind", [socket.SOCK_STREAM, socket.SOCK_DGRAM])
def test_acknowledgements_and_refusals(serve, kind):
    _, port = serve([SETTINGS, ping(0, 0)])
    client = Client(port, kind)
    assert client.command(1050, struct.pack("<I", 7001), (7000, 0)) == 0
    assert struct.unpack_from("<QII", client.receive().body) == (99, 2, 7125)
    assert client.command(1050, struct.pack("<I", 7503)) == 0
    assert client.receive().raw == SETTINGS
    for command, data, code in [
        (1003, struct.pack("<f", 50), 0),
        (1003, struct.pack("<f", 751), 0x7001),
        (1050, struct.pack("<I", 7055), 0x7002),
        (1050, struct.pack("<I", 1003), 0x7005),
        (1483, b"\0", 0x7007),
        (1003, b"\0", 0x7008),
        (1051, struct.pack("<I", 2**32 - 1), 0x7008),
        (1050, struct.pack("<I", 7028), 0x700A),
        (1000, b"\0", 0x700C),
    ]:
        assert client.command(command, data) == code, command
    assert client.command(1100, to=(7101, 0)) == 0x7009
    client.send(client.order(1100)[:-4] + bytes(4))
    assert client.answer() == 0x7054


def test_each_client_gets_what_it_subscribed_to(serve):
    heading = record(1013, bytes(4), 102)
    records = [raw for number in range(3) for raw in (heading, ping(number, 0, 130_000), ping(number, 1))]
    server, port = serve(records, "--clients", 4, "--speed", "max")
    first, second, ranged, datagrams = (
        Client(port),
        Client(port),
        Client(port),
        Client(port, socket.SOCK_DGRAM),
    )
    assert first.command(1051, numbers([7028, 1013]), HEADS[0]) == 0
    assert second.command(1051, numbers([7028]), HEADS[1]) == 0
    for head in HEADS:
        assert ranged.command(1055, struct.pack("<II", 1000, 8000), head) == 0
    assert ranged.command(1056, numbers([7028]), HEADS[0]) == 0
    assert datagrams.command(1051, numbers([7028]), HEADS[0]) == 0
    assert [datagrams.receive().raw for _ in range(3)] == records[1::3]
    assert [r.raw for r in first.rest()] == [raw for index, raw in enumerate(records) if index % 3 != 2]
    assert [r.raw for r in second.rest()] == records[2::3]
    assert [r.raw for r in ranged.rest()] == [raw for index, raw in enumerate(records) if index % 3 != 1]
    server.finish()


@pytest.mark.parametrize("command", [1052, 1101])
def test_a_udp_feed_ends_on_request(serve, command):
    _, port = serve([ping(number, 0) for number in range(3000)])
    client = Client(port, socket.SOCK_DGRAM)
    assert client.command(1051, numbers([7028])) == 0
    assert client.receive().kind == 7028
    assert client.command(command) == 0
    client.socket.settimeout(0.5)
    with pytest.raises(TimeoutError):
        for _ in range(2):
            client.receive()


def test_a_client_that_reads_nothing_stalls_nobody(serve):
    count = 100
    server, port = serve([ping(0, 0, 1_000_000)] * count, "--clients", 2, "--speed", "max")
    stuck, eager = Client(port), Client(port)
    for client in (stuck, eager):
        assert client.command(1051, numbers([7028])) == 0
    assert sum(eager.receive().kind == 7028 for _ in range(count)) == count
    assert "too slow" in server.finish().errors


def test_forwarded_records_reach_subscribers_and_nonsense_only_ends_its_sender(serve):
    _, port = serve([ping(number, 0) for number in range(3000)])
    listener, sender, heading = Client(port), Client(port), record(1013, struct.pack("<f", 2), 102)
    assert listener.command(1051, numbers([1013])) == 0
    sender.send(heading)
    assert listener.receive().raw == heading
    sender.socket.sendall(b"GET / HTTP/1.1\r\n" * 4)
    assert sender.rest() == []
    assert listener.command(1100) == 0


def test_records_are_not_sent_before_their_time(serve):
    _, port = serve([ping(0, 0), ping(200, 0)], "--speed", 4)
    client, begun = Client(port), time.monotonic()
    assert client.command(1051, numbers([7028])) == 0
    assert len(client.rest()) == 2 and time.monotonic() - begun >= 0.5


def test_a_blueview_file_is_streamed_unasked_but_not_to_a_port_scan(start, tmp_path):
    records = [record(7000, bytes(156), 7005, seconds=number) for number in range(3)]
    (tmp_path / "scan.s7k").write_bytes(b"".join(records))
    server = start("replay", tmp_path / "scan.s7k", "--listen", 0, "--speed", "max")
    scheme, _, port = server.stdout.readline().split(":")
    Client(int(port)).socket.close()
    time.sleep(0.5)
    assert scheme == "blueview" and [r.raw for r in Client(int(port)).rest()] == records


def test_a_made_up_configuration_has_what_the_vendors_client_looks_for(start, tmp_path):
    path = tmp_path / "line.s7k"
    path.write_bytes(ping(0, 0))
    server = start("replay", path, "--listen", 0)
    client = Client(int(server.stdout.readline().split("?")[0].rsplit(":", 1)[1]))
    assert client.command(1050, struct.pack("<I", 7001), (7000, 0)) == 0
    body = client.receive().body
    xml = body[92:]
    assert struct.unpack_from("<I", body, 88) == (len(xml),) and xml.endswith(b"\0")
    assert b'deviceid="7125" enumerator="0"' in xml and b'type="0"' in xml.split(b"<SonarType")[1]
