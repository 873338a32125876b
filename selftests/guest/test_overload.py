# SPDX-License-Identifier: GPL-2.0
"""What each policy keeps of real traffic, and for how long. Needs the virtual
clock."""
import ctypes
import random
import socket
import struct
import time

import net
import packets
import traffic
from stage import DEV, Stage, check_counters, column
from tap import cases, equal, note, tag
from traffic import Packet

MS = 10**6
# From the qdisc's decision to the capture's stamp, on the slowest kernel
TO_THE_WIRE = MS // 4


def overload(qdisc, trace):
    """Return the statistics, what left, and how long each of those waited."""
    queue = Stage(qdisc)
    came = traffic.play(queue.injector, trace)
    seen = queue.finish()
    stats = queue.stats()
    check_counters(stats)
    equal(len(seen) + stats["drops"], len(trace))
    return (stats, [s.number for s in seen],
            [s.ns - came[s.number] for s in seen])


def loss(stats):
    return {value: round(1 - row["sent"] / row["offered"], 3)
            for value, row in net.rows(stats).items()}


@cases(["pgreedy", "pgreedy eager", "pgreedy beta inf"])
def test_three_values_are_shed_cheapest_first_and_in_order(qdisc):
    # The dearest fits the link, and leaves enough for half of the next.
    stats, left, _ = overload(
        f"{qdisc} rate 10mbit limit 64",
        traffic.steady(20, 1, {1: 1, 3: 1, 9: 1}))
    lost = loss(stats)
    note(lost)
    assert lost[1] > 0.9 and 0.3 < lost[3] < 0.6 and lost[9] == 0, lost
    equal(packets.overtaken(left), 0)


@cases(["markflush limit 256 delay", "markflush limit 256 eager delay",
        "pgreedy limit 256 delay", "pgreedy delay", "grq deadline"])
def test_nothing_leaves_later_than_20ms(qdisc):
    rng = random.Random(1)
    trace = [p._replace(size=rng.choice([500, 1000, 1500]))
             for p in traffic.steady(20, 0.5, {1: 2, 3: 1, 9: 1})]
    stats, left, waits = overload(f"{qdisc} 20ms rate 10mbit", trace)
    note(f"longest wait {max(waits) / MS:.3f} ms, loss {loss(stats)}")
    assert 10 * MS < max(waits) <= 20 * MS + TO_THE_WIRE
    assert stats["queue_delay"]["max"] <= 20000, stats
    equal((stats["queue_delay"]["samples"], stats["late"]), (len(left), 0))
    # It is not by idling that the bound is kept.
    assert sum(trace[n].size for n in left) * 8 >= 10e6 * 0.5


@tag("debug")
@cases(["markflush delay", "pgreedy delay", "grq deadline"])
def test_a_leaf_sends_its_last_packet_late_and_says_so(qdisc):
    net.dummy(DEV)
    net.tc(f"qdisc add dev {DEV} root handle 1: htb default 1",
           f"class add dev {DEV} parent 1: classid 1:1 htb rate 80kbit"
           " burst 1 cburst 1 quantum 1514",
           f"qdisc add dev {DEV} parent 1:1 {qdisc} 20ms")
    traffic.play(packets.Injector(DEV), [Packet(0)] * 5)
    stats = net.drained(DEV)
    equal((stats["packets"], stats["expired"], stats["late"]), (2, 3, 1))


def test_each_key_has_its_own_deadline():
    # Key 3 has the plain deadline. Each burst is more than can leave in time.
    trace = [Packet(key / 10, key) for key in (1, 2, 3) for _ in range(80)]
    _, left, waits = overload(
        "grq rate 10mbit deadline 50ms deadline 1=10ms deadline 2=30ms", trace)
    for key, deadline in {1: 10, 2: 30, 3: 50}.items():
        longest = max(wait for number, wait in zip(left, waits)
                      if trace[number].priority == key)
        note(f"key {key}: {longest / MS:.3f} ms")
        assert (deadline - 2) * MS < longest <= deadline * MS + TO_THE_WIRE


@tag("debug")
def test_grq_sends_by_value_and_turns_away_what_cannot_leave_in_time():
    # Each takes a second, so of one value only three fit behind the first.
    queue = Stage("grq rate 8kbit deadline 3.5s")
    taken = [queue.send(packets.udp(number, 1000), value)
             for number, value in enumerate([1, 1, 1, 1, 1, 1, 5])]
    # The plan counts only what is queued, so one more may come in and expire.
    equal((taken[:4], taken[5:]), ([True] * 4, [False, True]))
    equal([seen.number for seen in queue.finish()], [0, 6, 1, 2])
    equal(column(queue.stats(), "expired"), {1: 3})


def send_by(clock, waits):
    """Send packets that may each wait so many seconds, by SO_TXTIME."""
    so_txtime = 61
    with traffic.udp_socket() as sock:
        sock.setsockopt(socket.SOL_SOCKET, so_txtime,
                        struct.pack("iI", clock, 0))
        for number, wait in enumerate(waits):
            extra = [] if wait is None else [(
                socket.SOL_SOCKET, so_txtime, struct.pack(
                    "Q", time.clock_gettime_ns(clock) + int(wait * 1e9)))]
            sock.sendmsg([traffic.payload(number)], extra, 0, traffic.FAR)


def set_tai_offset(seconds):
    """It starts at 0, which would hide a mix-up with the real-time clock."""
    adj_tai, constant = 0x80, 48
    timex = bytearray(208)
    struct.pack_into("I", timex, 0, adj_tai)
    struct.pack_into("l", timex, constant, seconds)
    assert ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(
        bytes(timex))) >= 0
    equal(round(time.clock_gettime(time.CLOCK_TAI) - time.time()), seconds)


@tag("debug", where=lambda clock, *_: clock == "MONOTONIC")
@cases([(clock, "txtime", [0, 2, 3, 6])
        for clock in ("MONOTONIC", "REALTIME", "TAI")]
       + [("MONOTONIC", "notxtime", [0, 1, 2])])
def test_a_socket_sets_the_deadline_in_its_own_clock(clock, switch, left):
    set_tai_offset(37)
    # A packet takes 100 ms. Those with no time of their own have 250.
    queue = Stage(f"grq rate 80kbit deadline 250ms {switch}")
    net.ip(f"addr add {traffic.NEAR}/24 dev {DEV}")
    send_by(getattr(time, "CLOCK_" + clock),
            [1, 0.09, 0.11, None, None, -1, 0.31, 0.39])
    equal([seen.number for seen in queue.finish()], left)


@cases(["lazy", "eager"])
def test_bursts_of_mixed_sizes_come_out_in_order(mode):
    rng = random.Random(1)
    trace, at = [], 0.0
    while len(trace) < 1500:
        at += rng.expovariate(20)
        dscp = rng.choice([0, 0, 8, 26, 46])
        trace += [Packet(at, 0, rng.randint(60, 1514), dscp)
                  for _ in range(rng.randint(1, 40))]
    stats, left, _ = overload(
        f"markflush rate 1mbit key dscp limit 64 {mode}", trace)
    equal(left, sorted(set(left)))
    assert all(stats[drop] for drop in ("rejected", "pushed_out", "flushed"))
    board = stats["scoreboard"]
    note(board)
    assert board["guaranteed"] <= board["share"] <= 1
    assert board["pfifo"] < board["delivered"]
