# SPDX-License-Identifier: GPL-2.0
"""The router that the manual's commands are written for, and load for it."""
import random
import socket
import struct
import subprocess
import time
from typing import Iterator, NamedTuple

import net

PORT = 5004
_SO_SNDBUFFORCE, _SO_RCVBUFFORCE = 32, 33
_PAYLOAD, _HEADERS = 1158, 42


class Datagram(NamedTuple):
    dscp: int
    payload: bytes

    @property
    def flow(self) -> int:
        """The DSCP with which offer() sent it."""
        return self.payload[0]

    @property
    def number(self) -> int:
        return int.from_bytes(self.payload[1:5], "big")


def paste(script: str) -> str:
    done = subprocess.run(["bash", "-ec", script], capture_output=True,
                          text=True)
    assert not done.returncode and not done.stderr, script + done.stderr
    return done.stdout


def _arrivals(mbits: dict[int, float], seconds: float
              ) -> Iterator[tuple[float, int]]:
    dice = random.Random(1)
    per_second = sum(mbits.values()) * 1e6 / 8 / (_PAYLOAD + _HEADERS)
    when = 0.0
    while (when := when + dice.expovariate(per_second)) < seconds:
        yield when, dice.choices(list(mbits), list(mbits.values()))[0]


class Gateway(net.Router):
    """Its eth1 faces the sender, and its eth0 the receiver."""

    def __init__(self) -> None:
        super().__init__()
        net.ip("link property add dev r0 altname eth1",
               "link property add dev r1 altname eth0")
        with self.receiver:
            self._sink = socket.socket(type=socket.SOCK_DGRAM)
        self._sink.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, 1 << 28)
        self._sink.setsockopt(socket.IPPROTO_IP, socket.IP_RECVTOS, 1)
        self._sink.setblocking(False)
        self._sink.bind(("", PORT))

    def offer(self, mbits: dict[int, float], seconds: float) -> list[int]:
        """Send at a rate for each DSCP. Returns each packet's DSCP."""
        plan = list(_arrivals(mbits, seconds))
        with self.sender, socket.socket(type=socket.SOCK_DGRAM) as source:
            # What waits in an ifb's queue still counts against this socket.
            source.setsockopt(socket.SOL_SOCKET, _SO_SNDBUFFORCE, 1 << 28)
            source.connect((self.RECEIVER, PORT))
            start = time.monotonic()
            for number, (when, dscp) in enumerate(plan):
                time.sleep(max(0, start + when - time.monotonic()))
                source.setsockopt(socket.IPPROTO_IP, socket.IP_TOS, dscp << 2)
                source.send(struct.pack("!BI", dscp, number).ljust(_PAYLOAD))
        return [dscp for _, dscp in plan]

    def received(self) -> list[Datagram]:
        """All that got through, once the queues are empty."""
        net.wait_for(lambda: not any(q["qlen"] for q in net.qdiscs()),
                     "the queues to drain")
        datagrams: list[Datagram] = []
        while True:
            try:
                payload, extra, _, _ = self._sink.recvmsg(2048, 64)
            except BlockingIOError:
                return datagrams
            datagrams.append(Datagram(extra[0][2][0] >> 2, payload))
