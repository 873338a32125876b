# SPDX-License-Identifier: GPL-2.0
"""With `order flow`, nothing overtakes inside a real tunnel, though the marks
and the hashes from before encryption say that some packets are sparse."""
import queues
import rig
from scenarios import AF41, BE, Scenario, Udp, tcp
from tap import cases, equal


@cases(("router", "sender", "udp", "gre", "wireguard"))
def test_a_call_waits_its_turn_in(tunnel):
    outcome = rig.play(Scenario(
        (Udp(AF41, 0.5, 1200), Udp(BE, 0.5, 1200, mixed=2), *tcp(2)), mbit=4,
        warm_up=0, seconds=3, tunnel=tunnel).shared(), queues.ours)
    equal((outcome.out_of_order, outcome.lost_to_window), (0, 0))
    assert outcome.call.median > 3 and outcome.use > 0.6, outcome.cells()
