# SPDX-License-Identifier: GPL-2.0
"""The built-in shaper. Needs the virtual clock."""
import subprocess
import time

import net
import packets
import traffic
from stage import DEV, ROOT, Stage, check_counters, column
from tap import cases, equal, note, tag


@cases([(kind, 10, 1000, 0) for kind in net.KINDS]
       + [("markflush", 0.064, 200, 0), ("markflush", 100, 1500, 0),
          ("markflush", 1, 64, 0)]
       + [(kind, 1, 100, 38) for kind in net.VALUED])
def test_rate_holds_within_2_percent(kind, mbit, size, overhead):
    extra = f"overhead {overhead}" if overhead else ""
    queue = Stage(f"{kind} rate {mbit}mbit {extra}")
    seconds = 300 * 8 * size / (mbit * 1e6)
    traffic.play(queue.injector,
                 traffic.steady(2 * mbit, seconds, {1: 3, 4: 1}, size))
    found = traffic.mbit(queue.finish(), overhead)
    note(f"{found:.4f} Mbit/s")
    traffic.near(found, mbit)
    assert queue.stats()["drops"]


@tag("debug")
@cases(["markflush", "markflush no_split_gso", "harmonic"])
def test_rate_counts_the_headers_of_every_segment(qdisc):
    """Headers are 2.9%. The link is slow, so that the guest's other work,
    which can delay a packet by over a millisecond, is far less."""
    queue = Stage(f"{qdisc} rate 1mbit")
    net.ip(f"addr add {traffic.NEAR}/24 dev {DEV}")
    for number in range(4):
        traffic.send_gso(number)
    queue.send(packets.udp())
    net.drained(DEV)
    seen = queue.capture.read()
    traffic.near(4 * traffic.SEGMENTS * traffic.SEGMENT * 8000
                 / (seen[-1].ns - seen[0].ns), 1, 0.005)


@cases(net.KINDS)
def test_an_idle_link_earns_no_burst(kind):
    queue = Stage(f"{kind} rate 1mbit")
    traffic.play(queue.injector,
                 [traffic.Packet(0)] * 5 + [traffic.Packet(1)] * 5)
    seen = queue.finish()
    traffic.near(traffic.mbit(seen[5:]), 1)


@tag("debug")
@cases(net.KINDS)
def test_rate_changes_100_times_a_second_under_load(kind):
    words = {"markflush": "alpha 3 eager", "pgreedy": "beta 5",
             "grq": "deadline 1000s", "harmonic": "policy smxq"}[kind]
    queue = Stage(f"{kind} limit 2000 rate 4mbit {words}")
    before = queue.stats()["options"]
    times = traffic.ticks(8, 0.5)
    with subprocess.Popen("stdbuf -oL tc -batch -".split(),
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          bufsize=0) as tc:
        # Have it load the plugin before time matters.
        tc.stdin.write(f"qdisc change {ROOT} {kind} rate 4mbit\n"
                       f"qdisc show dev {DEV}\n".encode())
        tc.stdout.readline()
        for number in traffic.on_time(times):
            queue.send(packets.udp(number, traffic.SIZE))
            if number % 10 == 0:
                rate = 4 if number % 20 else 2
                tc.stdin.write(f"qdisc change {ROOT} {kind}"
                               f" rate {rate}mbit\n".encode())
        end = time.time_ns()
    equal(tc.returncode, 0)
    seen = queue.finish()
    equal([s.number for s in seen], list(range(len(times))))
    stats = queue.stats()
    equal((stats["options"], stats["packets"]), (before, len(times)))
    # A change also applies to the packet on the wire, which blurs the mean.
    found = traffic.mbit([s for s in seen if s.ns < end])
    note(f"{found:.3f} Mbit/s")
    traffic.near(found, 3, 0.1)


@cases(net.VALUED)
def test_the_queueing_delay_that_tc_shows(kind):
    queue = Stage(f"{kind} rate 10mbit")
    # The wait grows evenly, over a whole number of the gaps between samples.
    sent = traffic.play(queue.injector,
                        traffic.steady(11, 1, {2: 1})[:1025])
    waits = [(s.ns - sent[s.number]) / 1000 for s in queue.finish()]
    stats = queue.stats()
    delay = stats["queue_delay"]
    note(delay)
    traffic.near(delay["max"], max(waits), 0.1)
    traffic.near(delay["mean"], sum(waits) / len(waits), 0.15)
    assert 0 < delay["samples"] <= column(stats, "sent")[2]
    check_counters(stats)
