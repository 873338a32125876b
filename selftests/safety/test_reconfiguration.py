# SPDX-License-Identifier: GPL-2.0
"""Each kind under each parent, through overload and reconfiguration."""
import random
import time

from tap import cases, note, tag
from links import Live, Stepped
from trees import KINDS, MULTIQUEUE, PACE, expiring

LIVE = ("root", *MULTIQUEUE, "tbf", "htb", "hfsc", "hfsc-rt", "drr", "qfq",
        "ets", "prio", "netem", "netem-dup", "tbf>drr", "tbf>qfq", "tbf>ets",
        "htb>prio", "htb>netem", "hfsc>prio", "hfsc>tbf", "hfsc-rt>htb",
        "mq>htb", "hfsc>prio>tbf")
STEPPED = ("root", "drr", "qfq", "ets", "prio", "drr>qfq", "qfq>prio")


def exercise(link, kind, leaf):
    tree, rng = link.tree, random.Random(kind)
    note(leaf)
    tree.delete()
    tree.add(leaf)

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

    eager = "eager" if kind.startswith(("markflush", "pgreedy")) else ""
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


@tag("sample", where=lambda parents:
     parents in ("root", "taprio", "hfsc>prio>tbf"))
@cases(LIVE)
def test_live(parents):
    link = Live(parents, "pfifo")
    pace = f"rate {PACE}" if parents in ("root", *MULTIQUEUE) else ""
    for kind in KINDS:
        dropped = exercise(link, kind, f"{kind} limit 4 {pace}")
        # With no shaper, every packet leaves as it comes.
        assert dropped or parents in STEPPED and not pace


@tag("sample", where=lambda parents: parents == "qfq")
@cases(STEPPED)
def test_stepped(parents):
    link = Stepped(parents, "pfifo")
    for kind in KINDS:
        assert exercise(link, kind, f"{kind} limit 4")
