# SPDX-License-Identifier: GPL-2.0
"""The kernel memory that a qdisc takes, apart from the packets themselves.

It is the growth of all that cannot be reclaimed, so it includes the core's
struct Qdisc and what the allocator rounds up.
"""
import re
import sys
import time

import net
import report

INSTANCES = 4096
LARGE = 1 << 20


def pinned() -> int:
    time.sleep(2)  # qdiscs are freed after a grace period
    net.sysctl("vm.stat_refresh", 1)
    with open("/proc/meminfo") as file:
        return 1024 * sum(map(int, re.findall(
            r"(?:SUnreclaim|VmallocUsed|Percpu): +(\d+)", file.read())))


def growth(*commands: str) -> int:
    before = pinned()
    net.tc(*commands)
    return pinned() - before


def idle(kind: str) -> float:
    """Under mq, one device carries all the instances. None is deleted, so that
    the next kind finds no slab half empty."""
    net.dummy(kind, f"numtxqueues {INSTANCES}")
    net.tc(f"qdisc add dev {kind} root handle 1: mq")
    held = growth(*(f"qdisc add dev {kind} parent 1:{i + 1:x} {kind}"
                    for i in range(INSTANCES)))
    return held / INSTANCES


def per_packet(kind: str) -> float:
    """Nothing is allocated on arrival, so it is all set aside by `limit`."""
    dev = net.dummy("big-" + kind, "")
    pool = "pool 1" if kind == "harmonic" else ""
    return growth(f"qdisc add dev {dev} root {kind} {pool} limit {LARGE}"
                  ) / LARGE


def main() -> int:
    found = {kind: (idle(kind), per_packet(kind)) for kind in net.KINDS}
    report.table("Memory, in bytes:", ["qdisc", "idle, at limit 256",
                                       "for each packet of limit"],
                 ([kind, f"{fixed:.0f}", f"{each:.1f}"]
                  for kind, (fixed, each) in found.items()))
    for kind in "markflush", "harmonic":
        report.target(f"an idle {kind}", found[kind][0], 2047)
    for kind, (_, each) in found.items():
        report.target(f"{kind}, for each packet", each, 64)
    return report.status()


if __name__ == "__main__":
    sys.exit(main())
