# SPDX-License-Identifier: GPL-2.0
"""An overloaded link and a busy IPsec tunnel, each under several qdiscs."""
import sys

import net
import queues
import rig
from scenarios import BE, ROWS, Scenario, Udp

ALPHA = 4
# Forwarding turns DSCP 6 into priority 4, and 0 into 0, which is worth 1.
CHEAP, EXPENSIVE = Udp(BE, 14, 1200), Udp(6, 6, 1200)
OVERLOAD = Scenario((CHEAP, EXPENSIVE), mbit=10, settle=0, seconds=4)
LEAVES = ("pfifo limit 256", "skbprio limit 256",
          f"markflush limit 256 alpha {ALPHA}")


def table(title: str, rows: dict[str, dict[str, str]]) -> str:
    header = list(next(iter(rows.values())))
    line = "  ".join(["{:<10}", *(f"{{:>{len(h)}}}" for h in header)]).format
    return "\n".join(["", title, "", line("qdisc", *header),
                      *(line(name, *row.values())
                        for name, row in rows.items())])


def overload() -> tuple[str, bool]:
    """The table, and whether markflush kept its promise."""
    rows, kept = {}, False
    for leaf in LEAVES:
        name = leaf.split()[0]
        print(f"== overloading {name}", file=sys.stderr)
        with net.Namespace():
            router = net.Router()
            net.tc(*queues.under_tbf(leaf)(OVERLOAD))
            cheap, dear = rig.send(router, OVERLOAD)
        overtaken = cheap.overtaken + dear.overtaken
        rows[name] = {
            "cheap lost": f"{cheap.loss:.1%}",
            "expensive lost": f"{dear.loss:.1%}",
            "value delivered": str(cheap.delivered + ALPHA * dear.delivered),
            "out of order": str(overtaken)}
        if name == "markflush":
            kept = dear.loss < 0.01 < cheap.loss and not overtaken
    return table(f"{CHEAP.mbit} Mbit/s worth 1 a packet and {EXPENSIVE.mbit}"
                 f" Mbit/s worth {ALPHA}, into a {OVERLOAD.mbit} Mbit/s link"
                 f" for {OVERLOAD.seconds} s:", rows), kept


def tunnel() -> tuple[str, bool]:
    scenario = ROWS["tunnel"][0]._replace(settle=2, seconds=4)
    entrants = {name: queues.RIVALS[name]
                for name in ("cake", "fq_codel", "codel")}
    rows, outcomes = {}, {}
    for name, queue in {**entrants, "markflush": queues.ours()}.items():
        print(f"== a tunnel through {name}", file=sys.stderr)
        outcome = outcomes[name] = rig.play(scenario, queue)
        rows[name] = {"link used": f"{outcome.use:.1%}",
                      "video lost": f"{outcome.video_loss:.1%}",
                      "call lost": f"{outcome.call.loss:.1%}",
                      "call's wait": f"{outcome.call.median:.1f} ms",
                      "lost to replay window": str(outcome.lost_to_window)}
    ours = outcomes["markflush"]
    kept = not ours.lost_to_window and (ours.video_loss or 0) < 0.01
    return table("Marked video, a call and TCP downloads in one IPsec tunnel,"
                 f" on a {scenario.mbit} Mbit/s link,\nfrom second"
                 f" {scenario.settle} to {scenario.settle + scenario.seconds}"
                 " (later, cake loses less):", rows), kept


def main() -> None:
    tables, kept = zip(overload(), tunnel())
    print(*tables, sep="\n")
    if not all(kept):
        sys.exit("markflush did not keep its promise.")


if __name__ == "__main__":
    main()
