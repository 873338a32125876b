# SPDX-License-Identifier: GPL-2.0
"""What each qdisc delivers, beside the optimum: benefit.py FOLDER.

This runs on the host. It makes the traces, has a guest play them slot by slot
through the loaded qdiscs, and leaves two plots in the folder. Every figure is
the mean over the seeds, and comes with that of the worst seed.
"""
import json
import pathlib
import random
import statistics
import subprocess
import sys
import tempfile
from typing import NamedTuple

import arrivals
import report
import steps
from arrivals import CHEAP, EXPENSIVE, LIMIT, Trace

SIZE = 1000
SEEDS = range(1, 21)
LOADS = (0.5, 0.75, 0.95, 1.1, 1.25, 1.5, 2.0)
TRAFFIC = {"Poisson": arrivals.poisson, "bursty": arrivals.bursty,
           "heavy-tailed": arrivals.heavy_tailed,
           "worst-case": arrivals.worst_case}
ADD = "qdisc add dev d0 root "


def gred(share: float) -> list[str]:
    """WRED on one queue, with the quickest average that tc allows: cheap
    packets are refused from this share of the limit, expensive ones never."""
    def virtual_queue(value: int, start: int) -> str:
        return (f"qdisc change dev d0 root gred vq {value} prio 1"
                f" limit {LIMIT * SIZE} min {start * SIZE}"
                f" max {(start + 8) * SIZE} avpkt {SIZE} burst {start + 1}"
                " probability 0.99 bandwidth 10gbit")
    return [ADD + f"gred setup vqs {EXPENSIVE + 1} default {CHEAP} grio",
            virtual_queue(CHEAP, int(share * LIMIT)),
            virtual_queue(EXPENSIVE, LIMIT)]


# Of several entries with one name, the best on each trace counts.
QDISCS = [(name, [ADD + f"{name} limit {LIMIT}"])
          for name in ("markflush", "markflush eager", "pgreedy", "pfifo",
                       "pfifo_head_drop", "skbprio")
          ] + [("gred", gred(share)) for share in (0.2, 0.4, 0.6, 0.8, 0.9)]


class Result(NamedTuple):
    share: float  # of the optimum
    cheap_lost: float
    expensive_lost: float
    overtaken: float
    delay: float  # the mean, in slots


# By traffic and load, then by qdisc, a result for each seed.
Results = dict[tuple[str, float], dict[str, list[Result]]]


def mean_and_worst(runs: list[Result], field: str) -> tuple[float, float]:
    figures = [getattr(run, field) for run in runs]
    return (statistics.fmean(figures),
            min(figures) if field == "share" else max(figures))


class Stream:
    """A trace as steps for the driver, and the slot and value of each step."""

    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        self.steps: Trace = []
        slot = 0
        for arrival in trace + [(trace[-1][0] + LIMIT, 0)]:
            self.steps += [(s, 0) for s in range(slot, arrival[0])] + [arrival]
            slot = arrival[0]

    def encode(self) -> bytes:
        return b"".join(steps.offer(value) for _, value in self.steps)

    def optimum(self, csv: pathlib.Path) -> float:
        csv.write_text("time,bytes,value\n" + "".join(
            f"{slot / 1000:.3f},{SIZE},{value}\n"
            for slot, value in self.trace))
        best = json.loads(subprocess.check_output(
            ["tools/markflush", "replay", csv, "--rate", "8mbit", "--limit",
             str(LIMIT), "--slot", str(SIZE), "--json"]))["optimum"]
        assert best["exact"]
        return float(best["delivered"])

    def judge(self, played: bytes, optimum: float) -> Result:
        sent = {CHEAP: 0, EXPENSIVE: 0}
        waited = overtaken = latest = 0
        for (slot, _), source in zip(self.steps, steps.sent(played)):
            if source:
                came, value = self.steps[source - 1]
                sent[value] += 1
                waited += slot - came
                overtaken += source < latest
                latest = max(latest, source)
        dear = sum(value == EXPENSIVE for _, value in self.trace)
        count = sum(sent.values())
        return Result(sum(v * n for v, n in sent.items()) / optimum,
                      1 - sent[CHEAP] / (len(self.trace) - dear),
                      1 - sent[EXPENSIVE] / dear, overtaken / count,
                      waited / count)


def measure(work: pathlib.Path, seed: int, results: Results) -> None:
    streams = {}
    for name, make in TRAFFIC.items():
        # Nothing in this traffic is random, so one seed tells all.
        if make is arrivals.worst_case and seed != SEEDS[0]:
            continue
        for load in LOADS:
            random.seed(seed)
            streams[name, load] = Stream(make(load))
    paths = [work / f"stream{s}" for s in range(len(streams))]
    for path, stream in zip(paths, streams.values()):
        path.write_bytes(stream.encode())
    (work / "plan").write_text(json.dumps({
        "limit": LIMIT, "size": SIZE, "streams": list(map(str, paths)),
        "qdiscs": [commands for _, commands in QDISCS]}))
    subprocess.run(["selftests/vm/run.sh", "--cpus", "1", "--output", work,
                    "selftests/lib/launch.py", "selftests/bench/play.py",
                    work / "plan"], check=True)

    for s, (case, stream) in enumerate(streams.items()):
        optimum = stream.optimum(work / "trace.csv")
        best: dict[str, Result] = {}
        for q, (name, _) in enumerate(QDISCS):
            found = stream.judge((work / f"{q}.{s}").read_bytes(), optimum)
            best[name] = max(found, best.get(name, found))
        for name, found in best.items():
            results.setdefault(case, {}).setdefault(name, []).append(found)


def plot(results: Results, path: pathlib.Path, title: str, field: str,
         scale: float) -> None:
    """A line joins the means, and a bar runs from each to the worst seed."""
    script = ["""set terminal svg size 920,760 background 'white' noenhanced
        set multiplot layout 2,2 margins 0.08,0.98,0.17,0.94 spacing 0.07,0.15
        set grid; set xrange [0.45:2.05]
        set xlabel 'offered load / link rate'
        set key at screen 0.5,0.054 center horizontal maxrows 2"""]
    for traffic in TRAFFIC:
        names = list(results[traffic, LOADS[0]])
        script += [f"set title '{traffic}: {title}'",
                   "plot " + ", ".join(
                       f"'-' with yerrorlines lw {3 if i == 0 else 1.3}"
                       f" lt {i + 1 + (i > 3)} ps 0.7 title '{name}'"
                       for i, name in enumerate(names))]
        for name in names:
            for load in LOADS:
                mean, worst = (scale * figure for figure in mean_and_worst(
                    results[traffic, load][name], field))
                script.append(f"{load} {mean} {mean} {worst}")
            script.append("e")
        script.append("unset key")
    path.write_bytes(subprocess.check_output(
        "gnuplot", input="\n".join(script).encode()))


def cell(runs: list[Result], field: str) -> str:
    form = ".0f" if field == "delay" else ".1%"
    mean, worst = mean_and_worst(runs, field)
    return f"{mean:{form}} ({worst:{form}})"


def present(results: Results, folder: pathlib.Path) -> None:
    plot(results, folder / "value.svg", "value, % of optimum", "share", 100)
    plot(results, folder / "delay.svg", "mean delay in slots", "delay", 1)

    print(f"Means over {len(SEEDS)} seeds, with the worst seed in brackets.")
    for (traffic, load), found in results.items():
        report.table(
            f"{traffic} traffic at load {load}:",
            ["qdisc", "of the optimum", "cheap lost", "expensive lost",
             "out of order", "mean delay, slots"],
            ([name, *(cell(runs, field) for field in Result._fields)]
             for name, runs in found.items()))
    means, worsts = zip(*(
        mean_and_worst(results["heavy-tailed", load]["markflush"], "share")
        for load in LOADS))
    report.target("markflush's mean shortfall on heavy-tailed traffic, in"
                  f" percent (worst seed {100 * (1 - min(worsts)):.2f})",
                  100 * (1 - min(means)), 1)
    report.target("markflush's loss on Poisson traffic at 95% load, with the"
                  " worst seed",
                  max(run.cheap_lost + run.expensive_lost
                      for run in results["Poisson", 0.95]["markflush"]), 0)


def main() -> int:
    folder = pathlib.Path(sys.argv[1]).resolve()
    results: Results = {}
    for seed in SEEDS:
        print(f"== seed {seed} of {len(SEEDS)}", file=sys.stderr)
        with tempfile.TemporaryDirectory(dir=folder) as work:
            measure(pathlib.Path(work), seed, results)
    present(results, folder)
    return report.status()


if __name__ == "__main__":
    sys.exit(main())
