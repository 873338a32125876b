# SPDX-License-Identifier: GPL-2.0
"""The rarer link types, and the headers of captures on all interfaces."""
import struct

from captures import Link, Packet

SNAP = b"\xaa\xaa\3\0\0\0"
DATA, QOS, BOTH_DS = 8, 0x80, 0x300
RETRY, PROTECTED, HT = 0x800, 0x4000, 0x8000
INCOMING, OUTGOING = 0, 4
LABEL, LAST_LABEL = b"\0\6\x40\x40", b"\0\7\x41\x40"


def pppoe(p: Packet, shims: bytes) -> bytes:
    return struct.pack("!BxHH", 0x11, 1, len(shims) + p.length) + shims


def short_ppp(p: Packet) -> bytes:
    return b"\x57" if p.ipv6 else b"\x21"


def dot11(flags: int = QOS, number: int = 0, qos: int = 0) -> bytes:
    return (struct.pack("<H20xH", DATA | flags, number << 4)
            + bytes(6 * (flags & BOTH_DS == BOTH_DS))
            + struct.pack("<H", qos) * bool(flags & QOS)
            + bytes(4 * bool(flags & HT)))


def radiotap(flags: int = 0) -> bytes:
    """With a second word of presence bits, so that the clock needs padding."""
    return struct.pack("<HHII4x8sB", 0, 25, 3 | 1 << 31, 0, b"\xff" * 8, flags)


def llc(p: Packet) -> bytes:
    return SNAP + p.ethertype


def cooked(version: int, direction: int, interface: int, protocol: bytes,
           hardware: int = 1) -> bytes:
    if version == 1:
        return struct.pack("!HH10x", direction, hardware) + protocol
    return protocol + struct.pack("!2xIHB9x", interface, hardware, direction)


def nflog(p: Packet, order: str = "<", hook: int = 2) -> bytes:
    return (struct.pack("B3x", 10 if p.ipv6 else 2)
            + struct.pack(order + "HH2xBx", 8, 1, hook)
            + struct.pack(order + "HH4s", 5, 10, b"")
            + struct.pack(order + "HH", p.length + 4, 9))


def _ethernet(p: Packet) -> bytes:
    return bytes(12) + p.ethertype


RARER = {
    "mpls": Link(1, lambda p: bytes(12) + b"\x88\x47" + LABEL + LAST_LABEL),
    "vlan, pppoe, short protocol, mpls": Link(
        1, lambda p: bytes(12) + b"\x81\0\0\7\x88\x64"
        + pppoe(p, b"\2\x81" + LAST_LABEL)),
    "pppoe, short protocol": Link(
        1, lambda p: bytes(12) + b"\x88\x64" + pppoe(p, short_ppp(p))),
    "802.3 with snap": Link(1, lambda p: bytes(12) + b"\5\0" + llc(p)),
    "bare mpls": Link(219, lambda p: LAST_LABEL),
    "ppp without ff03": Link(9, lambda p: b"\0" + short_ppp(p)),
    "ppp, short protocol": Link(9, lambda p: b"\xff\3" + short_ppp(p)),
    "ppp, both left out": Link(9, short_ppp),
    "ppp on a serial line": Link(50, lambda p: b"\xff\3\0" + short_ppp(p)),
    "cisco on a serial line": Link(50, lambda p: b"\x0f\0" + p.ethertype),
    "pppoe alone": Link(51, lambda p: pppoe(p, b"\0" + short_ppp(p))),
    "pppd": Link(166, lambda p: b"\1\3\0" + short_ppp(p)),
    "ppp with direction": Link(204, lambda p: b"\1\xff\3\0" + short_ppp(p)),
    "cisco hdlc": Link(104, lambda p: b"\x0f\0" + p.ethertype),
    "openbsd loopback": Link(108, lambda p: b"\0\0\0\2"),
    "atm, routed": Link(100, llc),
    "atm, bridged": Link(
        100, lambda p: b"\xaa\xaa\3\0\x80\xc2\0\7\0\0" + _ethernet(p)),
    "switch tag": Link(284, lambda p: bytes(16) + p.ethertype),
    "long switch tag": Link(285, lambda p: bytes(20) + p.ethertype),
    "nflog": Link(239, nflog),
    "nflog, big-endian": Link(239, lambda p: nflog(p, ">")),
    "pflog": Link(117, lambda p: struct.pack("BB62x", 61,
                                             24 if p.ipv6 else 2)),
    "pktap": Link(258, lambda p: struct.pack("<3I96x", 108, 1, 1)
                  + _ethernet(p)),
    "802.11": Link(105, lambda p: dot11(0) + llc(p)),
    "802.11, four addresses and ht": Link(
        105, lambda p: dot11(QOS | BOTH_DS | HT) + llc(p)),
    "802.11 mesh": Link(105, lambda p: dot11(QOS | BOTH_DS, qos=0x100)
                        + b"\2" + bytes(17) + llc(p)),
    "radiotap": Link(127, lambda p: radiotap() + dot11() + llc(p)),
    "radiotap, padded": Link(
        127, lambda p: radiotap(0x20) + dot11() + bytes(2) + llc(p)),
    "radiotap, decrypted in place": Link(
        127, lambda p: radiotap() + dot11(QOS | PROTECTED) + b"\7" * 8
        + llc(p)),
    "prism": Link(119, lambda p: b"\x44" + bytes(143) + dot11() + llc(p)),
    "avs": Link(163, lambda p: struct.pack("!II56x", 0x80211001, 64)
                + dot11() + llc(p)),
    "ppi, 802.11": Link(192, lambda p: struct.pack("<HHIHH20x", 0, 32, 105, 2,
                                                   20) + dot11() + llc(p)),
    "ppi, ethernet": Link(
        192, lambda p: struct.pack("<HHI", 0, 8, 1) + _ethernet(p)),
}
