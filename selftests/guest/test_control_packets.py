# SPDX-License-Identifier: GPL-2.0
"""ARP and neighbour discovery get through a full queue."""
import net
import packets
from stage import ARP, Stage, Stalled, check_counters, column
from tap import cases, equal

TOP = 65535


def icmp6(icmp_type, hop_limit=255, vlans=0):
    header = bytes([0x60, 0, 0, 0, 0, 24, 58, hop_limit]) + bytes(32)
    return packets.ethernet(0x86dd, header + bytes([icmp_type]) + bytes(23),
                            vlans)


CONTROL = [ARP, packets.ethernet(0x0806, bytes(46), vlans=1),
           icmp6(135, vlans=2)] + [icmp6(n) for n in range(133, 138)]


@cases(net.VALUED)
def test_they_enter_a_queue_full_of_the_top_value(kind):
    queue = Stalled(f"{kind} limit 20")
    queue.offer([TOP] * 30)
    for frame in CONTROL:
        assert queue.send(frame, TOP)
    queue.offer([TOP] * 30)
    equal(queue.stats()["qlen"], 20 + len(CONTROL))
    equal([s.frame for s in queue.release() if s.frame in CONTROL], CONTROL)
    stats = queue.stats()
    equal(column(stats, "pushed_out"), {})
    check_counters(stats)


def test_other_icmp_and_forwarded_discovery_are_data():
    queue = Stage("markflush")
    for frame in (icmp6(128), icmp6(132), icmp6(138), icmp6(135, 254)):
        queue.send(frame)
    equal(queue.offered(), {1: 4})


@cases(net.VALUED)
def test_a_storm_of_them_fills_its_places_and_is_then_cheap_data(kind):
    queue = Stalled(f"{kind} limit 20")
    queue.offer([2] * 15)
    for _ in range(100):
        queue.send(ARP, TOP)
    stats = queue.stats()
    equal((column(stats, "backlog"), stats["control"]["backlog"]),
          ({2: 15, 1: 5}, 64))
    check_counters(stats)


@cases(["markflush delay 1us", "pgreedy delay 1us", "grq deadline 1us"])
def test_they_never_expire(qdisc):
    queue = Stalled(qdisc)
    queue.offer([TOP])
    queue.send(ARP)
    equal([seen.frame for seen in queue.release()], [ARP])
    equal(column(queue.stats(), "expired"), {TOP: 1})


def test_they_are_not_on_the_scoreboard():
    queue = Stage("markflush")
    for frame in CONTROL + [packets.udp()]:
        queue.send(frame)
    stats = queue.stats()
    equal(stats["control"]["sent"], len(CONTROL))
    equal([stats["scoreboard"][k] for k in ("delivered", "optimum", "pfifo")],
          [1, 1, 1])
