# SPDX-License-Identifier: GPL-2.0
"""With `target`, real TCP and floods wait little and starve nobody."""
import queues
from rig import check
from rows import STRICT
from tap import cases, tag

ORDERED = ("markflush", "pgreedy")


@tag("pgreedy", where=lambda name, kind: kind == "pgreedy")
@cases((name, kind) for kind in ORDERED for name in STRICT)
def test_in_strict_order(name, kind):
    scenario, bounds = STRICT[name]
    check(scenario._replace(kind=kind), bounds)


@cases((name, kind) for kind in ORDERED for name in ("tunnel", "marked-flood"))
def test_under_htb_with_no_rate(name, kind):
    scenario, bounds = STRICT[name]
    check(scenario._replace(kind=kind), bounds, queues.ours_under_htb)
