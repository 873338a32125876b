# SPDX-License-Identifier: GPL-2.0
"""markflush's live scoreboard, against the same trace worked out offline.

A trace is a list of packets' values, with None for each chance to send.
"""
import random

import net
from driver import Driver
from stage import DEV, ROOT
from tap import cases, equal

FIGURES = ("delivered", "queued", "optimum", "pfifo")


def admitted(trace, limit):
    """The values that a tail-drop queue takes."""
    length, taken = 0, []
    for value in trace:
        if value is None:
            length = max(length - 1, 0)
        elif length < limit:
            length += 1
            taken.append(value)
    return taken


def optimum(trace, limit):
    """The matroid greedy: dearest first, keep each packet that still fits."""
    kept = {i for i, value in enumerate(trace) if value is None}
    slots = len(kept)
    for i in sorted(set(range(len(trace))) - kept, key=lambda i: -trace[i]):
        trial = [trace[j] for j in sorted(kept | {i})]
        if len(admitted(trial, limit)) == len(trial) - slots:
            kept.add(i)
    return sum(trace[i] or 0 for i in kept)


def bursts(rng, limit, alpha):
    trace = []
    while len(trace) < 400:
        share = rng.choice([0, 0.3, 0.7, 1])
        trace += [alpha if rng.random() < share else 1
                  for _ in range(rng.randint(1, 2 * limit))]
        trace += [None] * rng.randint(0, limit + 2)
    return trace + [None] * limit


def drive(trace):
    """Return the value sent, and the trace cut wherever the queue is empty."""
    driver, delivered, periods = Driver(DEV), 0, [[]]
    for number, value in enumerate(trace, 1):
        step = (driver.enqueue(number, 1 if value == 1 else 2) if value
                else driver.dequeue())
        if not value and step.id:
            delivered += trace[step.id - 1]
        periods[-1].append(value)
        if not step.qlen:
            periods.append([])
    return delivered, periods


def figures():
    board = net.qdisc(DEV)["scoreboard"]
    return [board[name] for name in FIGURES]


@cases((mode, limit, alpha, bound) for mode in ("lazy", "eager")
       for limit, alpha, bound in [(1, 2, 1.25), (5, 1.5, 1.173),
                                   (12, 4, 1.3041), (30, 10, 1.25)])
def test_it_equals_the_offline_figures(mode, limit, alpha, bound):
    net.dummy(DEV, "down")
    net.tc(f"qdisc add {ROOT} markflush limit {limit} alpha {alpha} {mode}")
    trace = bursts(random.Random(limit), limit, alpha)
    delivered, periods = drive(trace)

    # Whenever markflush is empty, its rivals get the time to empty too.
    best = sum(optimum(period, limit) for period in periods)
    pfifo = sum(sum(admitted(period, limit)) for period in periods)
    equal(figures(), [delivered, 0, best, pfifo])
    assert pfifo < optimum(trace, limit) <= best <= bound * delivered

    board = net.qdisc(DEV)["scoreboard"]
    assert abs(board["share"] - delivered / best) < 1e-6, board
    assert abs(board["guaranteed"] - 1 / bound) < 1e-3, board


def test_as_text_with_packets_still_queued():
    net.dummy(DEV, "down")
    net.tc(f"qdisc add {ROOT} markflush limit 4 r 1 eager")
    drive([1, 1, 4, 4, None, 1, 1, 1, 4])
    text = " ".join(net.run(f"tc -s qdisc show dev {DEV}").split())
    assert ("scoreboard: delivered 4 queued 10 optimum 14 pfifo 11"
            " share 100.0% guaranteed 75.0% at r 1.0000") in text, text


@cases([("rate 1tbit eager", [4, 5, 9, 9]), ("limit 9", [0, 5, 5, 5]),
        ("alpha 2", [0, 3, 3, 3]), ("r 2", [0, 5, 5, 5])])
def test_it_restarts_when_the_bound_changes(words, wanted):
    net.dummy(DEV, "down")
    net.tc(f"qdisc add {ROOT} markflush")
    drive([4, None, 1, 4])
    net.tc(f"qdisc change {ROOT} markflush {words}")
    equal(figures(), wanted)
