# SPDX-License-Identifier: GPL-2.0
"""Every tree of up to three parents, with every kind as its leaf.

After each burst, every count of every qdisc must come to 0 unaided. That finds
a stall, and also a miscount, which never goes away.
"""
import itertools
import random

import bursts
import links
import trees
from tap import cases, note, tag
from trees import TARGET, Tc, Tree

INNER = ("tbf", "htb", "hfsc", "hfsc-rt", "drr", "qfq", "ets", "prio", "red",
         "netem")
TOP = INNER + trees.MULTIQUEUE

# Between them they drop in every way: refusal, push-out of one and of several,
# flush, expiry at either end, and signal.
LEAVES = ("markflush limit 1",
          "markflush limit 2",
          "markflush limit 9 eager",
          "markflush memlimit {memory} delay 8ms",
          f"markflush {TARGET}",
          "pgreedy limit 2",
          "pgreedy limit 9 eager memlimit {memory} delay 8ms",
          f"pgreedy {TARGET}",
          "grq limit 2",
          "grq memlimit {memory} deadline 8ms drain 10gbit",
          "harmonic limit 3")
SCRIPTS = 16


def below(top, depth):
    return [(top, *rest) for rest in itertools.product(INNER, repeat=depth)]


def paced(parents):
    """The tree, and the leaf's options, that make a backlog."""
    above_qfq = itertools.takewhile(lambda name: name != "qfq", parents)
    if any(name in trees.SHAPERS for name in above_qfq):
        return parents, ""
    if "qfq" not in parents:
        return parents, f" rate {trees.PACE}"
    # Nothing below qfq may wait, so an htb stands in for a slow device.
    top = parents[0] in trees.MULTIQUEUE
    return (*parents[:top], "htb", *parents[top:]), ""


def faults(tc, player, parents, leaves):
    rng = random.Random(str(parents))
    built, pace = paced(parents)
    tree = None
    for leaf in leaves:
        leaf = leaf.format(memory=rng.randrange(3000, 7000)) + pace
        if tree:
            tree.swap(leaf)
        else:
            tree = Tree(">".join(built), leaf, tc=tc)
        outcome = player.play(tree.leaf, bursts.script(rng.randrange(SCRIPTS)))
        if outcome.stuck or not outcome.sent or not outcome.dropped:
            yield f"{'>'.join(built)} > {leaf}: {outcome}: {tree}"
            tree.remove()
            tree = None
    if tree:
        tree.remove()


def survive(forest, leaves=LEAVES):
    tc, player = Tc(), bursts.Player(links.device(queues=2))
    found = [fault for parents in forest
             for fault in faults(tc, player, parents, leaves)]
    note(f"{len(forest)} trees, {len(leaves)} leaves in each")
    assert not found, "\n".join(found)


@tag("quick")
@cases(("hfsc>prio>qfq", "hfsc>tbf>qfq", "hfsc>prio>tbf", "hfsc>drr>tbf"))
def test_hfsc_above_a_parent_that_counts_late(parents):
    survive([tuple(parents.split(">"))])


@tag("quick")
def test_one_parent():
    survive([(top,) for top in TOP])


def test_two_parents():
    survive([tree for top in TOP for tree in below(top, 1)])


@tag("slow")
@cases(TOP)
def test_three_parents(top):
    survive(below(top, 2))


@tag("quick", where=lambda depth, _: depth <= 3)
@cases(((2, 12), (3, 12), (4, 60), (6, 60)))
def test_a_sample(depth, count):
    rng = random.Random(depth)
    survive([(rng.choice(TOP), *rng.choices(INNER, k=depth - 1))
             for _ in range(count)])
