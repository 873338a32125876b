# SPDX-License-Identifier: GPL-2.0
"""A cheap TCP flow that shares a link with expensive UDP, on a router."""
import socket
import statistics
import threading
import time

import net
import packets
import report
import traffic

LINK_MBIT, UDP_MBIT = 10, 4
WARM_UP, SECONDS = 5, 20
QDISCS = ("pfifo", "skbprio", "fq_codel", "markflush", "markflush eager")
# Forwarding turns this into priority 4, and TCP's 0 into 0.
UDP_DSCP = 6
TCP_CONGESTION = 13


class Download:
    def __init__(self, router: net.Router, congestion: str) -> None:
        with router.receiver:
            server = socket.create_server((router.RECEIVER, 0))
        with router.sender:
            self._out = socket.socket()
        self._out.setsockopt(socket.IPPROTO_TCP, TCP_CONGESTION,
                             congestion.encode())
        self._out.connect(server.getsockname())
        self._in, _ = server.accept()
        self.received = 0
        for work in self._write, self._read:
            threading.Thread(target=work).start()

    def _write(self) -> None:
        try:
            while True:
                self._out.sendall(bytes(1 << 16))
        except BrokenPipeError:
            pass

    def _read(self) -> None:
        while data := self._in.recv(1 << 20):
            self.received += len(data)

    def stop(self) -> None:
        self._out.shutdown(socket.SHUT_WR)


def delays(came: list[packets.Seen], left: list[packets.Seen],
           protocol: int) -> tuple[float, float]:
    """The share of a protocol's packets lost, and the others' mean wait."""
    def times(seen: list[packets.Seen]) -> dict[bytes, int]:
        # The IP id, the transport header, and the number of a UDP packet.
        return {s.frame[18:20] + s.frame[34:46] + s.frame[-4:]: s.ns
                for s in seen if s.frame[23] == protocol}
    arrived, departed = times(came), times(left)
    waits = [departed[key] - ns for key, ns in arrived.items()
             if key in departed]
    return 1 - len(waits) / len(arrived), statistics.mean(waits) / 1e6


def measure(qdisc: str, congestion: str) -> list[str]:
    router = net.Router()
    net.tc("qdisc add dev r0 root netem delay 20ms",
           f"qdisc add dev r1 root handle 1: tbf rate {LINK_MBIT}mbit"
           " burst 5k limit 1m",
           f"qdisc add dev r1 parent 1:1 {qdisc} limit 256")
    with router.sender:
        # So that the two captures see the same packets.
        net.run("ethtool -K s0 tso off gso off")
        udp = traffic.udp_socket(UDP_DSCP)
    departures = packets.Capture("r1")
    download = Download(router, congestion)

    def talk(seconds: float) -> None:
        for number in traffic.on_time(traffic.ticks(UDP_MBIT, seconds)):
            udp.sendto(traffic.payload(number), (router.RECEIVER, 9))

    talk(WARM_UP)
    arrivals = packets.Capture("r0", outgoing=False)
    before, start = download.received, time.monotonic()
    talk(SECONDS)
    goodput = 8e-6 * (download.received - before) / (time.monotonic() - start)
    download.stop()
    time.sleep(WARM_UP)

    came, left = arrivals.read(), departures.read()
    left = [seen for seen in left if seen.ns >= came[0].ns]
    udp_lost, udp_ms = delays(came, left, socket.IPPROTO_UDP)
    _, tcp_ms = delays(came, left, socket.IPPROTO_TCP)
    return [qdisc, congestion, f"{goodput:.2f}", f"{tcp_ms:.0f}",
            f"{udp_lost:.1%}", f"{udp_ms:.0f}"]


def main() -> None:
    net.run("modprobe tcp_bbr")
    rows = []
    for congestion in "cubic", "bbr":
        for qdisc in QDISCS:
            with net.Namespace():
                rows.append(measure(qdisc, congestion))
    report.table(f"TCP beside {UDP_MBIT} Mbit/s of expensive UDP, on a"
                 f" {LINK_MBIT} Mbit/s link:",
                 ["qdisc", "TCP", "goodput, Mbit/s", "TCP delay, ms",
                  "UDP lost", "UDP delay, ms"], rows)


if __name__ == "__main__":
    main()
