# SPDX-License-Identifier: GPL-2.0
"""With `target`, real TCP and floods wait little and starve nobody."""
import net
import queues
import rig
from scenarios import (AF41, ROWS, VARIATIONS, Bounds, Scenario, Udp,
                       loose_bounds)
from tap import cases, equal, note

SEEDS = ("seed 1", "seed 2", "seed 3")


def check(scenario, bounds, queue=queues.ours(), seed=SEEDS[0]):
    """The seed fixes the traffic, but not ports or hash keys, and TCP makes
    much of those. So a run that misses is shown, and played once more."""
    for _ in range(2):
        outcome = rig.play(scenario, queue, SEEDS.index(seed) + 1)
        note(", ".join(f"{name} {cell}" for name, cell
                       in outcome.cells().items() if cell != "-"))
        if not outcome.misses(bounds):
            break
        note(outcome.misses(bounds))
    equal(outcome.misses(bounds), [])
    return outcome


@cases(("ecn", "tunnel", "marked-flood", "ladder"))
def test_briefly(name):
    scenario, bounds = ROWS[name]
    scenario = scenario.at(10)._replace(settle=2, seconds=3)
    # Three seconds are a small sample. A full queue would last 310 ms.
    outcome = check(scenario, loose_bounds(scenario)._replace(
        median_ms=35, p99_ms=100,
        video_loss=min(4 * bounds.video_loss, 1)))
    marked = sum(row["marked"] for row in net.rows(outcome.qdiscs[0]).values())
    equal(marked > 0, scenario.ecn)


def test_briefly_a_call_loses_nothing_as_a_flood_of_its_tier_begins():
    check(Scenario((Udp(AF41, 3),), mbit=2, settle=0, seconds=2),
          Bounds(50, 500, call_loss=0))


@cases((name, seed) for seed in SEEDS for name in ROWS)
def test_as_the_root(name, seed):
    check(*ROWS[name], seed=seed)


@cases((name, seed) for seed in SEEDS for name in ("tunnel", "marked-flood"))
def test_under_htb_with_no_rate(name, seed):
    check(*ROWS[name], queues.ours_under_htb, seed)


@cases(VARIATIONS)
def test_a_variation(name):
    check(VARIATIONS[name], loose_bounds(VARIATIONS[name]))
