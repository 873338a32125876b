# SPDX-License-Identifier: GPL-2.0
"""One qdisc of ours as the root of a dummy device, and what it reports."""
import contextlib
import json
import pathlib
import re
from typing import Any, Iterable, Iterator

import net
import packets
from driver import Driver
from tap import equal

DEV = "d0"
ROOT = f"dev {DEV} root handle 1:"
ARP = packets.ethernet(0x0806, bytes(46))

Stats = dict[str, Any]


def shown(*lines: str) -> list[Stats]:
    """Run lines of tc; return every qdisc that its `show` lines print."""
    text = net.run("tc -j -s -batch -", "\n".join(lines) + "\n")
    return [q for line in text.splitlines() for q in json.loads(line)]


def column(stats: Stats, counter: str) -> dict[int, int]:
    """One counter by value, where it is not 0."""
    return {value: row[counter] for value, row in net.rows(stats).items()
            if row[counter]}


def check_counters(stats: Stats) -> None:
    """Every packet offered is sent, queued, or one kind of drop."""
    rows = stats["values"] + [stats[name] for name in ("other", "control")
                              if name in stats]
    for row in rows:
        equal(row["sent"] + row["backlog"] + sum(row[d] for d in net.DROPS),
              row["offered"])
    for drop in net.DROPS:
        equal(sum(row[drop] for row in rows), stats[drop])
    equal(sum(row["backlog"] for row in rows), stats["qlen"])
    equal(sum(stats[drop] for drop in net.DROPS) - stats["purged"]
          + stats["filtered"], stats["drops"])
    if not stats["qlen"]:
        equal((stats["backlog"], stats["memory_used"]), (0, 0))


def driven(qdisc: str) -> Driver:
    net.dummy(DEV, "down")
    net.tc(f"qdisc add {ROOT} {qdisc}")
    return Driver(DEV)


@contextlib.contextmanager
def traced(event: str = "markflush/markflush_drop"
           ) -> Iterator[list[dict[str, str]]]:
    """Gives a list, which on leaving gets the fields of each event."""
    tracing = pathlib.Path("/sys/kernel/tracing")
    switch = tracing / "events" / event / "enable"
    found: list[dict[str, str]] = []
    (tracing / "trace").write_text("")
    switch.write_text("1")
    try:
        yield found
    finally:
        switch.write_text("0")
    found += [dict(re.findall(r"(\w+)=(\S+)", line))
              for line in (tracing / "trace").read_text().splitlines()
              if f" {switch.parent.name}:" in line]


class Stage:
    def __init__(self, qdisc: str) -> None:
        self.kind = qdisc.split()[0]
        net.dummy(DEV)
        net.tc(f"qdisc add {ROOT} {qdisc}")
        self.injector = packets.Injector(DEV)
        self.capture = packets.Capture(DEV)
        self.send = self.injector.send
        self._seen: list[packets.Seen] = []

    def change(self, options: str) -> None:
        net.tc(f"qdisc change {ROOT} {self.kind} {options}")

    def stats(self) -> Stats:
        return net.qdisc(DEV)

    def offer(self, priorities: Iterable[int], size: int = 100) -> None:
        """Send a packet of each priority, numbered from 0."""
        for number, priority in enumerate(priorities):
            self.send(packets.udp(number, size), priority)

    def finish(self) -> list[packets.Seen]:
        """Wait for the queue to drain; return all that has left it."""
        count = net.drained(DEV)["packets"]

        # The last packet is counted just before the device has it.
        def complete() -> bool:
            self._seen += self.capture.read()
            return bool(len(self._seen) >= count)
        net.wait_for(complete, "the last frame")
        return self._seen

    def offered(self) -> dict[int, int]:
        return column(self.stats(), "offered")


class Stalled(Stage):
    """Sends nothing until it is released.

    One frame takes 25 minutes at the lowest rate. It is ARP, and so in no
    value's counters.
    """

    def __init__(self, qdisc: str) -> None:
        kind, _, options = qdisc.partition(" ")
        patience = "drain 1gbit deadline 1000s" if kind == "grq" else ""
        super().__init__(f"{kind} rate 8bit {patience} {options}")
        self.send(ARP.ljust(1500, b"\0"))
        self.finish()

    def release(self) -> list[packets.Seen]:
        self.change("rate unlimited")
        return self.finish()[1:]

    def survivors(self) -> list[int]:
        return [seen.number for seen in self.release()]
