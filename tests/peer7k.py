"""Both sides of the 7k protocol, written from the specification's tables and sharing nothing with swathe."""

import socket
import struct
import time
from collections.abc import Iterator
from typing import NamedTuple

NETWORK = struct.Struct("<HHIHHIIIIHHI")
FRAME = struct.Struct("<HHIIII" + "HHfBB" + "HIIHHIHHIII")
PATIENCE = 20.0


class Record(NamedTuple):
    kind: int
    device: int
    enumerator: int
    body: bytes
    raw: bytes


def record(kind: int, body: bytes, device: int = 7125, enumerator: int = 0, seconds: float = 0.0) -> bytes:
    size = FRAME.size + len(body) + 4
    stamp = (2024, 100, seconds, 12, 0)
    data = (
        FRAME.pack(5, 60, 0xFFFF, size, 0, 0, *stamp, 1, kind, device, 0, enumerator, 0, 1, 0, 0, 0, 0) + body
    )
    return data + struct.pack("<I", sum(data))


def parse(raw: bytes) -> Record:
    fields = FRAME.unpack_from(raw)
    assert (fields[0], fields[2], fields[3]) == (5, 0xFFFF, len(raw))
    return Record(fields[12], fields[13], fields[15], raw[4 + fields[1] : -4], raw)


def is_summed(raw: bytes) -> bool:
    return bool(raw[48] & 1) and sum(raw[:-4]) == int.from_bytes(raw[-4:], "little")


def split(data: bytes) -> Iterator[Record]:
    """The whole records of a file."""
    at = 0
    while len(data) - at >= FRAME.size:
        size = FRAME.unpack_from(data, at)[3]
        if at + size > len(data):
            return
        yield parse(data[at : at + size])
        at += size


def packets(raw: bytes, number: int, size: int = 60_000) -> list[bytes]:
    room = size - NETWORK.size
    parts = [raw[at : at + room] for at in range(0, len(raw), room)]
    return [
        NETWORK.pack(5, 36, len(parts), 1, number % 65536, 36 + len(part), len(raw), index, 0, 0, 0, 0) + part
        for index, part in enumerate(parts)
    ]


def configuration(*devices: tuple[int, int], more: str = "") -> bytes:
    body = struct.pack("<QI", 99, len(devices))
    for device, enumerator in devices:
        xml = (
            f'<?xml version="1.0"?><S><Name enumerator="{enumerator}" deviceid="{device}">S</Name>{more}</S>'
        )
        body += struct.pack("<I60sIQI", device, b"Test sonar", 0x1000, 42, len(xml)) + xml.encode()
    return record(7001, body, 7000)


def numbers(values: list[int]) -> bytes:
    return struct.pack(f"<I{len(values)}I", len(values), *values)


class Link:
    """One end of a conversation. It insists on packets in order and within 60,000 bytes."""

    def __init__(self, sock: socket.socket) -> None:
        sock.settimeout(PATIENCE)
        self.socket = sock
        self.sent = 0
        self.last_number = -1
        self.tickets = 0

    def exactly(self, count: int) -> bytes:
        data = b""
        while len(data) < count:
            more = self.socket.recv(count - len(data))
            if not more:
                raise EOFError
            data += more
        return data

    def packet(self) -> bytes:
        if self.socket.type == socket.SOCK_DGRAM:
            data, sender = self.socket.recvfrom(65536)
            self.socket.connect(sender)
            return data
        head = self.exactly(NETWORK.size)
        return head + self.exactly(NETWORK.unpack(head)[5] - NETWORK.size)

    def receive(self) -> Record:
        raw, index, count = b"", 0, 1
        while index < count:
            data = self.packet()
            version, offset, count, records, number, size, total, sequence = NETWORK.unpack_from(data)[:8]
            assert (version, records, size, sequence) == (5, 1, len(data), index)
            assert size == 60_000 if index < count - 1 else size <= 60_000
            assert (number == self.last_number) == (index > 0)
            raw, index, self.last_number = raw + data[offset:], index + 1, number
        assert len(raw) == total
        return parse(raw)

    def rest(self) -> list[Record]:
        found = []
        try:
            for _ in range(1_000_000):
                found.append(self.receive())
        except EOFError:
            pass
        return found

    def packets(self, raw: bytes, size: int = 60_000) -> list[bytes]:
        self.sent += 1
        return packets(raw, self.sent, size)

    def send(self, raw: bytes) -> None:
        for data in self.packets(raw):
            self.socket.sendall(data)


class Client(Link):
    def __init__(self, port: int, kind: socket.SocketKind = socket.SOCK_STREAM) -> None:
        super().__init__(socket.socket(socket.AF_INET, kind))
        self.socket.connect(("127.0.0.1", port))
        self.records: list[Record] = []

    def order(self, command: int, data: bytes = b"\0", to: tuple[int, int] = (7125, 0)) -> bytes:
        self.tickets += 1
        return record(7500, struct.pack("<IIQQ", command, self.tickets, 11, 22) + data, *to)

    def answer(self) -> int:
        """0 for an acknowledgement, else the error code. Records before it are kept."""
        for _ in range(100_000):
            found = self.receive()
            if found.kind in (7501, 7502):
                assert is_summed(found.raw) and struct.unpack_from("<IQQ", found.body) == (
                    self.tickets,
                    11,
                    22,
                )
                assert len(found.body) == (20 if found.kind == 7501 else 24)
                return int.from_bytes(found.body[20:], "little")
            self.records.append(found)
        raise TimeoutError

    def command(self, command: int, data: bytes = b"\0", to: tuple[int, int] = (7125, 0)) -> int:
        self.send(self.order(command, data, to))
        return self.answer()


class Order(NamedTuple):
    command: int
    to: tuple[int, int]
    data: bytes
    numbers: bytes


class Sonar(Link):
    def order(self) -> Order:
        found = self.receive()
        assert found.kind == 7500 and is_summed(found.raw)
        command = int.from_bytes(found.body[:4], "little")
        return Order(command, (found.device, found.enumerator), found.body[24:], found.body[4:24])

    def answer(self, order: Order, error: int = 0) -> None:
        body = order.numbers + (struct.pack("<I", error) if error else b"")
        self.send(record(7502 if error else 7501, body, *order.to))

    def introduce(self, *devices: tuple[int, int], more: str = "") -> None:
        order = self.order()
        assert order[:3] == (1050, (7000, 0), struct.pack("<I", 7001))
        self.answer(order)
        self.send(configuration(*devices, more=more))

    def grant(self, count: int) -> list[Order]:
        """Acknowledges that many commands."""
        orders = [self.order() for _ in range(count)]
        for order in orders:
            self.answer(order)
        return orders


class Port:
    """Where a pretended sonar waits, on loopback."""

    def __init__(self, kind: socket.SocketKind = socket.SOCK_STREAM) -> None:
        self.socket = socket.socket(socket.AF_INET, kind)
        self.socket.bind(("127.0.0.1", 0))
        self.socket.settimeout(PATIENCE)
        self.number: int = self.socket.getsockname()[1]
        self.address = f"127.0.0.1:{self.number}"
        self.url = f"s7k{'' if kind == socket.SOCK_STREAM else '+udp'}://{self.address}"
        if kind == socket.SOCK_STREAM:
            self.socket.listen()

    def accept(self) -> Sonar:
        return Sonar(self.socket.accept()[0] if self.socket.type == socket.SOCK_STREAM else self.socket)


def send_gently(sock: socket.socket, datagrams: list[bytes]) -> None:
    """Pauses now and then, so that the system's buffer loses nothing of its own accord."""
    for index, data in enumerate(datagrams):
        sock.send(data)
        if index % 10 == 9:
            time.sleep(0.004)
