# SPDX-License-Identifier: GPL-2.0
"""Short bursts that each drain, and bursts.c to send them.

A parent loses track of a class when the queue is nearly empty, so the bursts
that matter have two or three packets.
"""
import functools
import itertools
import random
import subprocess
from typing import NamedTuple

import links

CHEAP, DEAR = 1, 40
_SMALL, _FULL = links.udp(64), links.udp(1514)
_SPLIT = links.gso(3, 1400)  # by a tbf too
_FRAMES = [*map(links.udp, links.SIZES), _SPLIT, links.gso(3, 200),
           links.gso(6, 900), *links.CONTROL]
# A class id leads to a sibling, or to the leaf where that level has none.
_PRIORITIES = [CHEAP, DEAR] * 4 + [5] + [n << 16 | 2 for n in range(1, 5)]

Burst = list[tuple[bytes, int]]


def _words(burst: Burst) -> str:
    return "".join(f" {_FRAMES.index(frame)},{priority}"
                   for frame, priority in burst) + "."


@functools.cache
def script(seed: int) -> str:
    """Each burst opens with a packet that uses up the shaper's credit."""
    rng = random.Random(seed)
    bursts = [[(_SMALL, first), (frame, second)]
              for first, second in itertools.product((CHEAP, DEAR), repeat=2)
              for frame in (rng.choice((_SMALL, _FULL)), _SPLIT)]
    bursts += [[(rng.choice(_FRAMES), rng.choice(_PRIORITIES))
                for _ in range(length)] for length in (3, 5, 8)]
    # A queue that stands for long enough to earn signals and to expire, even
    # if the kernel is slow to send it and netem's slots hand it over in parts.
    bursts += [[(_FULL, CHEAP)] * 20 + [(_FULL, DEAR)]]
    return "".join(_words([(_FULL, CHEAP), *burst]) for burst in bursts)


class Outcome(NamedTuple):
    stuck: str  # the burst that did not drain, if any
    sent: int
    dropped: int


class Player:
    def __init__(self, dev: str) -> None:
        self._process = subprocess.Popen(
            ["build/bursts", dev], text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        for frame in _FRAMES:
            self._say(f"frame {frame.hex()}")

    def _say(self, line: str) -> None:
        assert self._process.stdin
        self._process.stdin.write(line + "\n")
        self._process.stdin.flush()

    def play(self, leaf: str, bursts: str) -> Outcome:
        """`leaf` is the handle whose counters are wanted."""
        assert self._process.stdout
        self._say(f"play {leaf}{bursts}")
        drained, sent, dropped = map(
            int, self._process.stdout.readline().split())
        return Outcome(bursts.split(".")[drained], sent, dropped)

    def __del__(self) -> None:
        self._process.communicate()
