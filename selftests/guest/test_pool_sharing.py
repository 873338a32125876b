# SPDX-License-Identifier: GPL-2.0
"""What a shared buffer is for, with real traffic. Needs the virtual clock."""
import time

import net
import packets
import traffic
from tap import cases, equal, note, tag

FRAME = packets.udp(size=traffic.SIZE)
PORTS = 4


def switch(qdisc):
    """Ports that each send 100 packets a second. `qdisc` may use {n}."""
    net.ip(*(f"link add p{n} up type dummy" for n in range(PORTS)))
    net.tc(*(f"qdisc add dev p{n} root {qdisc.format(n=n)} rate 800kbit"
             for n in range(PORTS)))
    return [packets.Injector(f"p{n}") for n in range(PORTS)]


def flood(injectors, seconds):
    """At five times the rate. Return how many packets each port took."""
    taken = [0] * len(injectors)
    for _ in traffic.on_time(traffic.ticks(4, seconds)):
        for n, injector in enumerate(injectors):
            taken[n] += injector.send(FRAME)
    return taken


def burst(injector, count):
    return sum(injector.send(FRAME) for _ in range(count))


@cases([(1, 450), (2, 300)])
def test_dt_settles_at_its_share_of_900(busy, length):
    injectors = switch("harmonic limit 900 policy dt alpha 1")[:busy]
    captures = [packets.Capture(f"p{n}") for n in range(busy)]
    taken = flood(injectors, 2)
    end = time.time_ns()
    held = [count - sum(seen.ns < end for seen in capture.read())
            for count, capture in zip(taken, captures)]
    note(held)
    for found in held:
        traffic.near(found, length, 0.01)
    traffic.near(net.qdisc("p0")["pool"]["peak"], busy * length, 0.01)


@cases([("harmonic", 80, 80), ("smxq", 0, 3)])
def test_a_burst_beside_a_flooded_port(policy, least, most):
    flooded, quiet, *_ = switch(f"harmonic limit 400 policy {policy}")
    flood([flooded], 1.5)
    taken = burst(quiet, 80)
    note(f"{taken} of 80 survive")
    assert least <= taken <= most
    equal(net.drained("p1")["packets"], taken)


@tag("debug")
@cases([("harmonic limit 400", 160, 160),
        ("harmonic pool {n} limit 100", 100, 110)])
def test_a_lone_port_takes_more_than_an_equal_split(qdisc, least, most):
    taken = burst(switch(qdisc)[0], 160)
    note(f"{taken} of 160 survive")
    assert least <= taken <= most
    equal(net.drained("p0")["packets"], taken)
