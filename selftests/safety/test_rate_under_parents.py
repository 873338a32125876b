# SPDX-License-Identifier: GPL-2.0
"""A kind's own `rate` under each parent, as Documentation/limits.md has it."""
import itertools
import time

from net import KINDS
from tap import cases, equal
from links import Live
from trees import MULTIQUEUE, expiring

# The first stands for the three kinds that share one way out.
SHAPED = ("markflush", "harmonic")


def sibling_backlog_half_way(link):
    """At 80 kbit/s, ten packets of 1000 bytes leave 0.1 s apart."""
    start = time.monotonic()
    for priority in [1] * 10 + link.tree.siblings * 8:
        link.send(priority)
    time.sleep(start + 0.45 - time.monotonic())
    qlens = {q["handle"]: q["qlen"] for q in link.tree.tc()}
    equal(qlens["10:"], 5)
    link.check()
    return qlens.get("21:", 0)


@cases(itertools.product((*MULTIQUEUE, "tbf", "netem", "htb", "prio"), SHAPED))
def test_rate_shapes_its_own_queue_alone(parents, kind):
    # With no bound on the wait, tc would advise one.
    link = Live(parents, f"{kind} rate 80kbit {expiring(kind, '9s')}")
    # taprio has a warning of its own.
    equal([line for line in link.tree.process.said.splitlines()
           if "sch_taprio:" not in line], [])
    equal(sibling_backlog_half_way(link), 0)


@cases(itertools.product(("hfsc", "hfsc-rt", "drr", "ets"), SHAPED))
def test_rate_holds_up_the_siblings_and_says_so(parents, kind):
    link = Live(parents, f"{kind} rate 80kbit")
    assert "other classes" in link.tree.process.said
    assert sibling_backlog_half_way(link)


@cases(("hfsc", "drr", "ets"))
def test_so_does_the_kernels_own_shaper(parents):
    link = Live(parents, "tbf rate 80kbit burst 1001 limit 1m")
    assert sibling_backlog_half_way(link)


@cases(zip(("qfq", "qfq>prio", "tbf>qfq", "qfq"), KINDS))
def test_rate_is_refused_under_qfq(parents, kind):
    link = Live(parents, kind)
    assert "qfq" in link.tree.refuses("change", f"{kind} rate 1mbit")
    link.tree.delete()
    assert "qfq" in link.tree.refuses("add", f"{kind} rate 1mbit")
