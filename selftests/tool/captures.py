# SPDX-License-Identifier: GPL-2.0
"""The same traffic, as each kind of capture file would hold it."""
import random
import struct
from typing import Callable, Iterable, NamedTuple, Sequence

EPOCH = 1_700_000_000 * 10**9
NULL, ETHERNET, PPP, RAW, COOKED, COOKED2 = 0, 1, 9, 101, 113, 276


class Packet(NamedTuple):
    ns: int
    length: int
    dscp: int
    ipv6: bool = False
    host: int = 1
    serial: int = 0  # if not 0, in the IPv4 id and in the payload
    ecn: int = 1

    @property
    def ethertype(self) -> bytes:
        return b"\x86\xdd" if self.ipv6 else b"\x08\x00"

    def datagram(self) -> bytes:
        """Past 64 KiB the length is 0, as with BIG TCP."""
        tos = self.dscp << 2 | self.ecn
        stated = self.length if self.length < 65536 else 0
        if self.ipv6:
            header = struct.pack("!IHBB32x", 6 << 28 | tos << 20,
                                 stated and stated - 40, 17, 64)
        else:
            header = struct.pack("!BBHHHBBH8B", 0x45, tos, stated, self.serial,
                                 0, 64, 17, 0,
                                 192, 0, 2, self.host, 198, 51, 100, 1)
        header += struct.pack("!8xI", self.serial)
        return header.ljust(self.length, b"\0")[:self.length]


class Link(NamedTuple):
    type: int
    header: Callable[[Packet], bytes]

    def frame(self, packet: Packet) -> bytes:
        frame = self.header(packet) + packet.datagram()
        return frame.ljust(60 * (self.type == ETHERNET), b"\0")


def _ppp(packet: Packet) -> bytes:
    return b"\0\x57" if packet.ipv6 else b"\0\x21"


_TAG, _OUTER_TAG = b"\x81\0\0\7", b"\x88\xa8\0\5"
LINKS = {
    "ethernet": Link(ETHERNET, lambda p: bytes(12) + p.ethertype),
    "vlan": Link(ETHERNET, lambda p: bytes(12) + _TAG + p.ethertype),
    "two vlans": Link(ETHERNET,
                      lambda p: bytes(12) + _OUTER_TAG + _TAG + p.ethertype),
    "pppoe": Link(ETHERNET,
                  lambda p: bytes(12) + b"\x88\x64\x11" + bytes(5) + _ppp(p)),
    "cooked": Link(COOKED, lambda p: bytes(14) + p.ethertype),
    "cooked vlan": Link(COOKED, lambda p: bytes(14) + _TAG + p.ethertype),
    "cooked v2": Link(COOKED2, lambda p: p.ethertype + bytes(18)),
    "raw": Link(RAW, lambda p: b""),
    "ppp": Link(PPP, lambda p: b"\xff\3" + _ppp(p)),
    "loopback": Link(NULL, lambda p: struct.pack("I", 24 if p.ipv6 else 2)),
}
PLAIN = LINKS["ethernet"]


def traffic(count: int = 300) -> list[Packet]:
    """About 20 Mbit/s, stamped in whole microseconds."""
    rng = random.Random(count)
    stamps = sorted(rng.sample(range(count * 250), count))
    return [Packet(EPOCH + us * 1000, rng.choice((40, 41, 200, 1400, 1500)),
                   rng.choice((0, 0, 8, 34, 46)), rng.random() < 0.3,
                   rng.choice((1, 2))) for us in stamps]


def numbered(count: int) -> list[Packet]:
    """The same, with packets that can be told apart, as real ones can."""
    return [p._replace(serial=n, length=max(p.length, 64))
            for n, p in enumerate(traffic(count), 1)]


def records(link_type: int, frames: Iterable[tuple[int, bytes]],
            snap: int = 262144, nano: bool = False, order: str = "<") -> bytes:
    """A pcap file of frames, each with its time in ns."""
    parts = [struct.pack(order + "IHHiIII", 0xa1b23c4d if nano else 0xa1b2c3d4,
                         2, 4, 0, 0, snap, link_type)]
    for stamp, frame in frames:
        seconds, ns = divmod(stamp, 10**9)
        fraction = ns if nano else ns // 1000
        parts += [struct.pack(order + "4I", seconds, fraction,
                              len(frame[:snap]), len(frame)), frame[:snap]]
    return b"".join(parts)


def pcap(packets: Sequence[Packet], link: Link = PLAIN, snap: int = 262144,
         nano: bool = False, order: str = "<") -> bytes:
    return records(link.type, ((p.ns, link.frame(p)) for p in packets), snap,
                   nano, order)


def block(kind: int, body: bytes, order: str = "<") -> bytes:
    body += bytes(-len(body) % 4)
    length = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + length + body + length


def pcapng(packets: Sequence[Packet], links: Sequence[Link] = (PLAIN,),
           order: str = "<", snap: int = 100) -> bytes:
    """The interfaces take turns, each with its own snap length and clock."""
    def add(kind: int, layout: str, *fields: int, data: bytes = b"") -> None:
        parts.append(block(kind, struct.pack(order + layout, *fields) + data,
                           order))

    parts: list[bytes] = []
    add(0x0a0d0d0a, "IHHq", 0x1a2b3c4d, 1, 0, -1)
    for i, link in enumerate(links):
        add(1, "HHI HHB3x HHq HH", link.type, 0, snap + i,
            9, 1, 6 + i % 4, 14, 8, 1000 * i, 0, 0)
    for number, packet in enumerate(packets):
        i = number % len(links)
        frame = links[i].frame(packet)
        ticks = (packet.ns - 1000 * i * 10**9) // 10**(3 - i % 4)
        add(6, "5I", i, ticks >> 32, ticks & 0xffffffff, len(frame[:snap + i]),
            len(frame), data=frame[:snap + i])
    add(5, "3I", 0, 0, 0)
    return b"".join(parts)
