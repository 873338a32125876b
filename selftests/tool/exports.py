# SPDX-License-Identifier: GPL-2.0
"""Packets and video frames, written out as tshark and ffprobe would."""
import json
import time
from typing import Sequence

from captures import Packet

TITLES = {0: "Default", 8: "Class Selector 1", 34: "Assured Forwarding 41",
          46: "Expedited Forwarding"}


def clock(ns: int, form: str) -> str:
    return time.strftime(form, time.gmtime(ns // 10**9)).replace(
        "NS", f"{ns % 10**9:09}")


def seconds(ns: int) -> str:
    return f"{ns // 10**9}.{ns % 10**9:09}"


def dissect(packets: Sequence[Packet]) -> list[dict[str, list[str]]]:
    """Each field's occurrences. Every fifth packet has a second IP header."""
    found = []
    for number, p in enumerate(packets, 1):
        fields = {
            "frame.number": [str(number)],
            "frame.time": [clock(p.ns, "%b %e, %Y %T.NS UTC")],
            "frame.time_epoch": [seconds(p.ns)],
            "frame.time_relative": [seconds(p.ns - packets[0].ns)],
            "frame.time_delta_displayed": [
                seconds(p.ns - packets[max(number - 2, 0)].ns)],
            "frame.len": [str(p.length + 14)]}
        headers = [(p.ipv6, p.length, p.dscp)]
        headers += [(number % 2 == 0, 40, 10)] * (number % 5 == 0)
        for ipv6, length, dscp in headers:
            for name, value in (
                    ("ipv6.plen", length - 40), ("ipv6.tclass.dscp", dscp),
                    ("ipv6.tclass", f"{dscp << 2 | p.ecn:#010x}")
            ) if ipv6 else (
                    ("ip.len", length), ("ip.dsfield.dscp", dscp),
                    ("ip.dsfield", f"{dscp << 2 | p.ecn:#04x}")):
                fields.setdefault(name, []).append(str(value))
        found.append(fields)
    return found


def fields(packets: Sequence[Packet], names: str, separator: str = "\t",
           quote: str = "", aggregator: str = ",") -> str:
    rows = [[quote + aggregator.join(p[name]) + quote if name in p else ""
             for name in names.split()] for p in dissect(packets)]
    return "".join(separator.join(row) + "\n"
                   for row in [names.split()] + rows)


def tshark_json(packets: Sequence[Packet]) -> str:
    return json.dumps([{"_index": "packets", "_source": {"layers": p}}
                       for p in dissect(packets)], indent=2)


def pdml(packets: Sequence[Packet]) -> str:
    return '<pdml version="0">\n' + "".join("<packet>\n" + "".join(
        f'  <field name="{name}" showname="C:\\" show="{value}" value="0"/>\n'
        for name, values in p.items() for value in values) + "</packet>\n"
        for p in dissect(packets)) + "</pdml>\n"


def packet_list(packets: Sequence[Packet], times: Sequence[str],
                title: str = "DSCP") -> str:
    """Wireshark's export, with a column added for the DSCP."""
    rows = [("No.", "Time", "Source", "Protocol", "Length", title, "Info")]
    rows += [(str(number), stamp, "192.0.2.1", "UDP", str(p.length),
              TITLES[p.dscp] + ",Default" * (number % 5 == 0),
              '4000 \u2192 4001, ""quoted""')
             for number, (p, stamp) in enumerate(zip(packets, times), 1)]
    return "".join(",".join(f'"{cell}"' for cell in row) + "\n"
                   for row in rows)


def frames(types: str, sizes: Sequence[int]) -> str:
    """ffprobe's CSV of 25 frames a second, with its habit after side data."""
    return "".join(f"{i / 25:.6f},{size},{kind}" + ",\n" * (not i) + "\n"
                   for i, (kind, size) in enumerate(zip(types, sizes)))
