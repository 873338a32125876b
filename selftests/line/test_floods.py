# SPDX-License-Identifier: GPL-2.0
"""Floods on a 1 Mbit/s line harm neither a call nor the link's own messages.

Needs the virtual clock.
"""
import time
from collections import Counter

import frames
import streams
from frames import AF41, BE, EF, LACP, LCP_ECHO
from stage import Stage, check_counters
from streams import QDISCS, per_second
from tap import cases, equal, note, tag


def line(qdisc):
    return Stage(f"{qdisc} rate 1mbit key dscp")


def losses(queue, rates, seconds):
    offered = streams.play(queue.send, rates, seconds)
    time.sleep(3)  # cheaper than asking until it has drained
    left = Counter(seen.frame for seen in queue.finish())
    check_counters(queue.stats())
    return {frame: 1 - left[frame] / offered[frame] for frame in offered}


def check_flood(qdisc, flood, call=None, seconds=3):
    lost = losses(line(qdisc), flood | (call or {}) | {LACP: 10, LCP_ECHO: 10},
                  seconds)
    assert max(lost[frame] for frame in flood) > 0.2, "it was no overload"
    equal((lost[LACP], lost[LCP_ECHO]), (0, 0))
    for frame in call or {}:
        note(f"EF lost {lost[frame]:.2%}")
        assert lost[frame] < 0.01


def stream(kbit, dscp, size, wrap=frames.plain):
    frame = wrap(frames.ip(dscp, size))
    return {frame: per_second(kbit, frame)}


@cases([(qdisc, "ARP") for qdisc in QDISCS]
       + [(qdisc, "neighbour solicitation") for qdisc in QDISCS[:2]])
def test_a_flood_of_neighbour_messages(qdisc, name):
    check_flood(qdisc, {frames.NEIGHBOURS[name]: 3000}, stream(600, EF, 500),
                seconds=2)


# To plain markflush, AF41 is worth what EF is unless it is told otherwise.
@tag("quick", where=lambda qdisc: "target" in qdisc)
@cases(("markflush value af41=1",) + QDISCS[1:])
def test_twice_the_rate_of_af41(qdisc):
    check_flood(qdisc, stream(2000, AF41, 700), stream(160, EF, 200))


@cases(QDISCS)
def test_keepalives_pass_expensive_data_and_arp_together(qdisc):
    check_flood(qdisc, stream(2000, EF, 700) | {frames.arp(): 500})


@cases([(qdisc, name) for qdisc in QDISCS for name in ("PPPoE", "MPLS")])
def test_twice_the_rate_inside(qdisc, name):
    wrap = frames.WRAPPINGS[name]
    check_flood(qdisc, stream(1400, BE, 700, wrap), stream(600, EF, 500, wrap))


@cases(QDISCS)
def test_254_arp_requests_at_once_all_leave_an_idle_link(qdisc):
    queue = line(qdisc)
    requests = [frames.arp(host) for host in range(1, 255)]
    for frame in requests:
        queue.send(frame)
    equal(sorted(seen.frame for seen in queue.finish()), requests)
