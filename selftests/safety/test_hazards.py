# SPDX-License-Identifier: GPL-2.0
"""Faults that other qdiscs have had, each provoked in ours."""
import itertools
import random
import time

import driver
import net
from net import KINDS, VALUED
from tap import cases, equal, note
from links import Live, Stepped
from trees import expiring


def total(stats, counter):
    return sum(row[counter] for row in stats["values"])


def release(link):
    """Set a "stuck" root going. It takes a packet to wake it."""
    link.tree.tc("qdisc change dev d0 root tbf rate 1gbit burst 1600 limit 1m")
    link.send((link.tree.siblings or [1])[0], 64)


def stuck(parents, leaf):
    """A tree that has used up its burst, and has one packet parked."""
    link = Live(">".join(["stuck", *parents]), leaf)
    link.send(1, 1514)
    link.send(1, 1514)
    equal(link.tree.stats("1:")["qlen"], 1)
    return link


@cases(KINDS)
def test_a_limit_of_0(kind):
    link = Stepped("drr", kind)
    assert "limit" in link.tree.refuses("change", f"{kind} limit 0")
    link.check()


@cases(KINDS)
def test_evicting_when_the_only_packet_is_parked(kind):
    link = stuck([], f"{kind} limit 1")
    for limit in (1, 2):
        link.tree.change(f"{kind} limit {limit}")
        link.fill(*range(10 * limit, 10 * limit + 5))
        link.tree.check_counts()
        # harmonic leaves the head in place when a parent peeks.
        equal(link.tree.stats()["qlen"], limit + (kind != "harmonic"))
    release(link)
    link.check()


@cases(VALUED)
def test_alternating_values_at_limit_1(kind):
    link = stuck([], f"{kind} limit 1")
    link.fill(*[1, 40] * 5)
    equal(link.tree.stats()["drops"], 9)
    release(link)
    link.check()


@cases(itertools.product(("htb", "hfsc", "drr", "qfq"), VALUED))
def test_every_packet_expires_beside_a_busy_sibling(parent, kind):
    link = stuck([parent], f"{kind} {expiring(kind, '20ms')}")
    link.fill(1, 1, 1, 1, 1, *link.tree.siblings * 4)
    time.sleep(0.05)
    release(link)
    link.drain()
    stats = link.tree.stats()
    # qfq peeks inside enqueue, and so has taken the first while it was fresh.
    equal(total(stats, "expired"), 4 - (parent == "qfq"))
    equal(stats["late"], 1)
    equal(link.tree.stats("21:")["packets"], 5)
    link.check()


@cases(VALUED)
def test_expiry_inside_a_peek(kind):
    link = Stepped("drr>qfq", f"{kind} {expiring(kind, '20ms')}")
    for number in range(1, 6):
        link.driver.enqueue(number, 1)
    time.sleep(0.05)
    equal(link.driver.drain(), [1, 5])
    link.check()
    link.fill(1, 1, 1)
    link.dequeue()
    link.tree.tc("qdisc del dev d0 root")


@cases(VALUED)
def test_the_only_packet_expires_while_qfq_serves_it(kind):
    link = Stepped("qfq", f"{kind} {expiring(kind, '20ms')}")
    link.fill(1, *link.tree.siblings * 3)
    time.sleep(0.05)
    equal(len(link.driver.drain()), 4)
    link.check()


@cases(KINDS)
def test_a_change_drops_the_only_packet(kind):
    link = Stepped("drr", kind)
    link.fill(1, *link.tree.siblings)
    link.tree.change(f"{kind} memlimit 1")
    equal(len(link.driver.drain()), 1)
    link.tree.change(f"{kind} memlimit auto")
    link.check()


@cases(("markflush", "pgreedy"))
def test_an_arrival_finds_all_expired_and_is_refused(kind):
    link = Live("stuck>drr", f"{kind} memlimit 2000 delay 20ms")
    link.fill(*link.tree.siblings * 2)
    link.send(1, 64)
    time.sleep(0.05)
    link.send(1, 1514)
    stats = link.tree.stats()
    equal((total(stats, "expired"), total(stats, "rejected")), (1, 1))
    release(link)
    link.check()


@cases(itertools.product(("htb", "qfq"), KINDS))
def test_a_memlimit_below_one_packet(parent, kind):
    link = Stepped(parent, f"{kind} memlimit 1")
    step = link.driver.enqueue(1, 40)
    equal((step.verdict, step.qlen, step.backlog), (driver.DROP, 0, 0))
    link.tree.change(f"{kind} memlimit auto")
    link.check()


@cases(VALUED)
def test_one_large_arrival_evicts_several(kind):
    link = stuck(["htb"], f"{kind} memlimit 8k")
    for _ in range(16):
        link.send(1, 64)
    before = link.tree.stats()["qlen"]
    link.send(40, 1514)
    assert link.tree.stats()["qlen"] < before
    link.tree.check_counts()
    release(link)
    link.check()


@cases(KINDS)
def test_shrinking_past_a_parked_packet_with_mixed_sizes(kind):
    link = stuck([], f"{kind} limit 20")
    link.fill(*[1, 5, 40] * 5)
    link.tree.change(f"{kind} limit 1")
    link.tree.check_counts()
    equal(link.tree.stats()["qlen"], 1 + (kind != "harmonic"))
    release(link)
    link.check()


@cases(VALUED)
def test_hfsc_peeks_inside_enqueue_and_class_change(kind):
    link = Live("hfsc-rt", f"{kind} {expiring(kind, '1us')}")
    for rate in (1, 2, 3):
        link.sender.send_gso(1, 5)
        link.fill(1, 5, 1)
        link.tree.tc(f"class change dev d0 classid 1:1 hfsc rt m2 {rate}mbit")
        link.tree.check_counts()
    assert total(link.tree.stats(), "expired")
    link.tree.change(f"{kind} {expiring(kind, '1s')}")
    link.check()


@cases(KINDS)
def test_deleting_a_class_two_levels_above_a_leaf_that_emptied(kind):
    link = Stepped("drr>hfsc", kind)
    link.send(1)
    link.tree.change(f"{kind} memlimit 1")
    link.send(link.tree.siblings[0])
    assert link.dequeue()
    link.tree.tc("filter del dev d0 parent 1:", "class del dev d0 classid 1:1")
    link.send(link.tree.siblings[0])
    equal(len(link.driver.drain()), 1)


@cases(KINDS)
def test_netem_duplicates_above_and_beside(kind):
    link = Live("htb>netem-dup", f"{kind} limit 3")
    link.overload(random.Random(1))
    link.check()
    assert link.tree.stats()["drops"]

    link.tree.tc("qdisc del dev d0 parent 1:1",
                 f"qdisc replace dev d0 parent 1:1 handle 10: {kind} limit 3",
                 "qdisc replace dev d0 parent 1:2 netem duplicate 100%")
    link.overload(random.Random(2))
    link.check()


@cases(KINDS)
def test_netem_hands_over_packets_that_are_then_lost(kind):
    link = Live("netem", f"{kind} limit 2")
    link.fill(*[1, 5, 40] * 5)
    link.check()
    equal(link.tree.stats("1:")["drops"], link.tree.stats()["drops"])
    assert link.tree.stats()["drops"]


@cases(KINDS)
def test_no_qdisc_can_be_put_below_ours(kind):
    link = Stepped("root", kind)
    link.send(1)
    link.tree.process.attempt("d0", "qdisc add dev d0 parent 10:1 pfifo")
    assert link.tree.process.failed()
    equal(len(link.tree.tc()), 1)
    link.check()


@cases(KINDS)
def test_a_parent_that_passes_a_peek_down(kind):
    link = Live("tbf>red", f"{kind} limit 4")
    link.overload(random.Random(1))
    link.check()


@cases(KINDS)
def test_the_parent_gains_and_loses_bands_under_load(kind):
    link, rng = Stepped("ets", f"{kind} limit 4"), random.Random(1)
    for bands in (3, 2, 4, 2):
        link.overload(rng, 10)
        link.tree.tc(f"qdisc change dev d0 root ets bands {bands}")
        link.tree.check_counts()
    link.check()


@cases(KINDS)
def test_adding_at_a_class_that_does_not_exist(kind):
    link = Stepped("drr", kind)
    link.fill(1, 1)
    before = link.tree.tc()
    after = link.tree.process.attempt(
        "d0", f"qdisc add dev d0 parent 1:9 {kind} limit 256")
    assert link.tree.process.failed()
    equal(after, before)
    link.check()


@cases(VALUED)
def test_an_ancestor_with_handle_ffff(kind):
    link = Stepped("prio>drr", f"{kind} limit 2", first_handle=0xfffe)
    link.fill(1, 1, 40, 40)
    equal(link.tree.stats("fffe:")["qlen"], 2)
    link.check()


@cases(KINDS)
def test_the_backlog_stops_at_2_gib_with_no_mass_eviction(kind):
    options = "deadline 1000s drain 1tbit" if kind == "grq" else ""
    link = Stepped("root", f"{kind} {options}")
    for size, value in [(1, 1)] * 20 + [(1 << 28, 40)] * 20:
        step = link.driver.enqueue(1, value, size)
    # The packet that crosses the line may be taken, and no small one goes.
    assert (step.qlen, step.backlog) in [(20 + n, 20 + (n << 28))
                                         for n in (7, 8)]
    link.check()


@cases(("markflush", "harmonic"))
def test_a_size_table_inflates_every_packet(kind):
    link = Live("root", f"stab overhead 1000000 {kind} limit 9999 rate 8bit")
    for _ in range(2200):
        link.send(1, 64)
    assert abs(link.tree.stats()["backlog"] - 2**31) <= 1000064
    link.tree.change(f"{kind} rate unlimited")
    link.check()


@cases(((68, 1 << 20), (2**31 - 1, 1)))
def test_a_limit_derived_from_an_extreme_mtu(mtu, limit):
    net.dummy(options=f"mtu {mtu}")
    net.tc("qdisc add dev d0 root pgreedy delay 1s rate 1gbit")
    equal(net.qdisc("d0")["options"]["limit"], limit)


@cases(KINDS)
def test_a_reset_gives_back_all_the_room(kind):
    link = Live("root", f"{kind} limit 6 rate 8bit "
                + expiring(kind, "1000s"))
    for _ in range(2):
        link.overload(random.Random(1))
        net.ip("link set d0 down", "link set d0 up")
        stats = link.tree.stats()
        equal((stats["qlen"], stats.get("memory_used", 0),
               stats.get("pool", {}).get("used", 0)), (0, 0, 0))
        link.fill(*[1] * 9)
        equal(link.tree.stats()["qlen"], 6)


@cases(VALUED)
def test_filter_verdicts_are_counted_once(kind):
    link = Stepped("drr", kind)
    net.dummy("d1")
    for verdict, queued, dropped in (
            ("action drop", 0, 1),
            ("action mirred egress redirect dev d1", 0, 1),
            ("classid 10:0", 1, 1), ("classid 10:ffff", 2, 1)):
        link.tree.tc("filter del dev d0 parent 10:",
                     f"filter add dev d0 parent 10: matchall {verdict}")
        link.send(3)
        for handle in ("1:", "10:"):
            stats = link.tree.stats(handle)
            equal((stats["qlen"], stats["drops"]), (queued, dropped))
    equal(sorted(net.rows(stats)), [3, 65535])
    link.check()


@cases(VALUED)
def test_tbf_splits_gso_and_victims_differ_in_size(kind):
    link = stuck([], f"{kind} limit 3")
    for value, mss in ((1, 1400), (2, 200), (3, 900)):
        link.sender.send_gso(value, 12, mss)
        link.tree.check_counts()
    assert total(link.tree.stats(), "pushed_out")
    release(link)
    link.check()


def throttled_hfsc(between, leaf):
    link = Live(f"hfsc>{between}", leaf)
    link.tree.tc("class change dev d0 classid 1:1"
                 " hfsc ls rate 80kbit ul rate 80kbit")
    return link


def leave_one_waiting(link, size=64):
    while not link.tree.stats()["qlen"]:
        link.send(1, size)


@cases(VALUED)
def test_push_out_takes_a_parent_under_hfsc_through_zero(kind):
    link = throttled_hfsc("prio", f"{kind} limit 1")
    leave_one_waiting(link)
    link.send(2)
    equal(total(link.tree.stats(), "pushed_out"), 1)
    link.check()


@cases(VALUED)
def test_so_does_a_tbf_that_counts_segments_late(kind):
    link = throttled_hfsc("tbf", f"{kind} {expiring(kind, '10s')}")
    for options in ["limit 2", "limit 9"] + [f"memlimit {size}" for size
                                             in range(2500, 7000, 500)]:
        link.tree.change(f"{kind} {options}")
        leave_one_waiting(link)
        link.sender.send_gso(1, 4, 1400)
        link.drain()
    link.check()


def test_the_kernels_own_fq_codel_can_stall_there():
    """Which shows that the fault is the parents'. A later kernel may mend it,
    so the outcome is only noted; the counts are right either way."""
    link = throttled_hfsc("tbf", "fq_codel limit 2")
    leave_one_waiting(link, 1514)
    link.sender.send_gso(1, 20, 200)
    time.sleep(3)
    link.tree.check_counts()
    note(f"{link.tree.stats()['qlen']} packets are stranded")
