# SPDX-License-Identifier: GPL-2.0
"""An overloaded link and a busy branch office, each under several qdiscs."""
import sys

import net
import queues
import rig
from scenarios import AF41, BE, CALL, PROBE, Scenario, Tcp, Udp, tcp

ALPHA = 4
# Forwarding turns DSCP 6 into priority 4, and 0 into 0, which is worth 1.
CHEAP, EXPENSIVE = Udp(BE, 14, 1200), Udp(6, 6, 1200)
OVERLOAD = Scenario((CHEAP, EXPENSIVE), mbit=10, warm_up=0, seconds=4)
LEAVES = ("pfifo limit 256", "skbprio limit 256",
          f"markflush limit 256 alpha {ALPHA}")
OFFICE = Scenario(
    (Udp(AF41, 6), *tcp(2), Tcp(host=1), *tcp(8, Tcp(host=2))), warm_up=3,
    seconds=5, tunnel="router", call=CALL._replace(host=1),
    probe=PROBE._replace(host=1)).shared()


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


def figures(outcome: rig.Outcome) -> dict[str, float]:
    """In each, less is better."""
    video, _, _, one, *eight = outcome.others
    return {"call's wait, ms": outcome.call.median,
            "video lost, %": 100 * video.loss,
            "video's wait, ms": video.median,
            "lost to reordering": outcome.lost_to_window,
            "gap between hosts, Mbit/s":
                abs(sum(fate.mbit for fate in eight) - one.mbit)}


def office() -> tuple[str, bool]:
    found = {}
    for name, queue in (("cake", queues.cake),
                        ("fq_codel", queues.fq_codel),
                        ("markflush", queues.ours)):
        print(f"== an office behind {name}", file=sys.stderr)
        found[name] = figures(rig.play(OFFICE, queue))
    ours = found["markflush"]
    wins = [f"{name} still wins on: " + ("; ".join(
        what for what, figure in found[name].items()
        if round(figure, 1) < round(ours[what], 1)) or "none of these")
        for name in ("cake", "fq_codel")]
    text = table(
        f"A {OFFICE.mbit} Mbit/s uplink carries an IPsec tunnel with marked"
        " video and two uploads,\na call, and two hosts behind NAT: one with"
        " one upload, and one with eight.",
        {name: {what: f"{figure:.1f}".removesuffix(".0")
                for what, figure in row.items()}
         for name, row in found.items()})
    return "\n".join([text, "", *wins]), (
        not ours["lost to reordering"] and ours["video lost, %"] < 1
        and ours["call's wait, ms"] < 1)


def main() -> None:
    tables, kept = zip(overload(), office())
    print(*tables, sep="\n")
    if not all(kept):
        sys.exit("markflush did not keep its promise.")


if __name__ == "__main__":
    main()
