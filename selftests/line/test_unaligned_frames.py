# SPDX-License-Identifier: GPL-2.0
"""Frames are read and marked alike wherever their bytes lie in memory.

A frame that comes out of a VXLAN tunnel has its IP header two bytes off a
word's boundary, as it does on a router whose Ethernet cannot receive at an
offset.
"""
import re
import socket
import struct
from pathlib import Path

import frames
import net
from stage import Stage
from tap import cases, equal, note

ECT, CE, PORT = 2, 3, 4789


def through_a_tunnel():
    net.ip("link set lo up", f"link add vx0 up type vxlan id 1 dstport {PORT}")
    net.tc("qdisc add dev vx0 ingress", "filter add dev vx0 ingress matchall"
           " action mirred egress redirect dev d0")
    udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    header = struct.pack("!II", 8 << 24, 1 << 8)
    return lambda frame: udp.sendto(header + frame, ("127.0.0.1", PORT))


def traps():
    """How often a 32-bit ARM kernel has had to emulate an unaligned access."""
    counters = Path("/proc/cpu/alignment")
    return int(re.search(r"System:\s+(\d+)", counters.read_text())[1]
               if counters.exists() else 0)


def packet(dscp, ipv6, ecn):
    built = bytearray(frames.ip(dscp, 100, ipv6))
    built[1] |= ecn << 4 * ipv6
    if ecn == CE and not ipv6:
        # The checksum was 0, and falls as the header's sum rises.
        built[10:12] = b"\xff\xfe"
    return bytes(built)


@cases(("plain", "VLAN", "PPPoE", "PPPoE in two VLANs", "MPLS"))
def test_behind(name):
    capable, marked = ([frames.WRAPPINGS[name](packet(dscp, ipv6, ecn))
                        for dscp in (1, frames.BE, frames.AF41, frames.EF)
                        for ipv6 in (False, True)] for ecn in (ECT, CE))
    queue = Stage("pgreedy key dscp rate 400kbit target 1ms interval 8ms")
    send, before = through_a_tunnel(), traps()
    for frame in capable * 30:
        send(frame)
    left = [seen.frame for seen in queue.finish()]
    note(f"{traps() - before} traps, in all of the kernel")
    equal(list(queue.offered().values()), [60] * 4)
    equal(set(left) - set(capable + marked), set())
    count = sum(frame in marked for frame in left)
    equal(count, queue.stats()["marked"])
    # Behind a label, a signal is always a drop.
    assert count or name == "MPLS"
