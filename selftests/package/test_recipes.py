# SPDX-License-Identifier: GPL-2.0
"""The commands in Documentation/recipes.md, against Linux's own qdiscs."""
import re
from collections import Counter
from pathlib import Path

import clock
import h264
import manual
import net
import packets
from gateway import PORT, Gateway, paste
from tap import equal, note

BE, AF11, AF13, EF = 0, 10, 14, 46
MBIT, SECONDS = 10, 4
CLIP = "build/clip.mp4"


def follow(heading, rival=None, favoured=None):
    """Paste a recipe. A rival then takes our place, at our rate and limit."""
    script, = manual.commands(manual.section("recipes", heading))
    paste(script)
    if not rival:
        return
    options = net.qdisc("eth0")["options"]
    net.tc("qdisc del dev eth0 root",
           "qdisc add dev eth0 root handle 1: tbf"
           f" rate {options['rate']}bps burst 1600 limit 1m",
           f"qdisc add dev eth0 parent 1:1 {rival} limit {options['limit']}")
    if rival == "skbprio":
        net.sysctl("net.ipv4.ip_forward_update_priority", 0)
        net.tc("qdisc add dev eth0 clsact",
               "filter add dev eth0 egress protocol ip flower"
               f" ip_tos {favoured << 2:#x}/0xfc action skbedit priority 63")


def compare(measure, *rivals):
    """Print a table as on the page. Returns its rows, ours last."""
    rows = []
    for rival in (*rivals, None):
        with net.Namespace():
            rows.append(measure(Gateway(), rival))
        if len(rows) == 1:
            note("| qdisc | " + " | ".join(rows[0]) + " |")
        note(f"| {rival or 'ours'} | " + " | ".join(
            f"{n:.1%}" if isinstance(n, float) else str(n)
            for n in rows[-1].values()) + " |")
    return rows


def root():
    return next(q for q in net.qdiscs("eth0") if q.get("root"))


def link_use():
    """As the load ends: a long queue would go on sending after it."""
    return 8 * root()["bytes"] / (MBIT * 1e6 * SECONDS)


@clock.without_leaps()
def build_tunnel(gateway):
    ends = f"src 198.51.100.2 dst {gateway.RECEIVER} proto esp"
    state = (f"xfrm state add {ends} spi 1 mode tunnel replay-window 32"
             f" aead rfc4106(gcm(aes)) 0x{'5a' * 20} 128")
    policy = f"xfrm policy add src {gateway.SENDER} dst {gateway.RECEIVER}"
    net.ip(state, f"{policy} dir out tmpl {ends} mode tunnel")
    with gateway.receiver:
        net.ip(state, f"{policy} dir in tmpl {ends} mode tunnel")


def measure_ipsec(gateway, rival):
    build_tunnel(gateway)
    follow("IPsec", rival, EF)
    offered = Counter(gateway.offer({EF: 4, BE: 10}, SECONDS))
    use = link_use()
    got = Counter(d.flow for d in gateway.received())
    sent = root()["packets"]
    with gateway.receiver:
        errors = Path("/proc/thread-self/net/xfrm_stat").read_text()
    too_old = int(re.search(r"XfrmInStateSeqError\s+(\d+)", errors)[1])
    equal(got.total() + too_old, sent)
    return {"link in use": use, "sent over it": sent,
            "lost to the window": too_old,
            "EF lost": 1 - got[EF] / offered[EF],
            "best effort lost": 1 - got[BE] / offered[BE]}


def test_ipsec_loses_nothing_to_the_window_and_protects_ef():
    pfifo, skbprio, ours = compare(measure_ipsec, "pfifo", "skbprio")
    assert pfifo["EF lost"] > 0.15
    assert skbprio["lost to the window"] > 0.25 * skbprio["sent over it"]
    equal(ours["lost to the window"], 0)
    equal(ours["EF lost"], 0)
    assert ours["link in use"] > 0.95 * pfifo["link in use"] > 0.9


def test_video_has_more_decodable_frames():
    assert Path(CLIP).exists(), f"run `make {CLIP}` first"
    originals = h264.pictures_in(CLIP)
    equal(len(originals), 300)

    def stream(gateway, pace="-re"):
        with gateway.sender:
            net.run(f"{h264.FFMPEG} {pace} -i {CLIP} -c copy"
                    " -bsf:v h264_mp4toannexb -f rtp"
                    f" rtp://{gateway.RECEIVER}:{PORT}?pkt_size=1200")
        return [d.payload for d in gateway.received()]

    def measure(gateway, rival):
        follow("Video", rival)
        got = stream(gateway)
        if not rival:
            rows.update(net.rows(net.qdisc("eth0")))
        return {"packets lost": 1 - len(got) / len(whole),
                "decodable frames": len(originals & h264.pictures_from(got))}

    rows = {}
    whole = stream(Gateway(), pace="")
    equal(h264.pictures_from(whole), originals)
    pfifo, ours = compare(measure, "pfifo")
    equal({value: r["sent"] == r["offered"] for value, r in rows.items()},
          {1: False, 4: True, 8: True})
    assert ours["decodable frames"] > 2 * pfifo["decodable frames"]


def measure_contract(gateway, rival):
    follow("Assured forwarding", rival, AF11)
    offered = gateway.offer({AF11: 9, BE: 5}, SECONDS).count(AF11)
    use = link_use()
    got = gateway.received()
    policer = net.run("tc -s filter show dev eth1 ingress")
    excess = int(re.search(r"overlimits (\d+)", policer)[1])
    assert 0.5 < excess / offered < 0.6
    marks = Counter(d.dscp for d in got)
    return {"link in use": use, "packets delivered": len(got),
            "lost within the contract": 1 - marks[AF11] / (offered - excess),
            "excess delivered": marks[AF13] / excess,
            "out of order": packets.overtaken(
                [d.number for d in got if d.flow == AF11])}


def test_a_contract_is_kept_and_the_excess_uses_what_is_spare():
    pfifo, skbprio, ours = compare(measure_contract, "pfifo", "skbprio")
    assert pfifo["lost within the contract"] > 0.05
    assert skbprio["out of order"] > 100
    equal(ours["lost within the contract"], 0)
    equal(ours["out of order"], 0)
    assert 0.4 < ours["excess delivered"] < 0.8
    assert ours["link in use"] > 0.95 * pfifo["link in use"] > 0.9
