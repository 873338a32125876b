# SPDX-License-Identifier: GPL-2.0
"""`target` beside Linux's own queues: rivals.py PLOT.gp

Prints every scenario as one table, and leaves a plot of one for gnuplot.
"""
import pathlib
import sys
from typing import Callable

import queues
import report
import rig
from scenarios import ROWS, Scenario

PLOTTED = "tunnel"
WINDOWS = (64, 128, 256, 512, 1024, 2048, 4096)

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


def play(name: str, scenario: Scenario, queue: queues.Queue) -> rig.Outcome:
    outcome = rig.play(scenario, queue)
    print(f"== {name}:", " | ".join(outcome.cells().values()), file=sys.stderr)
    return outcome


def more_tunnels() -> dict[str, Outcomes]:
    """Encrypted before the router; and cake, until the window is enough."""
    scenario, _ = ROWS["tunnel"]
    name = "tunnel from elsewhere"
    results = {name: {scenario.kind: play(
        name, scenario._replace(tunnel="sender"), queues.ours())}}
    for window in WINDOWS:
        name = f"tunnel, window {window}"
        outcome = play(name, scenario._replace(window=window), queues.cake)
        results[name] = {"cake": outcome}
        if not outcome.lost_to_window:
            break
    return results


def main() -> int:
    results = more_tunnels()
    for name, (scenario, _) in ROWS.items():
        entrants = {scenario.kind: queues.ours(), **queues.RIVALS}
        results[name] = {label: play(f"{name}: {label}", scenario, queue)
                         for label, queue in entrants.items()}
        if name == PLOTTED:
            pathlib.Path(sys.argv[1]).write_text(plot(results[name]))

    rows = [{"scenario": name, "qdisc": label, **outcome.cells()}
            for name, outcomes in results.items()
            for label, outcome in outcomes.items()]
    report.table("On a router; the wait is the median / the 99th percentile:",
                 list(rows[0]), (list(row.values()) for row in rows))

    misses = [f"{name}: {miss}" for name, (scenario, bounds) in ROWS.items()
              for miss in results[name][scenario.kind].misses(bounds)]
    report.target("; ".join(["bounds not kept", *misses]), len(misses), 0)
    return report.status()


if __name__ == "__main__":
    sys.exit(main())
