# SPDX-License-Identifier: GPL-2.0
"""Each kind under each parent, through overload and reconfiguration."""
import itertools
import random
import time

from net import KINDS
from tap import cases
from links import Live, Stepped
from trees import PACE, expiring

LIVE = ("root", "mq", "tbf", "htb", "hfsc", "hfsc-rt", "drr", "qfq", "ets",
        "prio", "netem", "netem-dup",
        "tbf>drr", "tbf>qfq", "tbf>ets", "htb>prio", "htb>netem", "hfsc>prio",
        "hfsc>tbf", "hfsc-rt>htb", "mq>htb")
STEPPED = ("root", "drr", "qfq", "ets", "prio", "drr>qfq", "qfq>prio")


def exercise(link, kind, leaf):
    tree, rng = link.tree, random.Random(kind)

    def overload():
        for _ in range(2):
            link.overload(rng, 15)
            tree.check_counts()

    overload()
    tree.change(f"{kind} limit 1")
    tree.check_counts()
    overload()
    link.check()
    dropped = tree.stats()["drops"]

    eager = "eager" if kind in ("markflush", "pgreedy") else ""
    tree.change(f"{kind} limit 16 memlimit 24k {eager} "
                + expiring(kind, "8ms"))
    overload()
    time.sleep(0.01)
    overload()
    link.check()
    dropped += tree.stats()["drops"]

    link.overload(rng, 15)
    tree.replace(f"{kind} limit 16" if kind == "harmonic" else leaf)
    tree.check_counts()
    link.overload(rng, 15)
    tree.delete()
    tree.check_counts()
    tree.add(leaf)
    link.check()
    return dropped


@cases(itertools.product(LIVE, KINDS))
def test_live(parents, kind):
    leaf = f"{kind} limit 4"
    if parents in ("root", "mq"):
        leaf += f" rate {PACE}"
    dropped = exercise(Live(parents, leaf), kind, leaf)
    # With no shaper it takes split GSO to overload, and harmonic splits none.
    assert dropped or kind == "harmonic" and parents in STEPPED


@cases(itertools.product(STEPPED, KINDS))
def test_stepped(parents, kind):
    leaf = f"{kind} limit 4"
    assert exercise(Stepped(parents, leaf), kind, leaf)
