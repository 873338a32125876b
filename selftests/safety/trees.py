# SPDX-License-Identifier: GPL-2.0
"""Trees of qdiscs with one leaf under test, and what must hold in any of them.

"tbf>drr" is this tree. Each parent that has classes gets a second one.

    1: tbf --- 2: drr --- 10: the leaf
                     `--- 22: pfifo, the sibling
"""
import functools
import json
import subprocess
import time
from typing import Any

import net

Stats = dict[str, Any]

LEAF = "10:"
PACE = "4mbit"
# Short enough for a dozen packets at that pace to earn signals.
TARGET = "target 1ms interval 8ms"
SHARING = "order flow dual-srchost nat wash"
# pgreedy runs the same scheduler as these two.
CONTROLLED = (f"markflush {TARGET}",
              f"fq_markflush key priority {TARGET} {SHARING} ack-filter")
NO_TARGET = "target none order strict flows nonat egress"
VALUED = net.VALUED + CONTROLLED
KINDS = net.KINDS + CONTROLLED

MULTIQUEUE = ("mq", "mqprio", "taprio")
SHAPERS = ("tbf", "htb", "hfsc", "hfsc-rt", "stuck")

_FIRST = " 0" * 16
_QUEUES = f"num_tc 2 map{_FIRST} queues 1@0 1@1"

# A parent's qdisc and its classes. None: it has no place for a sibling.
PARENTS = {
    "mq": ("mq", None),
    "mqprio": (f"mqprio {_QUEUES} hw 0", None),
    # The gate is shut for too short a time to make a lone packet expire.
    "taprio": (f"taprio {_QUEUES} clockid CLOCK_TAI base-time 0"
               " sched-entry S 1 98000000 sched-entry S 2 2000000", None),
    "tbf": (f"tbf rate {PACE} burst 1600 limit 1m", None),
    "htb": ("htb", f"htb rate {PACE} burst 1600 cburst 1600 quantum 1514"),
    "hfsc": ("hfsc", f"hfsc ls rate {PACE} ul rate {PACE}"),
    "hfsc-rt": ("hfsc", f"hfsc rt rate {PACE}"),
    "drr": ("drr", "drr"),
    "qfq": ("qfq", "qfq weight {minor}"),
    "ets": (f"ets bands 2 quanta 1514 1514 priomap{_FIRST}", ""),
    "prio": (f"prio bands 2 priomap{_FIRST}", ""),
    "red": ("red limit 1m min 300k max 600k avpkt 1000 burst 500"
            " bandwidth 10mbit", None),
    # Slots hand the child many packets at once.
    "netem": ("netem delay 2ms slot 10ms", None),
    "netem-dup": ("netem duplicate 100% slot 10ms", None),
    # Lets its burst through, and then nothing.
    "stuck": ("tbf rate 64bit burst 1600 limit 1m", None),
}

# Forms that never wait: for shapers below the topmost, which sets the pace,
# and for all below qfq, which warns of a child that waits.
_PROMPT = {
    "tbf": ("tbf rate 1tbit burst 1600 limit 1m", None),
    "htb": ("htb", "htb rate 30gbit burst 1m cburst 1m quantum 1514"),
    "hfsc": ("hfsc", "hfsc ls rate 1gbit"),
    "hfsc-rt": ("hfsc", "hfsc sc rate 1gbit"),
    "netem": ("netem", None),
}


def expiring(kind: str, after: str) -> str:
    """Options that make packets expire, in the kinds where they can."""
    return {"grq": f"deadline {after} drain 10gbit",
            "harmonic": ""}.get(kind, f"delay {after}")


@functools.cache
def _line_buffered() -> dict[str, str]:
    """The environment that stdbuf gives a program, to spare starting both."""
    settings = net.run("stdbuf -oL env -0").split("\0")[:-1]
    return dict(setting.split("=", 1) for setting in settings)


class Tc:
    """One tc process for many commands, as starting one is slow here."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            "tc -force -json -stats -batch -".split(), env=_line_buffered(),
            text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT)
        self.said = ""

    def _ask(self, *lines: str) -> str:
        """The last line must print a JSON list, which is returned."""
        assert self._process.stdin and self._process.stdout
        self._process.stdin.write("\n".join(lines) + "\n")
        self._process.stdin.flush()
        self.said = ""
        for line in self._process.stdout:
            if line.startswith(("[{", "[]")):
                return line
            self.said += line
        raise AssertionError(f"tc ended: {lines}\n{self.said}")

    def attempt(self, dev: str, *lines: str) -> list[Stats]:
        """Return the device's qdiscs afterwards. Complaints are in `said`."""
        text = self._ask(*lines, f"qdisc show dev {dev} invisible")
        # tc 6.1 gives taprio's next schedule no key.
        qdiscs = json.loads(text.replace(',{"base_time', ',"":{"base_time'))
        return [q for q in qdiscs if q["kind"] != "clsact"]

    def run(self, *lines: str) -> None:
        """Much cheaper, where the qdiscs are not wanted."""
        self._ask(*lines, "filter show dev lo")
        assert not self.failed(), f"{lines}\n{self.said}"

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
        # taprio counts a packet even if its child refuses it.
        elif below and q["kind"] != "taprio":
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
        self.place, self.leaf = "root", LEAF
        self.siblings: list[int] = []  # the priority that leads to each
        self._above: list[str] = []
        lines = []
        if parents != "root":
            for level, name in enumerate(parents.split(">")):
                lines += self._parent(name, first_handle + level)
        self.process.run(*lines, self._leaf(self._graft(), leaf),
                         *self._restart())

    def __str__(self) -> str:
        return _summary(self.tc())

    def _place_is_hidden(self) -> bool:
        """On 6.1, taprio does not tell the core which child a class has."""
        return self._above[-1:] == ["taprio"]

    def _graft(self) -> str:
        return "replace" if self._place_is_hidden() else "add"

    def _parent(self, name: str, major: int) -> list[str]:
        qdisc, classes = PARENTS[name]
        paced = name in SHAPERS and set(SHAPERS) & set(self._above)
        if paced or "qfq" in self._above:
            qdisc, classes = _PROMPT.get(name, PARENTS[name])
        dev, handle = f"dev {self.dev}", f"{major:x}:"
        lines = [f"qdisc {self._graft()} {dev} {self.place} handle {handle}"
                 f" {qdisc}"]
        self._above.append(name)
        self.place = f"parent {handle}1"
        if name == "mq":
            lines += [f"qdisc add {dev} clsact",
                      f"filter add {dev} egress matchall"
                      " action skbedit queue_mapping 0"]
        if classes is None:
            return lines
        if classes:
            lines += [f"class add {dev} parent {handle} classid {handle}{n} "
                      + classes.format(minor=n) for n in (1, 2)]
        self.siblings.append(major << 16 | 2)
        return lines + [
            f"qdisc add {dev} parent {handle}2"
            f" handle 2{len(self.siblings)}: pfifo limit 8",
            f"filter add {dev} parent {handle} matchall classid {handle}1"]

    def _leaf(self, verb: str, leaf: str) -> str:
        by_handle = verb == "change" and self._place_is_hidden()
        place = "" if by_handle else self.place
        return f"qdisc {verb} dev {self.dev} {place} handle {self.leaf} {leaf}"

    def _restart(self) -> list[str]:
        """A new child, or a link that goes down, stops taprio's schedule."""
        if "taprio" not in self._above:
            return []
        return [f"qdisc change dev {self.dev} root {PARENTS['taprio'][0]}"]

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

    def swap(self, leaf: str) -> None:
        """For a new instance, which takes a new handle."""
        self.leaf = "11:" if self.leaf == LEAF else LEAF
        self.process.run(self._leaf("replace", leaf), *self._restart())

    def replace(self, leaf: str) -> None:
        """With a new instance under the same handle."""
        self.swap(leaf)
        self.swap(leaf)

    def remove(self) -> None:
        """The whole tree."""
        places = ["root"] + ["clsact"] * ("mq" in self._above)
        self.process.run(*(f"qdisc del dev {self.dev} {place}"
                           for place in places))

    def delete(self) -> None:
        self.tc(f"qdisc del dev {self.dev} {self.place}", *self._restart())

    def flap(self) -> None:
        net.ip(f"link set {self.dev} down", f"link set {self.dev} up")
        self.tc(*self._restart())

    def add(self, leaf: str) -> None:
        self.tc(self._leaf("replace", leaf), *self._restart())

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
                           for q in self.tc() if q["kind"] != "taprio")
        try:
            net.wait_for(empty, "the tree to drain", seconds)
        except AssertionError as error:
            raise AssertionError(f"stalled: {self}") from error
        # Let the shapers forget the last packet.
        time.sleep(0.05)
