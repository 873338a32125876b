# SPDX-License-Identifier: GPL-2.0
"""The traffic that a router's queue must cope with, and how well."""
from typing import NamedTuple

BE, LE, AF11, AF41, EF = 0, 1, 10, 34, 46
EXPENSIVE = (AF11, AF41, EF)


class Tcp(NamedTuple):
    dscp: int = BE
    congestion: str = "cubic"

    def __str__(self) -> str:
        return f"tcp,{self.dscp},{self.congestion}"


class Udp(NamedTuple):
    """Bursts at Poisson times. The rate and the size are the payload's."""
    dscp: int
    mbit: float
    size: int = 1400
    burst: int = 1
    spray: bool = False  # each packet from a random port

    def __str__(self) -> str:
        return (f"{'spray' if self.spray else 'udp'},{self.dscp},"
                f"{self.mbit * 1e6},{self.size},{self.burst}")


Flow = Tcp | Udp
CALL, PROBE = Udp(EF, 0.16, 200), Udp(BE, 0.05, 128)


class Scenario(NamedTuple):
    flows: tuple[Flow, ...]
    mbit: float = 20
    rtt_ms: int = 20
    settle: int = 4
    seconds: int = 10
    ecn: bool = False
    tunnel: str = ""  # where it is encrypted: "router" or "sender"
    window: int = 32  # the tunnel's, against replay
    kind: str = "markflush"


class Bounds(NamedTuple):
    """What `target 5ms` must reach."""
    median_ms: float  # the call's wait
    p99_ms: float
    use: float = 0
    fairness: float = 0  # Jain's index, among the TCP flows
    tcp_mbit: tuple[float, ...] = ()  # for each, in order
    cheap_mbit: float = 0
    video_loss: float = 1
    probe_loss: float = 0.03
    call_loss: float = 0.002


def tcp(count: int, congestion: str = "cubic") -> tuple[Flow, ...]:
    return (Tcp(BE, congestion),) * count


ROWS = {
    "one": (Scenario(tcp(1)), Bounds(5, 10, 0.93)),
    "eight": (Scenario(tcp(8)), Bounds(12, 20, 0.94, fairness=0.97)),
    "ecn": (Scenario(tcp(4), ecn=True), Bounds(12, 20, 0.94, fairness=0.97)),
    "far": (Scenario(tcp(1), rtt_ms=100, seconds=20), Bounds(5, 10, 0.85)),
    "marked-tcp": (Scenario((Tcp(AF11), Tcp())),
                   Bounds(12, 20, 0.93, tcp_mbit=(14, 1.6))),
    "video": (Scenario((Udp(AF41, 10, burst=30), *tcp(2))),
              Bounds(22, 90, 0.85, video_loss=0.005)),
    "tunnel": (Scenario((Udp(AF41, 12), *tcp(4)), tunnel="router"),
               Bounds(15, 40, 0.93, video_loss=0.005)),
    "cheap-flood": (Scenario((Udp(BE, 40), Udp(AF41, 8), Tcp())),
                    Bounds(15, 25, 0.96, tcp_mbit=(3,), video_loss=0.005)),
    "marked-flood": (Scenario((Udp(AF41, 40), Tcp())),
                     Bounds(15, 25, 0.96, tcp_mbit=(1.6,))),
    "storm": (Scenario((Udp(AF41, 100), Tcp()), mbit=10, seconds=5),
              Bounds(15, 25, 0.96, tcp_mbit=(0.7,))),
    "two-floods": (Scenario((Udp(BE, 20), Udp(AF41, 20), Tcp(), Tcp(AF11)),
                            mbit=15),
                   Bounds(20, 30, 0.96, cheap_mbit=1.2)),
    "spray": (Scenario((Udp(BE, 50, spray=True), Udp(AF41, 3)), mbit=10,
                       seconds=5),
              Bounds(35, 55, video_loss=0.005, probe_loss=1)),
    "ladder": (Scenario((Tcp(LE), Tcp(), Tcp(AF11)), kind="pgreedy"),
               Bounds(12, 20, 0.93, tcp_mbit=(1.6, 1.6, 12))),
}
