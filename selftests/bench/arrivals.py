# SPDX-License-Identifier: GPL-2.0
"""Seeded traffic in slots: the link sends one packet a slot.

A trace is a list of (slot, value), and `load` is packets for each slot.
"""
import random

CHEAP, EXPENSIVE = 1, 4
EXPENSIVE_SHARE = 0.3
PACKETS = 50_000
LIMIT = 256

Trace = list[tuple[int, int]]


def value() -> int:
    return EXPENSIVE if random.random() < EXPENSIVE_SHARE else CHEAP


def spread(groups: list[list[tuple[float, int]]], load: float) -> Trace:
    """Start each group at a random time, in a span that gives the load."""
    span = sum(map(len, groups)) / load
    timed = [(start + offset, worth) for group in groups
             for start in [random.uniform(0, span)] for offset, worth in group]
    timed.sort(key=lambda packet: packet[0])
    return [(int(at), worth) for at, worth in timed]


def poisson(load: float) -> Trace:
    return spread([[(0, value())] for _ in range(PACKETS)], load)


def heavy_tailed(load: float) -> Trace:
    """Bursts of Pareto length, shape 1.5 and mean 10, each within a slot."""
    return spread([[(0, value())
                    for _ in range(round(random.paretovariate(1.5) * 10 / 3))]
                   for _ in range(PACKETS // 10)], load)


def bursty(load: float) -> Trace:
    """Bursts of one class, 100 long on average, at four times the link."""
    return spread([[(i / 4, worth)
                    for i in range(1 + int(random.expovariate(1 / 100)))]
                   for _ in range(PACKETS // 100) for worth in [value()]],
                  load)


def worst_case(load: float) -> Trace:
    """markflush's two worst families in turn, as far apart as the load asks.
    In one it flushes in vain, and in the other too late."""
    share = int(LIMIT / 2.2164)
    in_vain = ([(0, CHEAP)] * (LIMIT - share - 1)
               + [(0, EXPENSIVE)] * (share + 1))
    too_late = ([(0, CHEAP)] * LIMIT + [(i, EXPENSIVE) for i in range(share)]
                + [(share, EXPENSIVE)] * LIMIT)
    trace: Trace = []
    while len(trace) < PACKETS:
        for family in in_vain, too_late:
            start = int(len(trace) / load)
            trace += [(start + slot, worth) for slot, worth in family]
    return trace
