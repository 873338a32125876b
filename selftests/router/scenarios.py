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

    def at(self, mbit: float) -> "Scenario":
        """On another link, with the UDP flows in proportion."""
        return self._replace(mbit=mbit, flows=tuple(
            flow._replace(mbit=flow.mbit * mbit / self.mbit)
            if isinstance(flow, Udp) else flow for flow in self.flows))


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


def _brief(*flows: Flow, mbit: float = 10, rtt_ms: int = 20) -> Scenario:
    return Scenario(flows, mbit, rtt_ms, settle=3, seconds=6)


def _fast(row: str, mbit: float, seconds: int) -> Scenario:
    return ROWS[row][0].at(mbit)._replace(settle=2, seconds=seconds)


VARIATIONS = {
    **{f"{row} at 2 Mbit/s": ROWS[row][0].at(2)
       for row in ("one", "eight", "ecn", "marked-tcp", "cheap-flood",
                   "marked-flood", "two-floods", "ladder")},
    # So few packets clump: the video alone can queue for 50 ms, and in 10 s
    # one such clump would be the 99th percentile.
    "tunnel at 2 Mbit/s": ROWS["tunnel"][0].at(2)._replace(seconds=60),
    "eight at 100 Mbit/s": _fast("eight", 100, 2),
    "marked-flood at 100 Mbit/s": _fast("marked-flood", 100, 1),
    "eight at 500 Mbit/s": _fast("eight", 500, 1),
    "4 reno": _brief(*tcp(4, "reno")),
    "1 bbr": _brief(*tcp(1, "bbr")),
    "4 bbr": _brief(*tcp(4, "bbr")),
    "bbr and cubic": _brief(Tcp(BE, "bbr"), Tcp()),
    "marked bbr and cubic": _brief(Tcp(AF11, "bbr"), Tcp()),
    "bbr and marked cubic": _brief(Tcp(BE, "bbr"), Tcp(AF11)),
    "32 TCP": _brief(*tcp(32)),
    "32 TCP with ECN": _brief(*tcp(32))._replace(ecn=True),
    "8 marked TCP and a plain one": _brief(*[Tcp(AF11)] * 8, Tcp()),
    "a round trip of 2 ms": _brief(*tcp(4), rtt_ms=2),
    "a round trip of 200 ms": Scenario(tcp(4), 10, rtt_ms=200, settle=5),
    "marked-tcp at 80 ms": _brief(Tcp(AF11), Tcp(), rtt_ms=80),
    "marked-flood at 80 ms": _brief(Udp(AF41, 20), Tcp(), rtt_ms=80),
    "a marked flood just over the rate": _brief(Udp(AF41, 10.5), Tcp()),
}


def loose_bounds(scenario: Scenario) -> Bounds:
    """For any steady traffic. On the slowest link the probe is as heavy as a
    TCP flow, and pays like one. A video that fits the link must come
    through."""
    aim_ms = max(5, 1.5 * 1514 * 8e-3 / scenario.mbit)
    video_mbit = sum(flow.mbit for flow in scenario.flows
                     if isinstance(flow, Udp) and flow.dscp == AF41)
    return Bounds(5 * aim_ms, 12 * aim_ms, use=0.88,
                  cheap_mbit=0.07 * scenario.mbit, call_loss=0.01,
                  video_loss=0.005 if video_mbit < 0.7 * scenario.mbit else 1,
                  probe_loss=0.05 if scenario.mbit > 2 else 0.3)
