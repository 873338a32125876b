# SPDX-License-Identifier: GPL-2.0
"""Plays a scenario through a queue on a router. Needs the virtual clock.

The whole round trip is on the way back, so that a datagram's time from sender
to receiver is its wait in the queue.
"""
import json
from typing import Any, NamedTuple, Optional

import net
import tunnel
from queues import Queue
from scenarios import (AF41, CALL, EXPENSIVE, PROBE, Bounds, Flow, Scenario,
                       Tcp, Udp)


class Fate(NamedTuple):
    """Of one flow. TCP has only the first three."""
    flow: Flow
    mbit: float
    series: list[list[float]]  # of seconds, Mbit/s and the longest wait in ms
    offered: int
    delivered: int
    overtaken: int
    median: float
    p99: float

    @property
    def loss(self) -> float:
        return (self.offered - self.delivered) / self.offered


class Outcome(NamedTuple):
    scenario: Scenario
    call: Fate
    probe: Fate
    others: list[Fate]
    lost_to_window: int
    qdiscs: list[dict[str, Any]]

    @property
    def fates(self) -> list[Fate]:
        return [self.call, self.probe, *self.others]

    @property
    def use(self) -> float:
        return sum(fate.mbit for fate in self.fates) / self.scenario.mbit

    @property
    def tcp_mbit(self) -> list[float]:
        return [f.mbit for f in self.others if isinstance(f.flow, Tcp)]

    @property
    def cheap_mbit(self) -> float:
        return sum(f.mbit for f in self.fates if f.flow.dscp not in EXPENSIVE)

    @property
    def fairness(self) -> float:
        rates = self.tcp_mbit
        squares = sum(rate * rate for rate in rates)
        return sum(rates) ** 2 / (len(rates) * squares) if squares else 0

    @property
    def video_loss(self) -> Optional[float]:
        return next((f.loss for f in self.others
                     if isinstance(f.flow, Udp) and f.flow.dscp == AF41), None)

    @property
    def overtaken(self) -> int:
        """Datagrams that arrived after a later one, of whatever flow."""
        return sum(fate.overtaken for fate in self.fates)

    def misses(self, bounds: Bounds) -> list[str]:
        """Each bound that was not kept, in words."""
        most = [("median wait", self.call.median, bounds.median_ms),
                ("99th percentile", self.call.p99, bounds.p99_ms),
                ("call lost", self.call.loss, bounds.call_loss),
                ("probe lost", self.probe.loss, bounds.probe_loss),
                ("AF41 lost", self.video_loss or 0, bounds.video_loss),
                ("out of order", self.overtaken, 0),
                ("lost to the window", self.lost_to_window, 0)]
        least = [("use", self.use, bounds.use),
                 ("Jain's index", self.fairness, bounds.fairness),
                 ("cheap Mbit/s", self.cheap_mbit, bounds.cheap_mbit),
                 *(("TCP's Mbit/s", *pair)
                   for pair in zip(self.tcp_mbit, bounds.tcp_mbit))]
        return ([f"{what}: {found:.4g}, over {bound}"
                 for what, found, bound in most if found > bound]
                + [f"{what}: {found:.4g}, under {bound}"
                   for what, found, bound in least if found < bound])

    def cells(self) -> dict[str, str]:
        """For a table, by heading."""
        rates, video = self.tcp_mbit, self.video_loss
        return {
            "call's wait, ms": f"{self.call.median:.1f} / {self.call.p99:.1f}",
            "use": f"{self.use:.1%}",
            "TCP, Mbit/s": (f"{min(rates):.2f} to {max(rates):.2f}"
                            if len(rates) > 3 else
                            ", ".join(f"{r:.2f}" for r in rates) or "-"),
            "call lost": f"{self.call.loss:.1%}",
            "probe lost": f"{self.probe.loss:.1%}",
            "AF41 lost": "-" if video is None else f"{video:.1%}",
            "out of order": str(self.overtaken),
            "lost to window": (str(self.lost_to_window)
                               if self.scenario.tunnel else "-")}


def send(router: net.Router, scenario: Scenario, seed: int = 1,
         to: str = net.Router.RECEIVER) -> list[Fate]:
    """Only the scenario's own flows, through a router that is ready."""
    report = net.run(" ".join(map(str, (
        "build/flows", router.sender, router.receiver, to, seed,
        scenario.settle, scenario.seconds, *scenario.flows))))
    return [Fate(flow, **found)
            for flow, found in zip(scenario.flows, json.loads(report))]


def play(scenario: Scenario, queue: Queue, seed: int = 1) -> Outcome:
    """The scenario's flows beside a call and a probe, on a new router."""
    with net.Namespace():
        router = net.Router()
        net.tc(f"qdisc add dev r0 root netem delay {scenario.rtt_ms}ms"
               " limit 100000", *queue(scenario))
        with router.sender:
            net.sysctl("net.ipv4.tcp_ecn", int(scenario.ecn))
        if scenario.tunnel:
            tunnel.start(router, scenario.tunnel, scenario.window)
        call, probe, *others = send(router, scenario._replace(
            flows=(CALL, PROBE, *scenario.flows)), seed)
        return Outcome(scenario, call, probe, others,
                       tunnel.lost_to_window(router) if scenario.tunnel else 0,
                       net.qdiscs("r1"))
