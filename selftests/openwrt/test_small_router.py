# SPDX-License-Identifier: GPL-2.0
"""A home line at its worst fits a router's memory. The guest has 128 MiB."""
import re
from pathlib import Path

import net
import packets
import sqm
from tap import cases, note

MIB = 1 << 20


def unreclaimable():
    """Bytes that are neither free nor in a cache of files nor a process's."""
    kib = {name: int(size) for name, size in re.findall(
        r"(\w+): +(\d+) kB", Path("/proc/meminfo").read_text())}
    assert kib["MemTotal"] <= 128 * 1024
    return 1024 * (kib["MemTotal"] - sum(kib[name] for name in (
        "MemFree", "Cached", "AnonPages", "SReclaimable")))


@cases([64, 1514, 16000])
def test_both_directions_full_of_frames_of(size):
    """The largest stand for drivers that give each packet a large buffer."""
    sqm.ethernet()
    idle = unreclaimable()
    sqm.start(UPLINK="20000", DOWNLINK="100000")
    limits = {dev: net.qdisc(dev)["options"]["limit"]
              for dev in ("wan", sqm.IFB)}
    net.ip(*(f"link set {dev} mtu 16000" for dev in ("wan", "isp", sqm.IFB)))
    held = 0
    for source, dev in (("wan", "wan"), ("isp", sqm.IFB)):
        # The line stalls, and keeps the limit that it had.
        limit = limits[dev]
        net.tc(f"qdisc change dev {dev} root markflush rate 8bit"
               f" limit {limit}")
        injector = packets.Injector(source)
        for number in range(2 * limit):
            injector.send(packets.udp(size=size, tos=number % 64 << 2))
        stats = net.qdisc(dev)
        assert stats["drops"] and stats["qlen"] > limit / 2, stats
        held += stats["memory_used"]
    taken = unreclaimable() - idle
    note(f"limits {limits}: {held / MIB:.1f} MiB held,"
         f" and the kernel took {taken / MIB:.1f} MiB")
    assert taken < 128 * MIB / 4
    net.ip("link del wan", f"link del {sqm.IFB}")
