"""`record` and `control` against a 7k sonar that is written separately."""

import json
import math
import random
import re
import signal
import socket
import struct
import subprocess
import sys
import time

import peer7k
import pytest
from peer7k import Port, numbers, record

TCP, UDP = socket.SOCK_STREAM, socket.SOCK_DGRAM
unix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals")


def recorded(folder, kinds=(3199,)):
    files = sorted(folder.iterdir())
    return [r.raw for file in files for r in peer7k.split(file.read_bytes()) if r.kind in kinds]


def sample(number, size=100):
    return record(3199, struct.pack("<I", number) + random.Random(number).randbytes(size))


def subscribed(port):
    sonar = port.accept()
    sonar.introduce((7125, 0))
    assert sonar.grant(1)[0][:3] == (1051, (7125, 0), numbers([3199]))
    return sonar


def test_subscribes_to_each_device_that_the_xml_names(start, tmp_path):
    port = Port()
    recorder = start("record", f"{port.url}?records=3199,1000-1010", "-o", tmp_path, "--once")
    sonar = port.accept()
    sonar.introduce((7125, 3), (7101, 1))
    wanted = [(1051, numbers([3199])), (1055, struct.pack("<II", 1000, 1010))]
    expected = {(command, to, data) for command, data in wanted for to in [(7125, 3), (7101, 1)]}
    assert {order[:3] for order in sonar.grant(4)} == expected
    sonar.answer(sonar.order(), 0x7005)
    sent = [sample(1), sample(2, 200_000)]
    for raw in sent:
        sonar.send(raw)
    sonar.socket.close()
    recorder.finish()
    (file,) = tmp_path.iterdir()
    assert re.fullmatch(r"20\d{6}_\d{6}\.s7k", file.name)
    found = list(peer7k.split(file.read_bytes()))
    assert [r.kind for r in found] == [7200, 7001, 3199, 3199, 7300]
    assert [r.raw for r in found[2:4]] == sent and all(peer7k.is_summed(r.raw) for r in found)
    assert struct.unpack("<IQ", found[0].body[-12:]) == (
        len(found[4].raw),
        sum(len(r.raw) for r in found[:4]),
    )


def test_takes_what_it_can_when_one_type_is_refused(start, tmp_path):
    port = Port()
    recorder = start("record", f"{port.url}?records=3199,7047", "-o", tmp_path, "--once")
    sonar = port.accept()
    sonar.introduce((52, 1), (52, 2), more='<SystemInfo IDH="yes"/>')
    for _ in range(3):
        order = sonar.order()
        assert order.to == (52, 0)
        sonar.answer(order, 0 if order.data == numbers([3199]) else 0x7002)
    sonar.send(sample(1))
    sonar.socket.close()
    assert "does not offer the records 7047" in recorder.finish().errors
    assert recorded(tmp_path) == [sample(1)]


def test_lost_reordered_and_doubled_datagrams(start, tmp_path):
    port, chance = Port(UDP), random.Random(7)
    recorder = start("record", f"{port.url}?records=3199", "-o", tmp_path, "--idle", 1.5)
    sonar = subscribed(port)
    wire, whole, partial = [], [], 0
    for number in range(500):
        raw = sample(number, chance.randrange(5000))
        parts = sonar.packets(raw, 1000)
        kept = [part for part in parts if chance.random() >= 0.01]
        whole += [raw] * (kept == parts)
        partial += 0 < len(kept) < len(parts)
        wire += kept + [part for part in kept if chance.random() < 0.05]
    places = sorted(range(len(wire)), key=lambda index: index + chance.uniform(0, 30))
    peer7k.send_gently(sonar.socket, [wire[index] for index in places])
    assert sonar.grant(1)[0][:3] == (1052, (7125, 0), b"\0")
    assert partial > 5 and f"{partial} records lost" in recorder.finish().errors
    assert sorted(recorded(tmp_path)) == sorted(whole)


def test_a_sonar_that_restarts_in_mid_record_is_rejoined(start, tmp_path):
    port = Port()
    recorder = start("record", f"{port.url}?records=3199", "-o", tmp_path, "--idle", 2)
    sonar = subscribed(port)
    sonar.send(sample(1))
    sonar.socket.sendall(b"".join(sonar.packets(sample(2, 150_000)))[:90_000])
    sonar.socket.close()
    sonar = subscribed(port)
    sonar.send(sample(3, 150_000))
    assert "1 record lost" in recorder.finish().errors
    assert recorded(tmp_path) == [sample(1), sample(3, 150_000)]


@pytest.mark.parametrize("unheard", [0, 1])
def test_a_silent_udp_sonar_is_asked_again_from_the_same_port(start, tmp_path, unheard):
    port = Port(UDP)
    recorder = start(
        "record", f"{port.url}?records=3199", "-o", tmp_path, "--timeout", 1.5, "--idle", 3 + unheard
    )
    sonar = subscribed(port)
    sonar.send(sample(1))
    for _ in range(3 * unheard):
        assert sonar.order().command == 1051
    sonar.sent = 0
    assert sonar.grant(1)[0][:3] == (1051, (7125, 0), numbers([3199]))
    sonar.send(sample(2))
    recorder.finish()
    assert recorded(tmp_path) == [sample(1), sample(2)]


@pytest.mark.skipif(sys.platform != "linux", reason="reads the process's memory from /proc")
@pytest.mark.parametrize("kind", [TCP, UDP])
def test_a_frame_that_claims_4_gb_is_refused(start, tmp_path, kind):
    port = Port(kind)
    recorder = start("record", f"{port.url}?records=3199", "-o", tmp_path, "--idle", 2)
    sonar = subscribed(port)
    sonar.socket.send(peer7k.NETWORK.pack(5, 36, 71_626, 1, 9, 136, 2**32 - 1, 0, 0, 0, 0, 0) + bytes(100))
    sonar = subscribed(port) if kind == TCP else sonar
    sonar.send(sample(1))
    time.sleep(0.5)
    with open(f"/proc/{recorder.pid}/status") as status:
        assert int(re.search(r"VmPeak:\s*(\d+)", status.read())[1]) < 1_000_000
    assert "claims more bytes" in recorder.finish().errors
    assert recorded(tmp_path) == [sample(1)]


def test_blueview_frames(start, swathe, tmp_path):
    port = Port()
    recorder = start("record", f"blueview://{port.address}", "-o", tmp_path, "--once")
    sonar = port.accept()
    sent = [sample(1), sample(2, 100_000), sample(3)]
    short = sent[2][:8] + struct.pack("<I", len(sent[2]) - 4) + sent[2][12:-4]
    for raw in [*sent[:2], short + struct.pack("<I", sum(short))]:
        for at in range(0, len(raw), 70_000):
            part = raw[at : at + 70_000]
            sonar.socket.sendall(struct.pack("<HH8xII16x", 5, 36, 36 + len(part), len(raw)) + part)
    sonar.socket.shutdown(socket.SHUT_WR)
    recorder.finish()
    assert recorded(tmp_path) == sent and sonar.socket.recv(1) == b""


@unix
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_an_interrupt_closes_the_file_and_a_kill_keeps_it(start, swathe, tmp_path, how):
    port = Port()
    recorder = start("record", f"{port.url}?records=3199", "-o", tmp_path)
    sonar = subscribed(port)
    sent = [sample(number) for number in range(20)]
    for raw in sent:
        sonar.send(raw)
    time.sleep(1)
    recorder.send_signal(getattr(signal, how))
    recorder.finish(0 if how == "SIGINT" else -signal.SIGKILL)
    assert recorded(tmp_path) == sent and len(recorded(tmp_path, [7300])) == (how == "SIGINT")
    assert json.loads(swathe("info", "--json", tmp_path).stdout)["files"][0]["damage"] == []


def pad(text, size=256):
    return text.encode().ljust(size, b"\0")


PORTS = " ".join(
    f"--{name}-baud {baud} --{name}-parity odd --{name}-data-bits 8 --{name}-stop-bits 1"
    for name, baud in zip(["zda", "gga", "svp", "hpr", "hdt"], [1200, 4800, 9600, 57600, 115200], strict=True)
)
COMMANDS = [
    ("range 75", 1003, struct.pack("<f", 75)),
    ("start-pinging", 1100, b"\0"),
    ("reboot --yes", 1001, b"\0"),
    ("pulse-type chirp", 1007, struct.pack("<I", 1)),
    ("detection-mask range-gate,adaptive-gate", 1009, struct.pack("<I", 1 << 8 | 1 << 10)),
    ("coverage-sector --coverage 120 --steering -15", 1035, struct.pack("<ff", math.tau / 3, -math.pi / 12)),
    (
        (
            "motion-sensor --format em3000 --baud 115200 --parity even --data-bits 7 --stop-bits 2"
            " --orientation port-down --latency 0.01"
        ),
        1037,
        struct.pack("<6Bxf20x", 2, 8, 1, 2, 1, 1, 0.01),
    ),
    (
        "multi-detect --on 1 --object-size 9 --sensitivity 60 --max-detections 3",
        1045,
        struct.pack("<4H4x", 1, 9, 60, 3),
    ),
    ("constant-spacing --spacing 0.5 --flags reduce-coverage", 1044, struct.pack("<fI", 0.5, 1)),
    ("multi-detect --on 1 --sensitivity 60 --max-detections 3", 1045, struct.pack("<H2xHH4x", 1, 60, 3)),
    (
        "add-feed --address 127.0.0.2 --port 7100 --transport tcp --records 7000,7027",
        1053,
        struct.pack("<IHH", 0x7F000002, 7100, 1) + numbers([7000, 7027]),
    ),
    ("trigger-out --state enabled --length 0.5 --delay 0.25", 1115, struct.pack("<Idd", 1, 0.5, 0.25)),
    ("start-recording line7", 1200, bytes(4) + pad("line7")),
    (
        "start-playback --unit records --start 9 --rate -1 --file a.s7k",
        1202,
        struct.pack("<HIi", 2, 9, -1) + pad("a.s7k"),
    ),
    (
        (
            "autopilot-table --size 124 --version 3 --key depth --limits 7150,1,2,3,4,5,6,1,2,3,4,5,6,7,8"
            " --rows default,10,1,2,3,4,5,6"
        ),
        1400,
        struct.pack(
            "<iiIi I4i2f8H16x If6i16x", 124, 3, 1, 1, 4, *range(1, 7), *range(1, 9), 5, 10, *range(1, 7)
        ),
    ),
    (f"serial-ports {PORTS}", 1604, b"".join(bytes([baud, 2, 3, 0]) for baud in [0, 2, 3, 9, 10])),
    (
        "sound-velocity --flags override --velocity 1490 --filter light",
        7610,
        struct.pack("<HfB3x", 1, 1490, 2),
    ),
    ("sbes-draft --draft 1.5", 10001, struct.pack("<f", 1.5)),
]


@pytest.mark.parametrize(("words", "command", "data"), COMMANDS, ids=[str(row[1]) for row in COMMANDS])
def test_commands_have_the_bytes_of_their_tables(start, words, command, data):
    port = Port()
    control = start("control", port.url, *words.split())
    sonar = port.accept()
    sonar.introduce((50, 1))
    assert sonar.grant(1)[0][:3] == (command, (50, 1), data)
    assert control.finish().out == "acknowledged\n"


def test_every_command_has_help(swathe):
    names = re.findall(
        r"^  ([a-z-]+) ", swathe("control", "--help").stdout.split("Arguments:")[0], re.MULTILINE
    )
    ids = set()
    for name in set(names) - {"devices", "forward", "wake"}:
        ids |= set(
            re.findall(r"\((\d{4,5})(?:;\s+needs\s+--yes)?\)", swathe("control", name, "--help").stdout)
        )
    assert len(ids) == 108


@pytest.mark.parametrize(
    "words", ["shutdown", "reboot", "stop-source", "factory-reset", "delete-recording a"]
)
def test_destructive_commands_need_a_yes(swathe, words):
    port = Port()
    assert "--yes" in swathe("control", port.url, *words.split(), status=2).stderr
    port.socket.setblocking(False)
    with pytest.raises(BlockingIOError):
        port.socket.accept()


def test_there_is_no_default_address_or_device(start, swathe):
    assert "<URL>" in swathe("control", "range", "50", status=2).stderr
    port = Port()
    control = start("control", port.url, "range", 50)
    sonar = port.accept()
    sonar.introduce((7125, 0), (7125, 1))
    assert "7125:0, 7125:1" in control.finish(2).errors


@pytest.mark.parametrize("kind", [TCP, UDP])
def test_a_refusal_is_matched_by_its_ticket_and_named(start, kind):
    port = Port(kind)
    control = start("control", f"{port.url}?device=7125:1", "range", 9000)
    sonar = port.accept()
    order = sonar.order()
    sonar.answer(order._replace(numbers=b"\x63" + order.numbers[1:]))
    sonar.answer(order._replace(numbers=order.numbers[:4] + bytes(16)))
    sonar.answer(order, 0x7001)
    assert "PARAMETER_OUT_OF_RANGE" in control.finish(1).errors


def test_silence_is_a_time_out_and_a_setting_is_never_sent_twice(swathe):
    port = Port(UDP)
    assert (
        "no answer"
        in swathe("control", f"{port.url}?device=50", "single-ping", "--timeout", 0.3, status=1).stderr
    )
    sonar = port.accept()
    assert sonar.order().command == 1107
    sonar.socket.setblocking(False)
    with pytest.raises(BlockingIOError):
        sonar.order()


def test_a_request_is_repeated_over_udp_and_printed(start):
    port = Port(UDP)
    control = start("control", f"{port.url}?device=50", "request", 7022, "--timeout", 3)
    sonar = port.accept()
    assert sonar.order() == sonar.grant(1)[0]
    sonar.send(record(7022, pad("6.3.0", 32)))
    assert json.loads(control.finish().out)["fields"]["version"] == "6.3.0"


def test_navigation_is_forwarded(swathe, tmp_path):
    port, sensors = (
        Port(),
        [record(1013, struct.pack("<f", 1.5)), record(1012, struct.pack("<3f", 0.1, 0, 0))],
    )
    (tmp_path / "a.s7k").write_bytes(sensors[0] + sample(1) + sensors[1])
    swathe("control", port.url, "forward", tmp_path / "a.s7k")
    assert [r.raw for r in port.accept().rest()] == sensors
    lines = "\ufeff$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r$HEHDT,90.0,T*16\r\n"
    swathe("control", port.url, "forward", "-", input=lines, encoding="utf-8")
    position, heading = port.accept().rest()
    assert (position.kind, heading.kind) == (1003, 1013)
    place = [math.degrees(angle) for angle in struct.unpack_from("<dd", position.body, 8)]
    assert place == pytest.approx([48 + 7.038 / 60, 11 + 31 / 60], abs=1e-9)
    assert struct.unpack("<f", heading.body)[0] == pytest.approx(math.pi / 2)


def test_the_wake_on_lan_packet(swathe):
    port = Port(UDP)
    swathe("control", port.url, "wake", "00:1B:21:3a:4f:5c")
    assert port.socket.recv(200) == b"\xff" * 6 + bytes.fromhex("001b213a4f5c") * 16
    assert "MAC" in swathe("control", port.url, "wake", "00:1B:21", status=2).stderr


def test_info_and_dump_read_standard_input(program):
    raw = record(7500, struct.pack("<IIQQf", 1003, 1, 0, 0, 50))
    shown = subprocess.run(
        [program, "dump", "-"], input=raw, capture_output=True, timeout=60, check=True
    ).stdout
    assert json.loads(shown)["fields"]["command"] == {"name": "Range", "fields": {"range": 50.0}}
    shown = subprocess.run(
        [program, "info", "--json", "-"], input=raw * 3, check=True, capture_output=True, timeout=60
    ).stdout
    assert [(r["type"], r["count"]) for r in json.loads(shown)["files"][0]["records"]] == [(7500, 3)]


def test_water_column_that_was_not_asked_for_by_name_is_announced_and_can_be_dropped(start, tmp_path):
    def session(query, folder):
        port = Port()
        recorder = start("record", port.url + query, "-o", tmp_path / folder, "--once")
        sonar = port.accept()
        sonar.introduce((7125, 0))
        asked = set()
        while (order := sonar.order()).command == 1051:
            asked.update(struct.unpack(f"<{len(order.data) // 4}I", order.data)[1:])
            sonar.answer(order)
        for request in order, sonar.order(), sonar.order():
            sonar.answer(request, 0x7005)
        for kind in {7042, 7048} & asked:
            sonar.send(record(kind, bytes(5000)))
        sonar.send(sample(1))
        sonar.socket.close()
        return asked, recorder.finish().errors

    usual, said = session("", "usual")
    assert {7042, 7048} <= usual and 7018 not in usual and said.count("?drop=water-column") == 1
    fewer, said = session("?drop=water-column", "fewer")
    assert usual - fewer == {7041, 7042, 7048} and "sends water column" not in said
