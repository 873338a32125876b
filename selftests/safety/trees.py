# SPDX-License-Identifier: GPL-2.0
"""Trees of qdiscs with one leaf under test, and what must hold in any of them.

"tbf>drr" is this tree. Each parent that has classes gets a second one.

    1: tbf --- 2: drr --- 10: the leaf
                     `--- 22: pfifo, the sibling
"""
import json
import subprocess
import time
from typing import Any

import net

Stats = dict[str, Any]

LEAF = "10:"
# The topmost shaper sets the pace, and any below it hardly hold a packet back.
PACE, AMPLE = "4mbit", "1gbit"

# A parent's qdisc and its classes. None: it has no place for a sibling.
PARENTS = {
    "mq": ("mq", None),
    "tbf": ("tbf rate {rate} burst 3200 limit 1m", None),
    "htb": ("htb", "htb rate {rate} burst 1600 cburst 1600 quantum 1514"),
    "hfsc": ("hfsc", "hfsc ls rate {rate} ul rate {rate}"),
    "hfsc-rt": ("hfsc", "hfsc rt rate {rate}"),
    "drr": ("drr", "drr"),
    "qfq": ("qfq", "qfq weight {minor}"),
    "ets": ("ets bands 2 quanta 1514 1514 priomap" + " 0" * 16, ""),
    "prio": ("prio bands 2 priomap" + " 0" * 16, ""),
    "red": ("red limit 1m min 300k max 600k avpkt 1000 burst 500"
            " bandwidth 10mbit", None),
    # Slots hand the child many packets at once.
    "netem": ("netem delay 2ms slot 10ms", None),
    "netem-dup": ("netem duplicate 100% slot 10ms", None),
    # Lets its burst through, and then nothing.
    "stuck": ("tbf rate 8bit burst 1600 limit 1m", None),
}


def expiring(kind: str, after: str) -> str:
    """Options that make packets expire, in the kinds where they can."""
    return {"grq": f"deadline {after} drain 10gbit",
            "harmonic": ""}.get(kind, f"delay {after}")


class Tc:
    """One tc process for many commands, as starting one is slow here."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            "tc -force -json -stats -batch -".split(), text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT)
        self.said = ""

    def attempt(self, dev: str, *lines: str) -> list[Stats]:
        """Return the device's qdiscs afterwards. Complaints are in `said`."""
        assert self._process.stdin and self._process.stdout
        print(*lines, f"qdisc show dev {dev} invisible", sep="\n",
              file=self._process.stdin, flush=True)
        self.said = ""
        for line in self._process.stdout:
            if line.startswith(("[{", "[]")):
                return [q for q in json.loads(line) if q["kind"] != "clsact"]
            self.said += line
        raise AssertionError(f"tc ended: {lines}\n{self.said}")

    def failed(self) -> bool:
        return "Command failed" in self.said

    def __del__(self) -> None:
        self._process.communicate()


def _miscounted(qdiscs: list[Stats]) -> list[str]:
    """The qdiscs whose counts are not those of what lies below them."""
    wrong = []
    for q in qdiscs:
        below = [(c["qlen"], c["backlog"]) for c in qdiscs
                 if c.get("parent", "").startswith(q["handle"])]
        if "values" in q:
            rows = q["values"] + [q[k] for k in ("other", "control") if k in q]
            held = q["qlen"] - sum(row["backlog"] for row in rows)
            size = q["backlog"] if held == q["qlen"] else held
        elif below:
            held = q["qlen"] - sum(packets for packets, _ in below)
            size = q["backlog"] - sum(size for _, size in below)
        else:
            continue
        # A parent's peek parks one packet; netem has a queue of its own.
        most = 1000 if q["kind"] == "netem" else int("parent" in q)
        if not (0 <= held <= most and held <= size <= held * 65536):
            wrong.append(q["handle"])
    return wrong


def _summary(qdiscs: list[Stats]) -> str:
    return ", ".join(f"{q['kind']} {q['handle']} {q['qlen']}p {q['backlog']}b"
                     for q in qdiscs)


class Tree:
    def __init__(self, parents: str, leaf: str, dev: str = "d0",
                 tc: Tc | None = None, first_handle: int = 1) -> None:
        """`parents` may be "root". The device exists, with no qdisc."""
        self.dev, self.process = dev, tc or Tc()
        self.place = "root"
        self.siblings: list[int] = []  # the priority that leads to each
        self._rate = PACE
        lines = []
        if parents != "root":
            for level, name in enumerate(parents.split(">")):
                lines += self._parent(name, first_handle + level)
        self.tc(*lines, self._leaf("add", leaf))

    def _parent(self, name: str, major: int) -> list[str]:
        qdisc, classes = PARENTS[name]
        dev, handle, rate = f"dev {self.dev}", f"{major:x}:", self._rate
        lines = [f"qdisc add {dev} {self.place} handle {handle} "
                 + qdisc.format(rate=rate)]
        self.place = f"parent {handle}1"
        if "rate" in f"{qdisc}{classes}":
            self._rate = AMPLE
        if name == "mq":
            lines += [f"qdisc add {dev} clsact",
                      f"filter add {dev} egress matchall"
                      " action skbedit queue_mapping 0"]
        if classes is None:
            return lines
        if classes:
            lines += [f"class add {dev} parent {handle} classid {handle}{n} "
                      + classes.format(rate=rate, minor=n) for n in (1, 2)]
        self.siblings.append(major << 16 | 2)
        return lines + [
            f"qdisc add {dev} parent {handle}2"
            f" handle 2{len(self.siblings)}: pfifo limit 8",
            f"filter add {dev} parent {handle} matchall classid {handle}1"]

    def _leaf(self, verb: str, leaf: str, handle: str = LEAF) -> str:
        return (f"qdisc {verb} dev {self.dev} {self.place} handle {handle}"
                f" {leaf}")

    def tc(self, *lines: str) -> list[Stats]:
        qdiscs = self.process.attempt(self.dev, *lines)
        assert not self.process.failed(), f"{lines}\n{self.process.said}"
        return qdiscs

    def change(self, leaf: str) -> None:
        self.tc(self._leaf("change", leaf))

    def refuses(self, verb: str, leaf: str) -> str:
        self.process.attempt(self.dev, self._leaf(verb, leaf))
        assert self.process.failed(), f"{verb} {leaf} was accepted"
        return self.process.said

    def replace(self, leaf: str) -> None:
        """With a new instance, which takes a new handle: so do it twice."""
        self.tc(self._leaf("replace", leaf, "11:"),
                self._leaf("replace", leaf))

    def delete(self) -> None:
        self.tc(f"qdisc del dev {self.dev} {self.place}")

    def add(self, leaf: str) -> None:
        self.tc(self._leaf("replace", leaf))

    def stats(self, handle: str = LEAF) -> Stats:
        found, = [q for q in self.tc() if q["handle"] == handle]
        return found

    def check_counts(self) -> None:
        """A packet may leave in the middle of a dump, but a drift stays."""
        for _ in range(8):
            qdiscs = self.tc()
            if not _miscounted(qdiscs):
                return
        raise AssertionError(
            f"{_miscounted(qdiscs)} miscount: {_summary(qdiscs)}")

    def wait_empty(self, seconds: float = 3) -> None:
        def empty() -> bool:
            return not any(q["qlen"] or q["backlog"] or q.get("memory_used")
                           for q in self.tc())
        try:
            net.wait_for(empty, "the tree to drain", seconds)
        except AssertionError as error:
            raise AssertionError(f"stalled: {_summary(self.tc())}") from error
        # Let the shapers forget the last packet.
        time.sleep(0.05)
