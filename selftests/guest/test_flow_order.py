# SPDX-License-Identifier: GPL-2.0
"""With `order flow` a marked packet overtakes a bulk flow, unless the wire
shows the two as one flow, or does not say."""
import frames
import net
import packets
from frames import EF
from stage import DEV, check_counters
from tap import cases, equal
from wire import (DESTINATION, ESP, FRAGMENT, GRE, HOP_BY_HOP, LAST, TCP, UDP,
                  Overtaking, extension, gso, ip, ports)

V4, V6 = "192.0.2.1", "2001:db8::2"
MORE_FRAGMENTS = 0x2000


def small(source, protocol, start, **fields):
    return ip(source, protocol, start, 120, EF, **fields)[:-1] + LAST


def in_gre(source):
    return b"\0\0\x08\0" + ip(source, UDP, ports(1), 60)


# A bulk flow's packet, a small one that must wait, and one that need not.
FLOWS = {
    "UDP": (ip(V4, UDP, ports(1)), small(V4, UDP, ports(1)),
            small(V4, UDP, ports(2))),
    "TCP": (ip(V4, TCP, ports(1)), small(V4, TCP, ports(1) + b"later"),
            small(V4, UDP, ports(1))),
    "UDP over IPv6": (ip(V6, UDP, ports(1)), small(V6, UDP, ports(1)),
                      small("2001:db8:1::2", UDP, ports(1))),
    "ESP": (ip(V4, ESP, b"spi1seq1"), small(V4, ESP, b"spi1seq2"),
            small(V4, ESP, b"spi2seq1")),
    "ESP in UDP": (ip(V4, UDP, ports(4500, 4500) + bytes(4) + b"spi1"),
                   small(V4, UDP, ports(4500, 4500) + bytes(4) + b"spi2"),
                   small(V4, UDP, ports(500, 500))),
    "GRE": (ip(V4, GRE, in_gre("10.0.0.1")),
            small(V4, GRE, in_gre("10.0.0.2")),
            small("192.0.2.3", GRE, in_gre("10.0.0.1"))),
    "first fragments": (ip(V4, UDP, ports(1), fragment=MORE_FRAGMENTS),
                        small(V4, UDP, ports(1)),
                        small("192.0.2.3", UDP, ports(1))),
    "later fragments": (ip(V4, UDP, b"data", fragment=185),
                        small(V4, UDP, ports(1)),
                        small("192.0.2.3", UDP, ports(1))),
    "a fragment behind whole packets": (
        ip(V4, UDP, ports(1)), small(V4, UDP, b"data", fragment=185),
        small(V4, UDP, b"data")),
    "fragments of IPv6": (ip(V6, FRAGMENT, extension(UDP) + b"data"),
                          small(V6, UDP, ports(1)),
                          small("2001:db8::3", UDP, ports(1))),
    "extension headers": (
        ip(V6, HOP_BY_HOP, extension(DESTINATION) + extension(UDP, 24)
           + ports(1)), small(V6, UDP, ports(1)),
        small(V6, DESTINATION, extension(UDP) + ports(2))),
    "more extension headers than are read": (
        ip(V6, DESTINATION, extension(UDP, 400) + ports(1)),
        small(V6, UDP, ports(1)), small("2001:db8::3", UDP, ports(1))),
}


def overtakes(queue, bulk, marked):
    queue.change("rate unlimited")
    for _ in range(10):
        queue.send(bulk)
    queue.stall()
    for frame in (bulk, bulk, marked):
        queue.send(frame)
    check_counters(queue.stats())
    return queue.last_one_goes_first()


@cases([*(("markflush", name, "plain") for name in FLOWS),
        ("pgreedy", "UDP", "plain"), ("markflush", "ESP", "VLAN"),
        ("markflush", "extension headers", "PPPoE in two VLANs")])
def test_only_another_flow_overtakes(kind, name, wrapping):
    bulk, same, other = map(frames.WRAPPINGS[wrapping], FLOWS[name])
    queue = Overtaking(kind)
    equal([overtakes(queue, bulk, frame) for frame in (same, other)],
          [False, True])


def test_what_is_labelled_or_not_ip_never_overtakes():
    bulk, _, other = FLOWS["UDP"]
    queue = Overtaking("markflush")
    for frame in (frames.mpls(other), packets.ethernet(0x88b5, other)):
        assert not overtakes(queue, frames.plain(bulk), frame)


@cases((words, port) for words in ("split_gso", "no_split_gso")
       for port in (1, 2))
def test_gso_keeps_its_flows_place(words, port):
    queue = Overtaking("markflush")
    injector = packets.Injector(DEV, virtio=True)
    # This one is split, as kernels differ in how they count a whole one.
    injector.send(gso(V4))
    queue.stall()
    queue.change(words)
    injector.send(gso(V4))
    queue.send(frames.plain(small(V4, TCP, ports(port))))
    equal(queue.stats()["qlen"], 4 if words == "split_gso" else 2)
    queue.change("rate unlimited")
    equal(net.drained(DEV)["express"], int(port == 2))
    equal(queue.capture.read()[0].frame.endswith(LAST), port == 2)


@cases(("markflush", "pgreedy"))
def test_what_came_in_strict_order_is_not_overtaken(kind):
    bulk, same, _ = map(frames.plain, FLOWS["UDP"])
    queue = Overtaking(kind, "order strict")
    queue.send(bulk)
    queue.stall()
    queue.send(bulk)
    queue.change("order flow")
    queue.send(same)
    assert not queue.last_one_goes_first()


@cases(("markflush", "pgreedy"))
def test_the_express_queue_outlasts_its_option_and_shares_memlimit(kind):
    bulk, _, other = map(frames.plain, FLOWS["UDP"])
    queue = Overtaking(kind, "limit 2")
    queue.send(bulk)
    queue.stall()
    for frame in (bulk, bulk, other):
        queue.send(frame)
    full = queue.stats()
    equal((full["qlen"], full["drops"]), (3, 0))
    queue.change(f"memlimit {full['memory_used'] - 1} order strict"
                 " target none")
    equal(queue.stats()["qlen"], 2)
    assert queue.last_one_goes_first()
