# SPDX-License-Identifier: GPL-2.0
"""Slow and obvious versions of what the command works out."""
import random
from typing import NamedTuple, Sequence

Slots = Sequence[Sequence[int]]


def bursts(seed: int, slots: int, values: Sequence[int],
           most: int) -> list[list[int]]:
    """Arrivals for each slot. The first has some, as a trace starts there."""
    rng = random.Random(seed)
    return [rng.choices(values, k=rng.randint(1, most))
            if not slot or rng.random() < 2.5 / (most + 1) else []
            for slot in range(slots)]


def optimum(slots: Slots, limit: int, ports: int = 0) -> int:
    """Try every subset. With ports, each arrival is a port's, and worth 1."""
    schedules = [((0,) * (ports or 1), 0)]
    for arrivals in slots:
        for arrival in arrivals:
            port, worth = (arrival, 1) if ports else (0, arrival)
            schedules += [
                (held[:port] + (held[port] + 1,) + held[port + 1:],
                 value + worth)
                for held, value in schedules if sum(held) < limit]
        # Schedules that have come to the same pass need trying only once.
        schedules = list({(tuple(max(n - 1, 0) for n in held), value)
                          for held, value in schedules})
    return max(value for _, value in schedules)


class Packet(NamedTuple):
    number: int
    us: int
    size: int
    value: int


def baseline(kind: str, packets: Sequence[Packet],
             limit: int) -> list[tuple[Packet, int]]:
    """Each packet sent and when, on a link of one byte a microsecond."""
    queue: list[Packet] = []
    sent = []
    busy = 0
    for now in range(packets[-1].us + sum(p.size for p in packets)):
        for packet in (p for p in packets if p.us == now):
            queue.append(packet)
            if kind == "priority":
                queue.sort(key=lambda p: -p.value)
            if len(queue) > limit:
                queue.pop(0 if kind == "head-drop" else -1)
        if queue and not busy:
            sent.append((queue.pop(0), now))
            busy = sent[-1][0].size
        busy = max(busy - 1, 0)
    return sent
