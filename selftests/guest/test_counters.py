# SPDX-License-Identifier: GPL-2.0
"""Where packets went: per value in qdisc and class dumps, and one by one at
the tracepoint."""
import collections
import random
import re

import net
import packets
from stage import (DEV, Stage, Stalled, check_counters, column, driven,
                   traced)
from tap import cases, equal

# Without a target, the text leaves out the controller's columns.
COUNTERS = ("offered", "sent", *net.DROPS[:5], "backlog")
FIELDS = ("value", *COUNTERS)


def table(text):
    """The numbers of each row in tc's text; a label may follow them."""
    lines = [line.split() for line in text.splitlines()]
    assert list(FIELDS) in lines, text
    return [dict(zip(FIELDS, map(int, line[:len(FIELDS)]), strict=True))
            for line in lines if line and line[0].isdigit()]


def numbers(stats):
    return [{key: row[key] for key in FIELDS} for row in stats["values"]]


def classes():
    text = net.run(f"tc -s class show dev {DEV}")
    rows = table(text)
    equal([int(minor, 16) for minor in re.findall(r"class \w+ 1:(\w+)", text)],
          [row["value"] for row in rows])
    equal([int(n) for n in re.findall(r"dropped (\d+)", text)],
          [sum(row.get(drop, 0) for drop in net.DROPS) for row in rows])
    equal([int(n) for n in re.findall(r"backlog \w+ (\d+)p", text)],
          [row["backlog"] for row in rows])
    return sorted(rows, key=lambda row: row["value"])


@cases([("markflush eager", {"rejected", "pushed_out", "flushed"}),
        ("pgreedy", {"rejected", "pushed_out", "flushed"}),
        ("grq drain 1bps deadline 1000s deadline 2=250s",
         {"rejected", "pushed_out", "expired"})])
def test_every_view_agrees_with_what_came_and_went(qdisc, causes):
    driver = driven(f"{qdisc} limit 8")
    rng = random.Random(1)
    values = rng.choices([1, 1, 2, 20, 300], k=600)
    sent = collections.Counter()
    with traced() as drops:
        for number, value in enumerate(values, 1):
            driver.enqueue(number, value)
            if rng.random() < 0.5:
                sent[values[driver.dequeue().id - 1]] += 1
    stats = net.qdisc(DEV)
    assert stats["qlen"]
    check_counters(stats)
    equal(column(stats, "offered"), collections.Counter(values))
    equal(column(stats, "sent"), sent)
    equal({drop for drop in net.DROPS if stats[drop]}, causes)
    equal(table(net.run(f"tc -s qdisc show dev {DEV}")), numbers(stats))
    equal(classes(), numbers(stats))
    equal(collections.Counter((d["cause"], int(d["value"])) for d in drops),
          {(cause, value): count for cause in causes
           for value, count in column(stats, cause).items()})

    sent.update(values[number - 1] for number in driver.drain())
    stats = net.qdisc(DEV)
    check_counters(stats)
    equal((column(stats, "sent"), stats["qlen"]), (sent, 0))


@cases(net.VALUED)
def test_many_values_share_a_row_and_still_add_up(kind):
    in_qdisc, in_classes = 24, 64
    # Their low bits are alike, to try the hash.
    values = [128 * n + 1 for n in range(500)]
    driver = driven(f"{kind} limit 100")
    for number, value in enumerate(values * 2, 1):
        driver.enqueue(number, value)
    stats = net.qdisc(DEV)
    check_counters(stats)
    equal(column(stats, "offered"), dict.fromkeys(values[:in_qdisc], 2))
    equal(stats["other"]["offered"], 2 * (len(values) - in_qdisc))
    equal([(row["value"], row["offered"]) for row in classes()],
          [(value, 2) for value in values[:in_classes]])


def test_each_class_counts_the_packets_and_bytes_that_it_sent():
    driver = driven("markflush limit 3 r 0")
    for number, (value, size) in enumerate(
            [(1, 900), (1, 100), (5, 200), (5, 300)], 1):
        driver.enqueue(number, value, size)
    driver.drain()
    equal(re.findall(r"Sent (\d+) bytes (\d+) pkt \(dropped (\d+)",
                     net.run(f"tc -s class show dev {DEV}")),
          [("100", "1", "1"), ("500", "2", "0")])


@cases(net.VALUED)
def test_what_a_link_takes_down_with_it_is_purged(kind):
    queue = Stalled(kind)
    queue.offer([1, 1, 5])
    net.ip(f"link set {DEV} down")
    stats = queue.stats()
    equal(column(stats, "purged"), {1: 2, 5: 1})
    check_counters(stats)


def test_the_tracepoint_names_the_qdisc_the_packet_and_a_filter():
    queue = Stalled("markflush limit 1")
    net.tc(f"filter add dev {DEV} parent 1: protocol ip"
           " u32 match ip tos 4 0xff action drop")
    with traced() as drops:
        queue.offer([7, 9], size=321)
        queue.send(packets.udp(tos=4))
    equal([[d[key] for key in "dev kind handle len value cause".split()]
           for d in drops],
          [[DEV, "markflush", "1:", "321", "9", "rejected"],
           [DEV, "markflush", "1:", "100", "0", "filtered"]])


@cases(["markflush", "pgreedy"])
def test_the_tracepoints_show_each_mark_signal_and_refusal(kind):
    queue = Stage(f"{kind} rate 1mbit limit 500 target 1ms interval 2ms")

    def flood():
        for number in range(100):
            queue.send(packets.udp(number, 500, tos=2 * (number % 3 > 0)))
        stats = queue.stats()
        return stats["marked"] and stats["signalled"] and stats["refused"]
    with traced() as drops, traced("markflush/markflush_mark") as marks:
        net.wait_for(flood, "the controller to act")
        stats = net.drained(DEV)
    check_counters(stats)
    equal(collections.Counter(drop["cause"] for drop in drops),
          {cause: stats[cause] for cause in net.DROPS if stats[cause]})
    equal(len(marks), stats["marked"])
    equal(sum(s.frame[15] == 3 for s in queue.finish()), stats["marked"])


@cases([("limit 2", "pool_full"), ("policy smxq maxlen 2", "over_threshold"),
        ("memlimit 1", "over_memlimit")])
def test_harmonic_counts_and_traces_each_cause(words, cause):
    driver = driven(f"harmonic {words}")
    with traced() as drops:
        lost = 5 - [driver.enqueue(n, 0) for n in range(1, 6)][-1].qlen
    stats = net.qdisc(DEV)
    assert lost
    equal((stats[cause], stats["drops"]), (lost, lost))
    equal([d["cause"] for d in drops], [cause] * lost)
    assert f" {cause} {lost} " in net.run(f"tc -s qdisc show dev {DEV}")
