# SPDX-License-Identifier: GPL-2.0
"""The traffic that a router's queue must cope with, and how well."""
from expected import (FLOOR, PAYLOAD, SAWTOOTH, long_wait, piles_up, target,
                      tcp_gets)
from scenarios import (AF11, AF41, BE, CALL, CS1, EF, LE, PROBE, Bounds, Flow,
                       Scenario, Tcp, Udp, tcp)

Rows = dict[str, tuple[Scenario, Bounds]]

SEEDS = (1, 2, 3)
WHOLE = (0.005,)  # the first flow loses next to nothing
DNS = Udp(BE, 0.02, 60, kind="spray")
DOWNLOAD = Tcp(down=True)
MARKED_TCP = (Tcp(AF11), Tcp())

# The bounds of STRICT, EVERYDAY and the first three INGRESS rows are the
# specification's.
STRICT: Rows = {
    "one": (Scenario(tcp(1)), Bounds(5, 10, 0.93)),
    "eight": (Scenario(tcp(8)), Bounds(8, 14, 0.94, fairness=0.97)),
    "ecn": (Scenario(tcp(4), ecn=True), Bounds(8, 14, 0.94, fairness=0.97)),
    "far": (Scenario(tcp(1), rtt_ms=100, seconds=20), Bounds(5, 10, 0.85)),
    "marked-tcp": (Scenario(MARKED_TCP), Bounds(12, 20, tcp_mbit=(14, 1.6))),
    "ladder": (Scenario((Tcp(LE), Tcp(), Tcp(AF11))),
               Bounds(12, 20, tcp_mbit=(1.6, 1.6, 12))),
    "video": (Scenario((Udp(AF41, 10, burst=30), *tcp(2))),
              Bounds(22, 110, 0.85, losses=WHOLE)),
    # Headers leave 94.1%, and over 40 s the use varies by 0.2 points.
    "tunnel": (Scenario((Udp(AF41, 12), *tcp(4)), tunnel="router", seconds=60),
               Bounds(9, 25, 0.93, losses=WHOLE)),
    "cheap-flood": (Scenario((Udp(AF41, 8), Udp(BE, 40), Tcp())),
                    Bounds(13, 20, tcp_mbit=(3,), losses=WHOLE)),
    "marked-flood": (Scenario((Udp(AF41, 40), Tcp())),
                     Bounds(13, 20, tcp_mbit=(1.6,))),
    "storm": (Scenario((Udp(AF41, 100), Tcp()), 10, seconds=5),
              Bounds(13, 20, tcp_mbit=(0.7,))),
    "two-floods": (Scenario((Udp(BE, 20), Udp(AF41, 20), Tcp(), Tcp(AF41)),
                            15), Bounds(20, 30, cheap_mbit=1.2)),
    "spray": (Scenario((Udp(AF41, 3), Udp(BE, 50, kind="spray")), 10,
                       seconds=5),
              Bounds(20, 30, losses=WHOLE, probe_loss=None)),
    "pulses": (Scenario((Udp(AF41, 40, pulse=1), Tcp())),
               Bounds(15, 100, tcp_mbit=(4,), probe_loss=0.1)),
    "cheap-pulses": (Scenario((Udp(BE, 40, pulse=0.4),)), Bounds(15, 90)),
    "cheap-bursts": (Scenario((Udp(AF41, 3), Udp(BE, 30, pulse=0.3)), 5),
                     Bounds(20, 100, losses=WHOLE)),
    "bursty-flood": (Scenario((Udp(BE, 30, burst=60),)),
                     Bounds(40, 120, 0.72)),
    "tiny": (Scenario((Udp(BE, 12, 64), Tcp()), 8, seconds=6),
             Bounds(14, 20, tcp_mbit=(2,))),
    # In 6 s, one slow start of the TCP would be the 99th percentile.
    "tiny-marked": (Scenario((Udp(AF41, 12, 64), Tcp()), 8, seconds=18),
                    Bounds(14, 20, tcp_mbit=(0.5,), probe_loss=0.08)),
    "small-marked": (Scenario((Udp(AF41, 24, 200), Tcp()), seconds=6),
                     Bounds(14, 20, tcp_mbit=(1.5,))),
    "acks": (Scenario((DNS, *tcp(8, DOWNLOAD)), 1.9, down_mbit=100),
             Bounds(25, 35, losses=(0.02,))),
    "torrent": (Scenario((DNS, *tcp(100)), 8),
                Bounds(15, 25, losses=(0.04,), probe_loss=0.05)),
}


def _from_the_start(*flows: Flow, mbit: float = 20) -> Scenario:
    return Scenario(flows, mbit, warm_up=0, seconds=8)


# What users have met. The median may reach the wait at which pressure begins.
# The 99th percentile may hold what piles up before overload, or else half as
# much again as the median.
_STEADY = long_wait(20), 1.5 * long_wait(20)
_ON_THE_FLOOR = (tcp_gets(FLOOR * 20),)
FIELD: Rows = {
    # Each pulse fills the queue, and pushes out up to 150 ms of the probe.
    "short-pulses": (
        Scenario((Udp(AF41, 40, pulse=0.25), Tcp())),
        Bounds(long_wait(20), piles_up(20, 40), tcp_mbit=_ON_THE_FLOOR,
               probe_loss=150 / 500)),
    "a-flood-joins": (
        _from_the_start(Udp(AF41, 40, start=3), Tcp()),
        Bounds(long_wait(20), piles_up(20, 40), tcp_mbit=_ON_THE_FLOOR)),
    "a-flood-of-the-calls-tier": (
        _from_the_start(Udp(EF, 3), mbit=2),
        Bounds(long_wait(2), piles_up(2, 3), call_loss=0)),
    # Overload holds a flood to two targets, and a third more.
    "target-25ms": (Scenario((Udp(AF41, 40), Tcp()), options="target 25ms"),
                    Bounds(67, 67, tcp_mbit=_ON_THE_FLOOR)),
    # A burst ends before overload begins, so its excess of 3.2 Mbit/s queues
    # for 320 ms. The video at times leaves the probe less than the floor.
    "slow-bursts": (Scenario((Udp(AF41, 1.2), Udp(BE, 4, pulse=0.2)), 2,
                             seconds=40),
                    Bounds(320 / 2, 320, losses=(0.02,), probe_loss=0.1)),
    # Its clumps make long waits, whose signals must still fall on the TCP.
    "a-video-of-three-quarters": (
        Scenario((Udp(AF41, 15), *tcp(4))),
        Bounds(long_wait(20), 3 * long_wait(20), losses=WHOLE)),
    # The flood fills the queue at once, and so is known at once.
    "256-kbit": (_from_the_start(Udp(BE, 10, start=1, stop=2), mbit=0.256)
                 ._replace(call=Udp(EF, 0.02, 60), probe=Udp(BE, 0.005, 60)),
                 Bounds(long_wait(0.256), 3 * long_wait(0.256))),
    # The least floor is 2%, which the probe shares with a TCP flow.
    "no-floor": (
        Scenario(MARKED_TCP, options="floor 0%"),
        Bounds(*_STEADY, tcp_mbit=(tcp_gets(0.98 * 20),), probe_loss=0.1)),
    # Eight backups overshoot their floor by up to half.
    "backups": (Scenario((Tcp(), *tcp(8, Tcp(CS1)))),
                Bounds(*_STEADY, tcp_mbit=(tcp_gets(0.85 * 20),))),
    "128-marked": (Scenario(tcp(128, Tcp(AF11))), Bounds(*_STEADY)),
    # ACKs do not slow down, so overload holds them to under three targets.
    "acks-on-600-kbit": (
        Scenario((DNS._replace(mbit=0.005), *tcp(4, DOWNLOAD)), 0.6,
                 down_mbit=30, seconds=20, call=Udp(EF, 0.064, 160),
                 probe=Udp(BE, 0.02, 100)),
        Bounds(3 * target(0.6), long_wait(0.6), losses=(0.03,))),
}

MEETING = Udp(BE, 2.5, 1300, burst=8, even=True)
GAME = Udp(BE, 0.048, 100, even=True)
_BBR = Tcp(BE, "bbr")


def _shared(rows: Rows) -> Rows:
    return {name: (scenario.shared(), bounds)
            for name, (scenario, bounds) in rows.items()}


EVERYDAY = _shared({
    "meeting-bbr": (Scenario((MEETING, _BBR, _BBR), 10, rtt_ms=30),
                    Bounds(1, 3, losses=WHOLE, first_flow_ms=15)),
    "paced": (Scenario((Udp(BE, 1.5, even=True), *tcp(2)), 10),
              Bounds(1, 3, first_flow_ms=2)),
    "greedy": (Scenario((MEETING._replace(host=1), Tcp(host=2),
                         *tcp(16, Tcp(host=3))), 19),
               Bounds(1, 3, losses=WHOLE, first_flow_ms=8, tcp_mbit=(7,))),
    "game-acks": (Scenario((GAME, Tcp(), *tcp(4, DOWNLOAD)), 1, down_mbit=30),
                  Bounds(3, 15, first_flow_ms=5)),
    "eight": (Scenario(tcp(8)), Bounds(1, 3, 0.94, 0.97, queue_ms=11)),
    "hosts": (Scenario((Tcp(host=1), *tcp(8, Tcp(host=2))), 50, seconds=6),
              Bounds(1, 3, tcp_mbit=(22.5,))),
    "web": (Scenario((Udp(BE, 1.2, 30000, kind="web"), *tcp(4))),
            Bounds(1, 3, first_flow_ms=90)),
    "video": (STRICT["video"][0],
              Bounds(1, 3, 0.85, losses=WHOLE, first_flow_ms=20)),
    "bundle": (Scenario((Udp(BE, 6, mixed=8), *tcp(2))),
               Bounds(1, 3, losses=WHOLE, first_flow_ms=4)),
    "cheap-flood": (STRICT["cheap-flood"][0],
                    Bounds(1, 3, losses=WHOLE, tcp_mbit=(5,))),
    "marked-flood": (STRICT["marked-flood"][0],
                     Bounds(1, 3, tcp_mbit=(1.6,), probe_ms=1)),
    "tunnel": STRICT["tunnel"],
    "tunnel-window": (
        STRICT["tunnel"][0]._replace(options="replay_window 32"),
        Bounds(1, 5, 0.93, losses=WHOLE)),
})

THIN_UPLINK = Scenario((Tcp(), *tcp(4, DOWNLOAD)), 1, down_mbit=30, seconds=20,
                       options="ack-filter").shared()

# Flow order keeps every limit of strict order. A host's fair share is half of
# the link, of which one TCP flow may leave a tenth.
SHARED = _shared({
    **{name: row for name, row in STRICT.items() if name not in EVERYDAY},
    "one-upload-beside-20": (
        Scenario((Tcp(host=1), *tcp(20, Tcp(host=2))), 19),
        Bounds(1, 3, tcp_mbit=(19 / 2 * PAYLOAD * 0.9,))),
    # A full-size packet takes 12 ms, and the call may find one on the line.
    "a-call-before-8-uploads": (
        Scenario(tcp(8, Tcp(start=3)), 1, warm_up=3), Bounds(12, 20)),
})


def _download(*flows: Flow, options: str = "") -> Scenario:
    return Scenario(
        tuple(flow._replace(down=True) for flow in flows), 13.5, nat=True,
        options=f"order flow ingress {options}", ingress=True, down_mbit=15,
        call=CALL._replace(down=True), probe=PROBE._replace(down=True))


_BY_HOST = "dual-dsthost nat"
INGRESS: Rows = {
    "download": (_download(*tcp(32)), Bounds(5, 20, 0.85)),
    "download-bbr": (_download(*tcp(16, Tcp(BE, "bbr"))), Bounds(5, 60, 0.75)),
    "late-download": (
        _download(GAME._replace(host=1), *tcp(32, Tcp(host=2, start=1)),
                  options=_BY_HOST)._replace(mbit=19, down_mbit=21),
        Bounds(5, 20, first_flow_ms=5)),
    "a-game-store": (_download(*tcp(16, Tcp(host=2)), options=_BY_HOST),
                     Bounds(5, 20, 0.85)),
    # Its fair share is as for the upload. Dropped packets use the line too,
    # which may cost it another tenth.
    "one-download-beside-20": (
        _download(Tcp(host=1), *tcp(20, Tcp(host=2)), options=_BY_HOST),
        Bounds(5, 20, tcp_mbit=(13.5 / 2 * PAYLOAD * 0.8,))),
    "a-meeting-beside-20-downloads": (
        _download(MEETING._replace(host=1), *tcp(20, Tcp(host=2)),
                  options=_BY_HOST),
        Bounds(5, 20, losses=WHOLE)),
    # The flood fits the provider's line, and not our rate.
    "a-stream-beside-a-flood": (
        _download(Udp(BE, 0.5, host=1), Udp(BE, 13.4, host=2, even=True),
                  options=_BY_HOST),
        Bounds(5, 20, losses=WHOLE, first_flow_ms=5)),
}


def _brief(*flows: Flow, mbit: float = 10, rtt_ms: int = 20) -> Scenario:
    return Scenario(flows, mbit, rtt_ms, warm_up=3, seconds=6)


def _fast(row: str, mbit: float, seconds: int) -> Scenario:
    return STRICT[row][0].at(mbit)._replace(warm_up=2, seconds=seconds)


VARIATIONS = {
    # So few packets clump, and a handful can turn a share. In 10 s, one such
    # event would be the 99th percentile.
    **{f"{row} at 2 Mbit/s": STRICT[row][0].at(2)._replace(seconds=60)
       for row in ("one", "eight", "ecn", "marked-tcp", "cheap-flood",
                   "marked-flood", "two-floods", "ladder", "tunnel")},
    "eight at 100 Mbit/s": _fast("eight", 100, 2),
    "marked-flood at 100 Mbit/s": _fast("marked-flood", 100, 1),
    "eight at 500 Mbit/s": _fast("eight", 500, 1),
    "4 reno": _brief(*tcp(4, Tcp(BE, "reno"))),
    "1 bbr": _brief(Tcp(BE, "bbr")),
    "4 bbr": _brief(*tcp(4, Tcp(BE, "bbr"))),
    "bbr and cubic": _brief(Tcp(BE, "bbr"), Tcp()),
    "marked bbr and cubic": _brief(Tcp(AF11, "bbr"), Tcp()),
    "bbr and marked cubic": _brief(Tcp(BE, "bbr"), Tcp(AF11)),
    "32 TCP": _brief(*tcp(32)),
    "32 TCP with ECN": _brief(*tcp(32))._replace(ecn=True),
    "8 marked TCP and a plain one": _brief(*tcp(8, Tcp(AF11)), Tcp()),
    "a round trip of 2 ms": _brief(*tcp(4), rtt_ms=2),
    "a round trip of 200 ms": Scenario(tcp(4), 10, rtt_ms=200, warm_up=5),
    "marked-tcp at 80 ms": _brief(*MARKED_TCP, rtt_ms=80),
    "marked-flood at 80 ms": _brief(Udp(AF41, 20), Tcp(), rtt_ms=80),
    "a marked flood just over the rate": _brief(Udp(AF41, 10.5), Tcp()),
}


def loose_bounds(scenario: Scenario) -> Bounds:
    """For any steady traffic."""
    mbit, first = scenario.mbit, scenario.flows[0]
    # Overload comes and goes around the long wait, and clumps may triple it.
    median, p99 = long_wait(mbit) + target(mbit), 3 * long_wait(mbit)
    # Where UDP only just overfills the link, each overload is slow to begin.
    udp = sum(flow.mbit for flow in scenario.flows if isinstance(flow, Udp))
    if mbit < udp < 1.2 * mbit:
        p99 = piles_up(mbit, udp)
    # The queue covers half of TCP's sawtooth, or on a long path none of it.
    busy = SAWTOOTH if scenario.rtt_ms > 100 else (1 + SAWTOOTH) / 2
    fits = (isinstance(first, Udp) and first.dscp == AF41
            and first.mbit < 0.7 * mbit)
    # On the slowest link the probe is as heavy as a TCP flow, and pays like
    # one. Small packets and timeouts may leave three tenths of a floor unused.
    return Bounds(median, p99, use=PAYLOAD * busy,
                  cheap_mbit=0.7 * FLOOR * mbit, call_loss=0.01,
                  losses=WHOLE if fits else (),
                  probe_loss=0.05 if mbit > 2 else 0.3)
