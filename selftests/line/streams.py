# SPDX-License-Identifier: GPL-2.0
"""Several streams at once, and the qdiscs that must bear them."""
import random
from collections import Counter
from typing import Callable, TypeVar

import traffic

T = TypeVar("T")

QDISCS = ("markflush", "markflush target 5ms", "pgreedy", "pgreedy target 5ms",
          "grq")


def per_second(kbit: float, frame: bytes) -> float:
    return kbit * 125 / len(frame)


def play(send: Callable[[T], object], rates: dict[T, float],
         seconds: float) -> Counter[T]:
    """Send each item so many times a second, at any moment of its turn, so
    that no stream keeps step with the link. Returns how often each went."""
    dice = random.Random(1)
    plan = sorted((((turn + dice.random()) / rate, item)
                   for item, rate in rates.items()
                   for turn in range(int(rate * seconds))),
                  key=lambda event: event[0])
    for number in traffic.on_time(at for at, _ in plan):
        send(plan[number][1])
    return Counter(item for _, item in plan)
