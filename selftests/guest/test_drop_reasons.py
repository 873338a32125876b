# SPDX-License-Identifier: GPL-2.0
"""On a new kernel, every drop reaches qdisc:qdisc_drop with a reason."""
import collections
import time

import net
from stage import ROOT, Stalled, driven, traced
from tap import cases, equal

REASONS = {"rejected": "OVERLIMIT", "pushed_out": "OVERLIMIT",
           "pool_full": "OVERLIMIT", "flushed": "CONGESTED",
           "expired": "CONGESTED"}


@cases([("markflush limit 4 r 1", ["pushed_out", "flushed"]),
        ("markflush limit 1", ["pushed_out", "rejected"]),
        ("markflush delay 300ms", ["expired"]),
        ("pgreedy limit 3", ["rejected", "flushed"]),
        ("grq deadline 300ms", ["expired"]),
        ("harmonic limit 4", ["pool_full"])])
def test_at_enqueue_and_at_dequeue(qdisc, causes):
    queue = Stalled(qdisc)
    with traced("qdisc/qdisc_drop") as drops:
        queue.offer([1, 1, 1, 1, 4, 4])
        time.sleep(0.4)
        queue.release()
    stats, wanted = queue.stats(), collections.Counter()
    for cause in causes:
        assert stats[cause], cause
        wanted[REASONS[cause]] += stats[cause]
    equal(collections.Counter(drop["reason"] for drop in drops), wanted)
    equal(len(drops), stats["drops"])


@cases(net.KINDS)
def test_in_a_change(kind):
    driver = driven(kind)
    driver.fill(5, 1)
    with traced("qdisc/qdisc_drop") as drops:
        net.tc(f"qdisc change {ROOT} {kind} limit 2")
    equal([drop["reason"] for drop in drops], ["OVERLIMIT"] * 3)
