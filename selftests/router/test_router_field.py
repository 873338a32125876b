# SPDX-License-Identifier: GPL-2.0
"""What users have met, and other rates, round trips and kinds of TCP."""
from rig import check
from rows import FIELD, VARIATIONS, loose_bounds
from scenarios import Bounds, Scenario, Udp
from tap import cases, note


@cases(FIELD)
def test_in_the_field(name):
    check(*FIELD[name])


def test_of_twelve_equal_tiers_the_cheapest_pay():
    values = " ".join(f"value {16 + i}={4 << i}" for i in range(12))
    flows = tuple(Udp(16 + i, 1.8) for i in range(12))
    outcome = check(Scenario(flows, kind="pgreedy", options=values),
                    Bounds(20, 160))
    losses = [fate.loss for fate in outcome.others]
    note(" ".join(f"{loss:.1%}" for loss in losses))
    assert sum(losses[:6]) > 4 * sum(losses[6:])
    # The drop tier climbs while the cheaper ones are held down. Now and then
    # it reaches the tenth, which loses 0 to 2%, depending on the seed.
    assert losses[9] < min(losses[:3]) / 10 and max(losses[10:]) < 0.005


@cases(VARIATIONS)
def test_a_variation(name):
    check(VARIATIONS[name], loose_bounds(VARIATIONS[name]))
