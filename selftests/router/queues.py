# SPDX-License-Identifier: GPL-2.0
"""Lines of tc that make the router's r1 the bottleneck: ours, and rivals."""
from typing import Callable

from scenarios import EXPENSIVE, Scenario, Udp

Queue = Callable[[Scenario], list[str]]

ROOT = "qdisc add dev r1 root handle 1:"
LEAF = "dev r1 parent 1:1 handle 2:"


def ours(options: str = "target 5ms") -> Queue:
    return lambda s: [f"{ROOT} {s.kind} rate {s.mbit}mbit key dscp {options}"]


def ours_under_htb(s: Scenario) -> list[str]:
    return [f"{ROOT} htb default 1",
            f"class add dev r1 parent 1: classid 1:1 htb rate {s.mbit}mbit"
            " quantum 1514",
            f"qdisc add {LEAF} {s.kind} key dscp target 5ms"]


def cake(s: Scenario) -> list[str]:
    """Sharing among hosts has nothing to do here, and under a spray it makes
    cake too slow for the guest."""
    spray = any(isinstance(flow, Udp) and flow.spray for flow in s.flows)
    return [f"{ROOT} cake bandwidth {s.mbit}mbit diffserv4"
            + (" flows" if spray else "")]


def under_tbf(leaf: str) -> Queue:
    return lambda s: [f"{ROOT} tbf rate {s.mbit}mbit burst 3100 limit 1m",
                      f"qdisc add {LEAF} {leaf}"]


def gred(s: Scenario) -> list[str]:
    """WRED, tuned for the rate: cheap packets go from 6 to 18 ms of queue,
    and expensive ones from 60 to 120."""
    def virtual_queue(number: int, start_ms: int, end_ms: int) -> str:
        low, high, limit = (round(125 * s.mbit * ms)
                            for ms in (start_ms, end_ms, 160))
        return (f"qdisc change {LEAF} gred vq {number} prio 1 limit {limit}"
                f" min {low} max {high} avpkt 1000"
                f" burst {(2 * low + high) // 3000 + 1} probability 0.1"
                f" bandwidth {s.mbit}mbit ecn")
    return [*under_tbf("gred setup vqs 2 default 0 grio")(s),
            virtual_queue(0, 6, 18), virtual_queue(1, 60, 120),
            "qdisc add dev r1 clsact",
            *(f"filter add dev r1 egress protocol ip u32"
              f" match ip dsfield {dscp << 2:#x} 0xfc classid 1:1"
              for dscp in EXPENSIVE)]


RIVALS: dict[str, Queue] = {
    "cake": cake,
    "fq_codel": under_tbf("fq_codel"),
    "codel": under_tbf("codel ecn"),
    "gred": gred,
    "pfifo": under_tbf("pfifo limit 256"),
}
