# SPDX-License-Identifier: GPL-2.0
"""How fast replay is, and how its time and memory grow with the file.

Times are CPU time, reading the file included, and the better of two runs.
The speed is the mean over the seeds, and comes with the worst seed's.
"""
import random
import resource
import statistics
import struct
import subprocess
import sys
from typing import Callable, NamedTuple

import captures
from command import path

SHORT, LONG, RUNS = 200_000, 2_000_000, 2
SEEDS = range(1, 11)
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


def write(name: str, count: int, seed: int, head: bytes,
          row: Callable[[int, int, int], bytes]) -> str:
    rng = random.Random(seed)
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


def best(file: str, options: list[str]) -> Cost:
    return min(measure(file, options) for _ in range(RUNS))


def report(label: str, costs: list[list[Cost]], qdiscs: int) -> bool:
    """For each seed, costs has those of the short and of the long file."""
    speeds = [qdiscs * LONG / long.seconds / 1e6 for _, long in costs]
    short, long = (Cost(statistics.fmean(c.seconds for c in of_one_length),
                        max(c.kib for c in of_one_length))
                   for of_one_length in zip(*costs))
    mpps = statistics.fmean(speeds)
    time, memory = long.seconds / short.seconds, long.kib / short.kib
    met = mpps >= LEAST_MPPS and time <= MOST_TIME and memory <= MOST_MEMORY
    print(f"{label:<28}{mpps:>8.1f}{min(speeds):>8.1f}{time:>8.1f}"
          f"{memory:>10.2f}{long.kib:>8}" + "  MISSED" * (not met), flush=True)
    return met


def main() -> int:
    print(f"Millions of packets a second per qdisc (at least {LEAST_MPPS});"
          f" the growth in time (at most\n{MOST_TIME}) and in memory from"
          f" {SHORT} to {LONG} packets.\n")
    print(f"{'':<28}{'Mpps':>8}{'worst':>8}{'time x':>8}{'memory x':>10}"
          f"{'KiB':>8}")
    lines = [(f"{qdisc} alone", ["--no-baselines", "--qdisc", qdisc], 1)
             for qdisc in QDISCS]
    lines.append(("six, optimum and plot",
                  ["--slot", "750", "--svg", path("plot")], 6))
    met = []
    for name, head, row in (("pcap", captures.pcap([]), pcap_row),
                            ("csv", b"time,bytes,value\n", csv_row)):
        costs = []
        for seed in SEEDS:
            files = [write(name, count, seed, head, row)
                     for count in (SHORT, LONG)]
            costs.append([[best(file, options) for file in files]
                          for _, options, _ in lines])
        met += [report(f"{name}, {label}", [of[i] for of in costs], qdiscs)
                for i, (label, _, qdiscs) in enumerate(lines)]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
