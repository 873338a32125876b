# SPDX-License-Identifier: GPL-2.0
"""Linux's own bond and pppd stay up through a minute of overload.

Twice the rate of AF41 comes with more ARP than the control queue may send.
Needs the virtual clock.
"""
import time

import frames
import net
import packets
import pppoe
import streams
import traffic
from frames import AF41
from tap import cases, equal

KBIT, SIZE, SECONDS = 128, 1000, 60
# Offset and value of an LACP actor's state: active, with the short timeout,
# aggregated, in step, collecting and distributing.
STATE, WORKING = 32, 0x3f


def overload(qdisc, peer):
    """Returns what r1 sent meanwhile, and what it received."""
    net.tc(f"qdisc add dev r1 root {qdisc} rate {KBIT}kbit limit 64 key dscp")
    captures = packets.Capture("r1"), packets.Capture("r1", outgoing=False)
    injector = packets.Injector("r1")
    with traffic.udp_socket(AF41) as source:
        def data():
            source.sendto(traffic.payload(0, SIZE), (peer, 9))

        def arp():
            injector.send(frames.arp())
        streams.play(lambda send: send(),
                     {data: 2 * KBIT * 125 / SIZE, arp: 20}, SECONDS)
    sent, received = ([s.frame for s in c.read()] for c in captures)
    traffic.near(sum(map(len, sent)), KBIT * 125 * SECONDS, 0.05)
    assert net.qdisc("r1")["drops"] > 0.9 * KBIT * 125 * SECONDS / SIZE
    return sent, received


def lacp_states(seen):
    return [frame[STATE] for frame in seen if frame[12:14] == b"\x88\x09"]


def bond(member, address):
    net.ip("link add bond0 type bond mode 802.3ad lacp_rate fast miimon 100",
           f"link set {member} master bond0", "link set bond0 up",
           f"addr add {address}/24 dev bond0")


@cases(streams.QDISCS)
def test_a_bonds_member_never_expires(qdisc):
    net.run("modprobe bonding max_bonds=0")
    far = net.Namespace()
    net.ip("link add r1 type veth peer name d0 address 02:00:00:00:00:01"
           f" netns {far}")
    bond("r1", "192.0.2.1")
    with far:
        bond("d0", "192.0.2.2")
    net.ip("neigh add 192.0.2.2 lladdr 02:00:00:00:00:01 dev bond0")
    time.sleep(10)

    states = lacp_states(overload(qdisc, "192.0.2.2")[1])
    assert len(states) > 0.9 * SECONDS
    equal(set(states), {WORKING})


def lcp_ids(seen, code):
    return [frame[23] for frame in seen if frame[12:14] == b"\x88\x64"
            and frame[20:23] == bytes([0xc0, 0x21, code])]


@cases(streams.QDISCS)
def test_a_pppoe_session_loses_no_echo(qdisc):
    with pppoe.session(net.Router(),
                       "lcp-echo-interval 1 lcp-echo-failure 3") as log:
        sent, received = overload(qdisc, pppoe.FAR)
        assert "LOWER_UP" in net.ip(f"link show {pppoe.DEV}"), log.read_text()
    requests, replies = lcp_ids(sent, 9), lcp_ids(received, 10)
    assert len(replies) > 0.9 * SECONDS
    equal(requests, [(requests[0] + n) % 256 for n in range(len(requests))])
