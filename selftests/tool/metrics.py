# SPDX-License-Identifier: GPL-2.0
"""Prometheus's text format, and qdiscs that fill every metric."""
import re

import net
import packets
from driver import Driver

Series = tuple[str, frozenset[tuple[str, str]]]


def parse(text: str) -> dict[Series, float]:
    """Only our metrics. Labels that are empty count as absent."""
    found: dict[Series, float] = {}
    for name, labels, number in re.findall(r"^markflush_(\w+){(.*)} (\S+)$",
                                           text, re.M):
        series = name, frozenset(
            (key, re.sub(r"\\(.)", r"\1", value)) for key, value
            in re.findall(r'(\w+)="((?:[^"\\]|\\.)*)"', labels) if value)
        assert series not in found, series
        found[series] = float(number)
    return found


def total(found: dict[Series, float], name: str, **labels: str) -> float:
    numbers = [number for (its_name, its_labels), number in found.items()
               if its_name == name and its_labels >= set(labels.items())]
    assert numbers, f"no {name} with {labels}"
    return sum(numbers)


def every_kind() -> None:
    """d0 to d2 have dropped some packets, and hold some. d3 has sent all."""
    for dev, qdisc in (("d0", "markflush limit 10 r 0"), ("d1", "grq limit 3"
                       " deadline 1000s"), ("d2", "harmonic limit 4")):
        net.tc(f"qdisc add dev {net.dummy(dev, '')} root handle 1f: {qdisc}")
        driver = Driver(dev)
        driver.fill(10, 1)
        driver.fill(6, 4)
        driver.dequeue()
    net.tc(f"qdisc add dev {net.dummy('d3')} root markflush key dscp"
           " target 5ms rate 1gbit")
    for tos in (0, 0, 46 << 2):
        packets.Injector("d3").send(packets.udp(tos=tos))
    net.drained("d3")
