# SPDX-License-Identifier: GPL-2.0
"""Two iperf3 flows into a link of half their rate, under three qdiscs."""
import struct
import subprocess
import sys
from typing import NamedTuple

import net
import packets

LINK_MBIT = 10
SECONDS = 4
ALPHA = 4
LIMIT = 256
QDISCS = (f"pfifo limit {LIMIT}", f"skbprio limit {LIMIT}",
          f"markflush limit {LIMIT} alpha {ALPHA}")


class Flow(NamedTuple):
    port: int
    mbit: float
    value: int


CHEAP, EXPENSIVE = Flow(5201, 14, 1), Flow(5202, 6, ALPHA)
FLOWS = (CHEAP, EXPENSIVE)
DATAGRAM = 1200


class Result(NamedTuple):
    loss: dict[Flow, float]
    value: int
    overtaken: int


def datagrams(capture: packets.Capture) -> list[tuple[int, bytes]]:
    """The port of each, and iperf3's time stamp and sequence number."""
    start = packets.PAYLOAD
    return [(struct.unpack_from("!H", frame, start - 6)[0],
             frame[start:start + 12])
            for _, frame in capture.read()
            if len(frame) == start + DATAGRAM and frame[23] == 17]


def offer_traffic(router: net.Router) -> None:
    def iperf3(arguments: str) -> "subprocess.Popen[bytes]":
        return subprocess.Popen(["iperf3"] + arguments.split(),
                                stdout=subprocess.DEVNULL)

    with router.receiver:
        ends = [iperf3(f"-s -1 -p {flow.port}") for flow in FLOWS]
        net.wait_for(lambda: net.run("ss -Hltn").count("\n") == len(FLOWS),
                     "iperf3 to listen")
    with router.sender:
        ends += [iperf3(f"-c {router.RECEIVER} -p {flow.port} -t {SECONDS}"
                        f" -u -b {flow.mbit}M -l {DATAGRAM}"
                        " --pacing-timer 100") for flow in FLOWS]
    if any([end.wait() for end in ends]):
        sys.exit("iperf3 failed")


def measure(qdisc: str) -> Result:
    router = net.Router()
    # veth clears the priority, so the router sets it. Only the two flows go
    # through the bottleneck: iperf3's control traffic passes it by.
    net.tc("qdisc add dev r1 root handle 1: prio bands 2 priomap" + " 0" * 16,
           "qdisc add dev r1 parent 1:2 handle 2: tbf"
           f" rate {LINK_MBIT}mbit burst 5k limit 1m",
           f"qdisc add dev r1 parent 2:1 {qdisc}",
           *(f"filter add dev r1 parent 1: protocol ip u32"
             f" match ip protocol 17 0xff match ip dport {flow.port} 0xffff"
             f" match u16 {DATAGRAM + 28} 0xffff at 2"
             f" flowid 1:2 action skbedit priority {flow.value}"
             for flow in FLOWS))
    arrivals = packets.Capture("r0", outgoing=False)
    departures = packets.Capture("r1")
    offer_traffic(router)
    net.wait_for(lambda: not net.qdiscs("r1")[0]["qlen"], "the queue to drain")

    came, left = datagrams(arrivals), datagrams(departures)
    place = {packet: i for i, packet in enumerate(came)}
    offered = {f: sum(port == f.port for port, _ in came) for f in FLOWS}
    sent = {f: sum(port == f.port for port, _ in left) for f in FLOWS}
    return Result({f: 1 - sent[f] / offered[f] for f in FLOWS},
                  sum(sent[f] * f.value for f in FLOWS),
                  packets.overtaken([place[packet] for packet in left]))


def main() -> int:
    results = {}
    for qdisc in QDISCS:
        print(f"== overloading {qdisc}", file=sys.stderr)
        with net.Namespace():
            results[qdisc.split()[0]] = measure(qdisc)

    print(f"\n{CHEAP.mbit} Mbit/s worth 1 a packet and {EXPENSIVE.mbit} Mbit/s"
          f" worth {ALPHA}, into a {LINK_MBIT} Mbit/s link for {SECONDS} s:\n")
    line = "{:<10}  {:>10}  {:>14}  {:>15}  {:>12}".format
    print(line("qdisc", "cheap lost", "expensive lost", "value delivered",
               "out of order"))
    for name, result in results.items():
        print(line(name, f"{result.loss[CHEAP]:.1%}",
                   f"{result.loss[EXPENSIVE]:.1%}", result.value,
                   result.overtaken))

    ours = results["markflush"]
    if not all(any(result.loss.values()) for result in results.values()):
        sys.exit("A qdisc dropped nothing, so the link was not overloaded.")
    if ours.loss[EXPENSIVE] >= 0.01 or ours.overtaken:
        sys.exit("markflush did not keep its promise.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
