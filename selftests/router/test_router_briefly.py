# SPDX-License-Identifier: GPL-2.0
"""A few seconds of some scenarios, for every kernel."""
import net
from rig import check
from rows import STRICT, loose_bounds
from tap import cases, equal


@cases([("ecn", False), ("tunnel", False), ("marked-flood", False),
        ("ladder", True), ("cheap-flood", True)])
def test_briefly(name, shared):
    scenario = STRICT[name][0].at(10)._replace(warm_up=2, seconds=3)
    bounds = loose_bounds(scenario)
    # Three seconds are a small sample. A full queue would last 310 ms.
    outcome = check(scenario.shared() if shared else scenario, bounds._replace(
        median_ms=2 if shared else 35, p99_ms=100,
        losses=tuple(4 * loss for loss in bounds.losses)))
    stats = outcome.stats
    equal(any(row["marked"] for row in net.rows(stats).values()), scenario.ecn)
    equal(stats["express"] > 0, shared)
