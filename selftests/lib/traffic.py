# SPDX-License-Identifier: GPL-2.0
"""Traffic on a timetable. It keeps time only under the virtual clock."""
import pathlib
import random
import re
import socket
import struct
import time
from typing import Iterable, Iterator, NamedTuple, Sequence, TypeVar

import packets

SIZE = 1000
SEGMENTS, SEGMENT = 45, 1442
# An address for a dummy device, and somewhere to send from it.
NEAR, FAR = "192.0.2.1", ("192.0.2.2", 9)

_SO_SNDBUFFORCE, _UDP_SEGMENT = 32, 103

T = TypeVar("T")


class Packet(NamedTuple):
    at: float  # seconds from the start
    priority: int = 0
    size: int = SIZE
    dscp: int = 0


def _page_in() -> None:
    """The virtual clock leaps while a page of Python comes from the host."""
    maps = pathlib.Path("/proc/self/maps").read_text()
    for path in set(re.findall(r" (/usr/\S+)$", maps, re.MULTILINE)):
        pathlib.Path(path).read_bytes()


def on_time(times: Iterable[float]) -> Iterator[int]:
    """Count from 0, each number at its time from now."""
    start = time.monotonic()
    for number, at in enumerate(times):
        wait = start + at - time.monotonic()
        if wait > 0:
            time.sleep(wait)
        yield number


def ticks(mbit: float, seconds: float, size: int = SIZE) -> list[float]:
    gap = 8 * size / (mbit * 1e6)
    return [i * gap for i in range(round(seconds / gap))]


def mixed(shares: dict[T, int], count: int) -> list[T]:
    """The same random draw every time."""
    return random.Random(1).choices(list(shares), list(shares.values()),
                                    k=count)


def steady(mbit: float, seconds: float, shares: dict[int, int],
           size: int = SIZE) -> list[Packet]:
    """Evenly spaced packets, with priorities in the given shares."""
    times = ticks(mbit, seconds, size)
    return [Packet(at, priority, size)
            for at, priority in zip(times, mixed(shares, len(times)))]


def play(injector: packets.Injector, trace: Sequence[Packet]) -> list[int]:
    """Send the packets, numbered from 0. Return when each had been handed
    over, on the clock of a capture."""
    frames = [packets.udp(number, p.size, p.dscp << 2)
              for number, p in enumerate(trace)]
    times = []
    for number in on_time(p.at for p in trace):
        injector.send(frames[number], trace[number].priority)
        times.append(time.time_ns())
    return times


def mbit(seen: Sequence[packets.Seen], overhead: int = 0) -> float:
    """The rate at which the frames left."""
    return (8000 * sum(len(s.frame) + overhead for s in seen[:-1])
            / (seen[-1].ns - seen[0].ns))


def near(found: float, wanted: float, share: float = 0.02) -> None:
    assert abs(found - wanted) <= share * wanted, f"{found}, not {wanted}"


def udp_socket(dscp: int = 0,
               family: int = socket.AF_INET) -> socket.socket:
    """One that its own queued packets never hold back."""
    sock = socket.socket(family, socket.SOCK_DGRAM)
    sock.setsockopt(socket.SOL_SOCKET, _SO_SNDBUFFORCE, 1 << 29)
    if dscp:
        sock.setsockopt(socket.IPPROTO_IP, socket.IP_TOS, dscp << 2)
    return sock


def payload(number: int, size: int = SIZE) -> bytes:
    """For a UDP socket, to make an IPv4 frame like packets.udp()."""
    return struct.pack("!I", number).rjust(size - packets.PAYLOAD, b"\0")


def send_gso(number: int, priority: int = 0) -> None:
    """Send one GSO packet of nearly 64 KiB from NEAR. Its segments are
    numbered on from those of the packet before."""
    first = number * SEGMENTS
    with udp_socket() as sock:
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_PRIORITY, priority)
        sock.setsockopt(socket.IPPROTO_UDP, _UDP_SEGMENT,
                        SEGMENT - packets.PAYLOAD)
        sock.sendto(b"".join(payload(first + i, SEGMENT)
                             for i in range(SEGMENTS)), FAR)


_page_in()
