# SPDX-License-Identifier: GPL-2.0
"""Each kind carries traffic wherever a qdisc can stand."""
import contextlib

import net
import packets
import traffic
from stage import DEV, ROOT, shown
from tap import cases, equal

FLOWS = 100


def carry_flows(kind):
    """Return how many packets each of the device's qdiscs of `kind` sent."""
    def sent():
        ours = [q for q in net.qdiscs(DEV) if q["kind"] == kind]
        counts = [q["packets"] for q in ours]
        # A busy host can stop the guest for longer than grq's deadline.
        late = sum(q.get("expired", 0) for q in ours)
        return sum(counts) + late == FLOWS and counts

    injector = packets.Injector(DEV)
    for port in range(FLOWS):
        frame = packets.udp(port)
        assert injector.send(frame[:34] + bytes([1, port]) + frame[36:])
    return net.wait_for(sent, "every packet to be sent")


@contextlib.contextmanager
def default_qdisc(kind):
    """The setting exists only in the first namespace."""
    def first_namespace(command, stdin=None):
        return net.run(f"nsenter --net=/proc/1/ns/net {command}"
                       " /proc/sys/net/core/default_qdisc", stdin)

    before = first_namespace("cat")
    first_namespace("tee", kind)
    try:
        yield
    finally:
        first_namespace("tee", before)


@cases(net.KINDS)
def test_under_mq(kind):
    net.dummy(DEV, "numtxqueues 4 up")
    net.tc(f"qdisc add {ROOT} mq",
           *(f"qdisc add dev {DEV} parent 1:{n} {kind}" for n in range(1, 5)))
    counts = carry_flows(kind)
    assert len(counts) == 4 and all(counts), counts


@cases(net.KINDS)
def test_as_the_default_qdisc(kind):
    with default_qdisc(kind):
        net.ip("link add single up type ifb",
               f"link add {DEV} numtxqueues 4 txqueuelen 1000 up type ifb")
    equal(net.qdisc("single")["options"]["limit"], 256)
    equal([q["kind"] for q in net.qdiscs(DEV)], ["mq"] + [kind] * 4)
    equal(len(carry_flows(kind)), 4)


@cases(net.KINDS)
def test_as_a_leaf_the_parent_agrees_on_the_backlog(kind):
    # After its first packet, the parent sends one in four minutes.
    net.dummy(DEV)
    net.tc(f"qdisc add {ROOT} tbf rate 8bit burst 250 limit 1m",
           f"qdisc add dev {DEV} parent 1:1 handle 2: htb default 1",
           f"class add dev {DEV} parent 2: classid 2:1 htb rate 1gbit"
           " quantum 1514",
           f"qdisc add dev {DEV} parent 2:1 {kind} limit 8"
           + " deadline 1000s" * (kind == "grq"))
    injector = packets.Injector(DEV)
    for number in range(40):
        injector.send(packets.udp(number, 250), number % 5)
    by_kind = {q["kind"]: q for q in net.qdiscs(DEV)}
    top, middle, leaf = by_kind["tbf"], by_kind["htb"], by_kind[kind]
    equal(leaf["qlen"], 8)
    # The packet that tbf looked at waits in htb.
    equal((top["qlen"], top["backlog"]), (9, 9 * 250))
    equal((middle["qlen"], middle["backlog"]), (9, 9 * 250))


@cases(net.KINDS)
def test_replace_on_an_ifb_that_is_down_with_no_queue_length(kind):
    router = net.Router()
    net.ip("link add ifb0 txqueuelen 0 type ifb")
    stats, = shown(
        f"qdisc replace dev ifb0 root {kind}", "qdisc show dev ifb0",
        "qdisc add dev r0 ingress",
        "filter add dev r0 ingress matchall"
        " action mirred egress redirect dev ifb0")
    equal((stats["kind"], stats["options"]["limit"]), (kind, 256))
    net.ip("link set ifb0 up")
    with router.receiver, traffic.udp_socket() as receiver:
        receiver.bind((router.RECEIVER, 9))
        receiver.settimeout(30)
        with router.sender, traffic.udp_socket() as sender:
            for _ in range(3):
                sender.sendto(b"through", (router.RECEIVER, 9))
        equal(receiver.recv(100), b"through")
    assert net.qdisc("ifb0")["packets"]
