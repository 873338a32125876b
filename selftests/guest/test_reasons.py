# SPDX-License-Identifier: GPL-2.0
"""On Linux 7.1 and later, every drop reaches qdisc:qdisc_drop with a reason."""
import collections
import time

import net
from stage import DEV, ROOT, driven, traced
from tap import cases, equal

OVER = "OVERLIMIT"


@cases([("markflush limit 4 r 1", {"rejected": OVER, "pushed_out": OVER,
                                   "flushed": "CONGESTED"}),
        ("markflush delay 300ms", {"expired": "CONGESTED"}),
        ("pgreedy limit 4", {"rejected": OVER, "flushed": "CONGESTED"}),
        ("grq deadline 300ms", {"expired": "CONGESTED"}),
        ("harmonic limit 4", {"pool_full": OVER})])
def test_at_enqueue_and_at_dequeue(qdisc, reasons):
    driver = driven(qdisc)
    with traced("qdisc/qdisc_drop") as drops:
        for burst in [1, 1, 1, 1, 4, 4], [4] * 6:
            for number, value in enumerate(burst, 1):
                driver.enqueue(number, value)
            time.sleep(0.4)
            driver.drain()
    stats, wanted = net.qdisc(DEV), collections.Counter()
    for cause, reason in reasons.items():
        assert stats[cause], cause
        wanted[reason] += stats[cause]
    equal(collections.Counter(drop["reason"] for drop in drops), wanted)
    equal(len(drops), stats["drops"])


@cases(net.KINDS)
def test_in_a_change(kind):
    driver = driven(kind)
    driver.fill(5, 1)
    with traced("qdisc/qdisc_drop") as drops:
        net.tc(f"qdisc change {ROOT} {kind} limit 2")
    equal([drop["reason"] for drop in drops], [OVER] * 3)
