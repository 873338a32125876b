# SPDX-License-Identifier: GPL-2.0
"""The scoreboard's pfifo figure, beside a real pfifo on a link of the same
rate that is offered the same packets. Needs the virtual clock."""
import random

import net
import packets
import traffic
from stage import DEV, Stage
from tap import cases, equal, note

ALPHA, ARRIVALS, MBIT = 4, 6000, 1


def arrivals(expensive, cheap):
    """At twice the rate, 30% of them expensive. A size of 0 is any."""
    rng = random.Random(expensive)
    values = traffic.mixed({1: 7, ALPHA: 3}, ARRIVALS)
    sizes = [(cheap if value == 1 else expensive) or rng.randint(64, 1514)
             for value in values]
    gap = 4 * sum(sizes) / ARRIVALS / (MBIT * 1e6)
    return [traffic.Packet(number * gap, value, size)
            for number, (value, size) in enumerate(zip(values, sizes))]


def race(words, trace, halfway=""):
    """Return our statistics, and the value that pfifo took."""
    queue = Stage(f"markflush rate {MBIT}mbit limit 32 {words}")
    net.dummy("d1")
    net.tc(f"qdisc add dev d1 root handle 1: tbf rate {MBIT}mbit burst 1600"
           " limit 1", "qdisc add dev d1 parent 1: pfifo limit 32")
    rival, taken = packets.Injector("d1"), 0
    frames = [packets.udp(size=p.size) for p in trace]
    for number in traffic.on_time(p.at for p in trace):
        if halfway and number == len(trace) // 2:
            queue.change(halfway)
        value = trace[number].priority
        queue.send(frames[number], value)
        taken += value * rival.send(frames[number], value)
    return net.drained(DEV), taken


def check(stats, taken):
    board = stats["scoreboard"]
    note(f"scoreboard {board['pfifo']}, pfifo {taken}")
    traffic.near(board["pfifo"], taken, 0.05)
    return board


@cases([(1500, 200), (200, 1500), (0, 0), (1000, 1000)])
def test_it_is_true_for_any_sizes(expensive, cheap):
    board = check(*race("", arrivals(expensive, cheap)))
    equal(board["sizes_differ"], expensive != 1000)


@cases([("delay 30ms", "", "expired"), ("memlimit 12k", "", "pushed_out"),
        ("", "memlimit 8k", "pushed_out"), ("target 5ms", "", "signalled"),
        ("eager r 20", "", "flushed")])
def test_it_stays_true_when_we_drop_what_pfifo_would_not(words, halfway, drop):
    stats, taken = race(words, arrivals(1500, 200), halfway)
    assert stats[drop]
    assert not check(stats, taken)["exact"]
