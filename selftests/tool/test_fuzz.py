# SPDX-License-Identifier: GPL-2.0
"""A short, seeded run of libFuzzer from each kind of file.

For a long one, set FUZZ_RUNS. An input that fails is left in build/.
"""
import gzip
import os
import subprocess

from captures import LINKS, numbered, pcap, pcapng
from command import path, save
from exports import clock, fields, frames, packet_list, pdml, tshark_json
from link_types import RARER
from tap import cases

RUNS = int(os.environ.get("FUZZ_RUNS", 10000))
PACKETS = numbered(5)
TEXT = ('Title\r\nTime (ms);bytes;"value";deadline;port\r\n'
        "0,5;1500;4;1e3;7\r\n\r\n1;64;1;;2\r\n")
SEEDS = {
    "pcap": [pcap(PACKETS, link, snap=48) for link in LINKS.values()]
    + [pcap(PACKETS[:2], link, snap=240) for link in RARER.values()],
    "pcapng": [pcapng(PACKETS, list(LINKS.values())[i:i + 2], order)
               for i, order in zip(range(0, len(LINKS), 2), "<><><")],
    "csv": [TEXT.encode(), TEXT.encode("utf-16"), TEXT.encode("utf-32"),
            gzip.compress(TEXT.encode(), mtime=0), b"0,1,1\n9e9,2,2\n-9e9,1,1",
            b"time bytes dscp\n0 40 ef\n"],
    "exports": [
        fields(PACKETS, "frame.time ip.len ip.dsfield ipv6.plen ipv6.tclass",
               ","), tshark_json(PACKETS[:1]), pdml(PACKETS[:1]),
        packet_list(PACKETS, [clock(p.ns, "%T.NS") for p in PACKETS])],
    "video": [
        frames("IBBPB", range(1000, 9000, 1700)),
        "packet,video,0,0.1,N/A,0.04,900,48,K_\npacket,video,0,0.0,0,0,9,9,__",
        "[FRAME]\npkt_duration_time=0.1\npkt_size=9\npict_type=I\n[/FRAME]\n",
        '{"frames":[{"pts_time":"0.5","pkt_size":"9","pict_type":"B"}]}'],
}


@cases(SEEDS)
def test_the_readers_survive_mutations_of(kind):
    os.mkdir(path(kind))
    for number, seed in enumerate(SEEDS[kind]):
        save(seed, f"{kind}/{number}")
    done = subprocess.run(
        ["build/fuzz-readers", "-seed=1", f"-runs={RUNS}", "-max_len=1024",
         "-timeout=60", "-artifact_prefix=build/", path(kind)],
        capture_output=True, text=True, errors="replace")
    assert not done.returncode, done.stderr[-4000:]
    assert f"Done {RUNS} runs" in done.stderr, done.stderr[-4000:]
