# SPDX-License-Identifier: GPL-2.0
"""`target` beside Linux's own queues: rivals.py PLOT.gp

Prints some scenarios as one table, and leaves a plot of one for gnuplot.
"""
import pathlib
import statistics
import sys
from typing import Callable

import queues
import report
import rig
from rows import INGRESS, SHARED
from scenarios import Scenario, Udp

SEEDS = range(1, 9)
SCENARIOS = {name: (SHARED | INGRESS)[name][0]._replace(seconds=10)
             for name in ("tunnel", "video", "one-upload-beside-20",
                          "download-bbr")}
PLOTTED = "tunnel"

Outcomes = dict[str, rig.Outcome]
Curve = list[tuple[float, float]]


def longest_wait(outcome: rig.Outcome) -> Curve:
    return [(at, wait) for at, mbit, wait in outcome.call.series if mbit]


def goodput(outcome: rig.Outcome) -> Curve:
    return [(bins[0][0], sum(mbit for _, mbit, _ in bins))
            for bins in zip(*(fate.series for fate in outcome.fates))]


def video(outcome: rig.Outcome) -> Curve:
    return [(at, mbit) for at, mbit, _ in outcome.others[0].series]


def plot(outcomes: Outcomes) -> str:
    panels: list[tuple[str, str, Callable[[rig.Outcome], Curve]]] = [
        ("the call's longest wait, ms", "set logscale y", longest_wait),
        ("goodput in all, Mbit/s", "unset logscale; unset key", goodput),
        ("goodput of the video, Mbit/s", "set xlabel 'seconds'", video)]
    script = ["""set terminal svg size 920,760 background 'white' noenhanced
        set multiplot layout 3,1 margins 0.07,0.98,0.13,0.95 spacing 0,0.09
        set grid; set key at screen 0.5,0.03 center horizontal maxrows 1"""]
    for title, settings, curve in panels:
        script += [f'set title "{title}" offset 0,-0.6', settings,
                   "plot " + ", ".join(
                       f"'-' with lines lw {3 if i == 0 else 1.3}"
                       f" lt {i + 1 + (i > 3)} title '{name}'"
                       for i, name in enumerate(outcomes))]
        for outcome in outcomes.values():
            script += [f"{x} {y:.2f}" for x, y in curve(outcome)] + ["e"]
    return "\n".join(script) + "\n"


def figures(outcome: rig.Outcome) -> dict[str, float]:
    """Of a video the loss, and else the first flow's rate."""
    first = outcome.others[0]
    return {"call's median wait, ms": outcome.call.median,
            "call's 99th percentile, ms": outcome.call.p99,
            "use, %": 100 * outcome.use,
            **({"video lost, %": 100 * first.loss}
               if isinstance(first.flow, Udp) else
               {"first flow, Mbit/s": first.mbit})}


def summary(outcomes: list[rig.Outcome]) -> dict[str, str]:
    rows, cells = list(map(figures, outcomes)), {}
    for heading in rows[0]:
        found = [row[heading] for row in rows]
        worst = min if heading.startswith(("use", "first")) else max
        cells[heading] = f"{statistics.fmean(found):.1f} ({worst(found):.1f})"
    return cells


def entrants(name: str) -> dict[str, tuple[Scenario, queues.Queue]]:
    scenario = SCENARIOS[name]
    found = {"markflush": (scenario, queues.ours),
             "cake": (scenario, queues.cake),
             "fq_codel": (scenario, queues.fq_codel)}
    if scenario.tunnel:
        found["gred"] = (scenario, queues.gred)
        found["cake, window 1024"] = (scenario._replace(window=1024),
                                      queues.cake)
    return found


def main() -> None:
    print(f"Means over {len(SEEDS)} seeds, with the worst seed in brackets.")
    for name in SCENARIOS:
        results = {label: [rig.play(*entrant, seed) for seed in SEEDS]
                   for label, entrant in entrants(name).items()}
        rows = {label: summary(found) for label, found in results.items()}
        report.table(f"{name}:", ["qdisc", *rows["markflush"]],
                     ([label, *row.values()] for label, row in rows.items()))
        if name == PLOTTED:
            pathlib.Path(sys.argv[1]).write_text(plot(
                {label: found[0] for label, found in results.items()}))


if __name__ == "__main__":
    main()
