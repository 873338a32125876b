# SPDX-License-Identifier: GPL-2.0
"""`wash` clears the DSCP once it has been read, and changes nothing else."""
import struct

import frames
import net
import packets
import wire
from frames import EF
from stage import DEV, Stage
from tap import cases, equal

EF_VALUE = 16


def packet(tos, ipv6):
    """With a right checksum."""
    ip = bytearray(packets.udp(7, 100, tos, ipv6)[14:])
    if not ipv6:
        total = sum(struct.unpack("!10H", ip[:20]))
        struct.pack_into("!H", ip, 10, -total % 0xffff)
    return bytes(ip)


@cases([*((kind, "plain") for kind in net.VALUED), ("markflush", "VLAN"),
        ("markflush", "PPPoE in two VLANs"), ("markflush", "MPLS")])
def test_the_value_and_the_ecn_bits_stay(kind, wrapping):
    wrap = frames.WRAPPINGS[wrapping]
    queue = Stage(f"{kind} key dscp wash")
    sent = [(ecn, ipv6) for ecn in range(4) for ipv6 in (False, True)]
    for ecn, ipv6 in sent:
        queue.send(wrap(packet(EF << 2 | ecn, ipv6)))
    left = EF << 2 if wrapping == "MPLS" else 0
    equal([seen.frame for seen in queue.finish()],
          [wrap(packet(left | ecn, ipv6)) for ecn, ipv6 in sent])
    equal(queue.offered(), {EF_VALUE: len(sent)})


@cases(("split_gso", "no_split_gso"))
def test_a_gso_packet_and_the_links_own_messages_are_washed_too(words):
    queue = Stage(f"markflush wash {words}")
    packets.Injector(DEV, virtio=True).send(wire.gso("192.0.2.1", EF))
    queue.send(frames.bfd(3784))
    net.drained(DEV)
    left = [seen.frame[15] for seen in queue.capture.read()]
    assert len(left) > 1 and not any(left), left


def test_a_copy_that_goes_elsewhere_keeps_its_dscp():
    queue, other = Stage("markflush wash"), net.dummy("d1")
    net.tc(f"qdisc add dev {other} clsact", f"filter add dev {other} egress"
           f" matchall action mirred egress mirror dev {DEV}")
    capture, marked = packets.Capture(other), frames.plain(packet(EF << 2, 0))
    packets.Injector(other).send(marked)
    equal([seen.frame for seen in queue.finish() + capture.read()],
          [frames.plain(packet(0, False)), marked])
