# SPDX-License-Identifier: GPL-2.0
"""The frames of an access line: its own messages, and IP in its wrappings."""
import struct
from typing import Callable

import packets
from packets import ethernet

BE, AF41, EF, CS6 = 0, 34, 46, 48
_IPV4, _IPV6 = 0x0800, 0x86dd


def _is_v6(packet: bytes) -> bool:
    return packet[0] >> 4 == 6


def _ppp(protocol: int, body: bytes, vlans: int = 0) -> bytes:
    header = struct.pack("!BBHHH", 0x11, 0, 1, len(body) + 2, protocol)
    return ethernet(0x8864, header + body, vlans)


def _labels(count: int) -> bytes:
    return b"".join(struct.pack("!I", 100 << 12 | (n == count) << 8 | 64)
                    for n in range(1, count + 1))


def plain(packet: bytes, vlans: int = 0) -> bytes:
    return ethernet(_IPV6 if _is_v6(packet) else _IPV4, packet, vlans)


def pppoe(packet: bytes, vlans: int = 0) -> bytes:
    return _ppp(0x57 if _is_v6(packet) else 0x21, packet, vlans)


def mpls(packet: bytes, labels: int = 1, vlans: int = 0) -> bytes:
    return ethernet(0x8847, _labels(labels) + packet, vlans)


WRAPPINGS: dict[str, Callable[[bytes], bytes]] = {
    "plain": plain,
    "VLAN": lambda p: plain(p, 1),
    "802.1ad": lambda p: ethernet(0x88a8, b"\0\7" + plain(p, 1)[12:]),
    "PPPoE": pppoe,
    "PPPoE in two VLANs": lambda p: pppoe(p, 2),
    "HSR": lambda p: ethernet(0x892f, bytes(4) + plain(p)[12:]),
    "HSR version 0": lambda p: ethernet(0x88fb, bytes(4) + plain(p)[12:]),
    "MPLS": mpls,
    "three labels in a VLAN": lambda p: mpls(p, 3, 1),
    "multicast MPLS": lambda p: ethernet(0x8848, _labels(1) + p),
    "MPLS in PPPoE": lambda p: _ppp(0x0281, _labels(2) + p),
}


def ip(dscp: int, size: int, ipv6: bool = False) -> bytes:
    """It makes a plain frame of `size` bytes. Each DSCP is its own flow."""
    packet = bytearray(packets.udp(0, size, dscp << 2, ipv6)[14:])
    struct.pack_into("!H", packet, 40 if ipv6 else 20, 10000 + dscp)
    return bytes(packet)


def _on_link(protocol: int, start: bytes, ipv6: bool = False,
             routers: int = 0, dscp: int = CS6) -> bytes:
    """With the hop limit of a message that has passed so many routers."""
    tos, hop_limit = dscp << 2, 255 - routers
    header = (
        struct.pack("!IHBB32x", 6 << 28 | tos << 20, 24, protocol, hop_limit)
        if ipv6
        else struct.pack("!BBHIBB10x", 0x45, tos, 44, 0, hop_limit, protocol))
    return header + start.ljust(24, b"\0")


def _discovery(icmp_type: int) -> bytes:
    """Unmarked, as Linux sends it."""
    return _on_link(58, bytes([icmp_type]), ipv6=True, dscp=BE)


def bfd(port: int, ipv6: bool = False, routers: int = 0) -> bytes:
    return plain(_on_link(17, struct.pack("!HHH", 49152, port, 24), ipv6,
                          routers))


def _llc(group: str, start: str) -> bytes:
    body = bytes.fromhex(start).ljust(46, b"\0")
    return _to(group, ethernet(len(body), body))


def _to(group: str, frame: bytes) -> bytes:
    return bytes.fromhex(group) + frame[6:]


def arp(host: int = 1) -> bytes:
    return ethernet(0x0806, struct.pack("!HHBBH19xB18x", 1, _IPV4, 6, 4, 1,
                                        host))


_ECHO = bytes([9, 1, 0, 8, 0, 0, 0, 0])
_REQUEST = bytes([1, 1, 0, 4])
_HELLO = _llc("0180c2000014", "fefe03 831b0100 0f")
LACP = _to("0180c2000002", ethernet(0x8809, b"\1\1" + bytes(108)))
LCP_ECHO = _ppp(0xc021, _ECHO)

# Any host can send these.
NEIGHBOURS = {
    "ARP": arp(),
    "ARP in a VLAN": ethernet(0x0806, arp()[14:], 1),
    "neighbour solicitation": plain(_discovery(135)),
    "router solicitation in PPPoE": pppoe(_discovery(133)),
    "PADI": ethernet(0x8863, b"\x11\x09" + bytes(44)),
}
KEEPALIVES = {
    "LACP": LACP,
    "link OAM": _to("0180c2000002", ethernet(0x8809, b"\3" + bytes(45))),
    "CFM": _to("0180c2000030", ethernet(0x8902, b"\0\1" + bytes(73), 1)),
    "EAPOL": _to("0180c2000003", ethernet(0x888e, b"\2\1" + bytes(44))),
    "LLDP": _to("0180c200000e", ethernet(0x88cc, bytes(46))),
    "MRP": _to("01154e000001", ethernet(0x88e3, bytes(46))),
    "PRP": _to("01154e000100", ethernet(0x88fb, bytes(46))),
    "HSR supervision": _to("01154e000100", ethernet(
        0x892f, bytes(4) + b"\x88\xfb" + bytes(46))),
    "MVRP": _to("0180c2000021", ethernet(0x88f5, bytes(46))),
    "FIP": ethernet(0x8914, bytes(46)),
    "NC-SI": ethernet(0x88f8, bytes(46)),
    "loopback keepalive": ethernet(0x9000, bytes(46)),
    "STP": _llc("0180c2000000", "424203"),
    "PVST": _llc("01000ccccccd", "aaaa03 00000c 010b"),
    "PAgP": _llc("01000ccccccc", "aaaa03 00000c 0104"),
    "UDLD": _llc("01000ccccccc", "aaaa03 00000c 0111"),
    "DTP": _llc("01000ccccccc", "aaaa03 00000c 2004"),
    "IS-IS hello": _HELLO,
    "IS-IS hello as a jumbo frame": ethernet(0x8870, _HELLO[14:]),
    "BFD": bfd(3784),
    "BFD echo": bfd(3785),
    "BFD echo coming back": bfd(3785, routers=1),
    "BFD echo coming back over IPv6": bfd(3785, ipv6=True, routers=1),
    "BFD over IPv6": bfd(3784, ipv6=True),
    "BFD on a bond's member": bfd(6784),
    "VRRP": plain(_on_link(112, b"\x31")),
    "PADR": ethernet(0x8863, b"\x11\x19" + bytes(44)),
    "LCP echo": LCP_ECHO,
    "LCP echo in a VLAN": _ppp(0xc021, _ECHO, 1),
    "PAP": _ppp(0xc023, _REQUEST),
    "CHAP": _ppp(0xc223, _REQUEST),
    "EAP": _ppp(0xc227, _REQUEST),
    "IPCP": _ppp(0x8021, _REQUEST),
    "IPv6CP": _ppp(0x8057, _REQUEST),
}
