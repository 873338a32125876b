# SPDX-License-Identifier: GPL-2.0
"""Two CPUs, each driving a port flat out: in one pool, and in a pool each.

It needs two CPUs that really run at once, so it uses the real clock, and
without KVM the time is the emulator's. Only the ratio means anything.
"""
import os
from concurrent.futures import ThreadPoolExecutor

import net
import report
import steps
from driver import Driver

SLOTS = 1_000_000
LIMIT = 256


def drive(cpu: int) -> float:
    os.sched_setaffinity(0, {cpu})
    stream = bytearray((steps.offer(1) * 2 + steps.send()) * SLOTS)
    return Driver(f"d{cpu}").play(stream, LIMIT)


def cost(pools: tuple[int, int]) -> float:
    net.tc(*(f"qdisc add dev d{cpu} root harmonic pool {pool} ports 2"
             for cpu, pool in enumerate(pools)))
    with ThreadPoolExecutor() as threads:
        found = sum(threads.map(drive, (0, 1)))
    net.tc("qdisc del dev d0 root", "qdisc del dev d1 root")
    return found


def main() -> None:
    net.dummy("d0", "")
    net.dummy("d1", "")
    ratios = sorted(cost((0, 0)) / cost((0, 1)) for _ in range(5))
    report.table("Two CPUs in one pool, as a multiple of a pool each:",
                 ["of five runs", "least", "median", "most"],
                 [["time for each packet",
                   *(f"{ratio:.2f}" for ratio in ratios[::2])]])


if __name__ == "__main__":
    main()
