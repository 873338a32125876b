# SPDX-License-Identifier: GPL-2.0
"""How fast replay is, and how its time and memory grow with the file.

Times are CPU time, reading the file included, and the best of several runs.
"""
import random
import resource
import struct
import subprocess
import sys
from typing import Callable, NamedTuple

import captures
from command import path

SHORT, LONG, RUNS = 200_000, 2_000_000, 5
QDISCS = ("pfifo", "head-drop", "priority", "markflush", "pgreedy", "grq",
          "harmonic")
LEAST_MPPS, MOST_TIME, MOST_MEMORY = 5, 12, 1.1

# A packet every microsecond overloads the link by a half.
RATE = "4gbit"
SIZES = (64, 64, 576, 1500, 1500)
DSCPS = (0, 0, 0, 8, 34, 46)


class Cost(NamedTuple):
    seconds: float
    kib: int


def write(name: str, count: int, head: bytes,
          row: Callable[[int, int, int], bytes]) -> str:
    rng = random.Random(1)
    with open(path(f"{count}.{name}"), "wb") as file:
        file.write(head)
        file.writelines(map(row, range(count), rng.choices(SIZES, k=count),
                            rng.choices(DSCPS, k=count)))
        return file.name


def pcap_row(us: int, size: int, dscp: int) -> bytes:
    return (struct.pack("<4I", us // 10**6, us % 10**6, 18, size + 14)
            + struct.pack("!12xHBBH", 0x800, 0x45, dscp << 2, size))


def csv_row(us: int, size: int, dscp: int) -> bytes:
    return b"%.6f,%d,%d\n" % (us / 1e6, size, dscp)


def measure(file: str, options: list[str]) -> Cost:
    """GNU time is small, so the peak that it reports is the command's own."""
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    start = used()
    done = subprocess.run(["time", "-f", "%M", "tools/markflush", "replay",
                           file, "--rate", RATE] + options,
                          capture_output=True, check=True)
    return Cost(used() - start, int(done.stderr))


def report(label: str, files: list[str], options: list[str],
           qdiscs: int = 1) -> bool:
    runs = [[measure(file, options) for file in files] for _ in range(RUNS)]
    short, long = (Cost(min(c.seconds for c in costs),
                        max(c.kib for c in costs))
                   for costs in zip(*runs))
    mpps = qdiscs * LONG / long.seconds / 1e6
    time, memory = long.seconds / short.seconds, long.kib / short.kib
    met = mpps >= LEAST_MPPS and time <= MOST_TIME and memory <= MOST_MEMORY
    print(f"{label:<28}{mpps:>10.1f}{time:>10.1f}{memory:>10.2f}{long.kib:>8}"
          + "  MISSED" * (not met), flush=True)
    return met


def main() -> int:
    print(f"Millions of packets a second per qdisc (at least {LEAST_MPPS});"
          f" the growth in time (at most\n{MOST_TIME}) and in memory from"
          f" {SHORT} to {LONG} packets.\n")
    print(f"{'':<28}{'Mpps':>10}{'time x':>10}{'memory x':>10}{'KiB':>8}")
    met = []
    for name, head, row in (("pcap", captures.pcap([]), pcap_row),
                            ("csv", b"time,bytes,value\n", csv_row)):
        files = [write(name, count, head, row) for count in (SHORT, LONG)]
        met += [report(f"{name}, {qdisc} alone", files,
                       ["--no-baselines", "--qdisc", qdisc])
                for qdisc in QDISCS]
        met.append(report(f"{name}, six, optimum and plot", files,
                          ["--slot", "750", "--svg", path("plot")], 6))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
