# SPDX-License-Identifier: GPL-2.0
"""What tshark and Wireshark export; test_tshark.py asks the real one."""
import functools
import json

from captures import EPOCH, numbered, pcap
from command import csv, refused, replay, save
from exports import (clock, dissect, fields, packet_list, pdml, seconds,
                     tshark_json)
from tap import cases, equal

OPTIONS = "--rate 10mbit --limit 8 --no-baselines --qdisc markflush"
# They straddle a midnight.
PACKETS = [p._replace(ns=p.ns - EPOCH + 19783 * 86400 * 10**9 - 7 * 10**6)
           for p in numbered(60)]
IP = " ip.len ip.dsfield.dscp ipv6.plen ipv6.tclass.dscp"
USUAL = "frame.time_relative" + IP
RELATIVE = [seconds(p.ns - PACKETS[0].ns) for p in PACKETS]
DELTAS = [p["frame.time_delta_displayed"][0] for p in dissect(PACKETS)]
FORMS = {
    **{f"separator {separator!r}": fields(PACKETS, USUAL, separator)
       for separator in "\t,; |:#"},
    **{f"quote {quote}": fields(PACKETS, USUAL, ",", quote)
       for quote in "\"'"},
    "aggregator space": fields(PACKETS, USUAL, ",", aggregator=" "),
    "the whole field, in hex": fields(
        PACKETS, "ipv6.tclass ip.dsfield frame.number frame.time_epoch"
        " frame.len ip.len ipv6.plen", ","),
    "deltas": fields(PACKETS, "frame.time_delta_displayed" + IP),
    **{f"dates and {separator!r}": fields(PACKETS, "frame.time" + IP,
                                          separator) for separator in "\t, "},
    "trailing tabs": fields(PACKETS, USUAL).replace("\n", "\t\n"),
    "several times": fields(PACKETS, "frame.time " + USUAL, ","),
    "from PowerShell": fields(PACKETS, USUAL).replace("\n", "\r\n").encode(
        "utf-16"),
    "json": tshark_json(PACKETS),
    "json on one line": json.dumps(json.loads(tshark_json(PACKETS)))
    + " " * 70000,
    "ek": "".join('{"index":{}}\n' + json.dumps({
        "timestamp": "1", "layers": {name.replace(".", "_"): value
                                     for name, value in p.items()}}) + "\n"
                  for p in dissect(PACKETS)),
    "pdml": pdml(PACKETS),
    "Wireshark": packet_list(PACKETS, RELATIVE),
    "Wireshark's own title": packet_list(PACKETS, RELATIVE,
                                         "Differentiated Services Codepoint"),
    "Wireshark's short names": packet_list(PACKETS, RELATIVE).replace(
        "Expedited Forwarding", "EF PHB").replace("Assured Forwarding ", "AF"),
    "Wireshark's deltas": packet_list(PACKETS, DELTAS).replace("Time",
                                                               "Delta"),
    "Wireshark's reference": packet_list(PACKETS, ["*REF*"] + RELATIVE[1:]),
    **{f"Wireshark's {form}": packet_list(PACKETS, [clock(p.ns, form)
                                                    for p in PACKETS])
       for form in ("%T.NS", "%T,NS", "%F %T.NS", "%Y/%j %T.NS", "%FT%T.NSZ",
                    "%FT%T.NS+0200")},
}
ARP = "frame.time_relative,frame.len,ip.dsfield.dscp\n0,42,\n"
FAULTS = {
    "Apply as Column": packet_list(PACKETS, RELATIVE, "VLAN"),
    "-e ip.dsfield.dscp": "frame.time_epoch\tframe.len\n1.5\t60\n",
    "no DSCP column": "  1 0.000000 ::1 \u2192 ::2 UDP 60 7 \u2192 9\n",
    "no row has a DSCP": ARP,
    "head the column Delta": packet_list(PACKETS, DELTAS),
    "give tshark -E quote=d": "frame.time_epoch,tcp.port,ip.len,ip.dsfield"
    ",udp.port\n1.5,80,81,60,0x00,\n",
    'bytes "1,500" may have': packet_list(PACKETS, RELATIVE).replace(
        '"1500"', '"1,500"'),
    'time "01:00:00.5 PM" is not': packet_list(PACKETS, ["01:00:00.5 PM"]),
    'dscp "Unknown" is not': packet_list(PACKETS, RELATIVE).replace(
        "Default", "Unknown"),
    "ipv6.plen is missing": fields(
        PACKETS, "frame.time_epoch ip.len ip.dsfield ipv6.tclass"),
    'dscp "0x20" may be the whole DS field': "time,len,dscp\n0,60,0x20\n",
    "value is missing; if need be, name the columns": "0\t60\t0\n1\t42\t\n",
}
DOUBTS = {
    "display filter": "frame.time_delta ip.len ip.dsfield\n0 60 0x00",
    "taken as IPv4: 1":
        "frame.time_epoch frame.len ip.dsfield ipv6.tclass\n0 99 0x00 0xb8",
    "a forwarded packet counts at each":
        "frame.time_epoch ip.len ip.dsfield sll.pkttype\n0 60 0 0\n0 60 0 4",
    "--columns time,dscp,bytes": "0 46 200\n1 34 1500",
    "as a position in a file does":
        "".join(f"{i} 900 {48 + 900 * i}\n" for i in range(5)),
}


@functools.cache
def plain():
    return replay(pcap(PACKETS), OPTIONS)


@cases(FORMS)
def test_the_same_as_the_capture_with(name):
    equal(replay(FORMS[name], OPTIONS), plain())


@cases(FAULTS)
def test_refused_with(message):
    refused(f"replay {save(FAULTS[message])} {OPTIONS}", message)


def test_a_row_with_no_dscp_is_skipped_and_counted():
    found = replay(ARP + "1,100,46\n2,42,\n3,200,0\n")
    equal([found["trace"][key] for key in ("packets", "bytes", "duration")],
          [2, 300, 2e6])
    assert found["warning"].endswith("skipped: 2"), found["warning"]


@cases(DOUBTS)
def test_what_the_columns_leave_open_is_said(doubt):
    assert doubt in replay(DOUBTS[doubt])["warning"]


def test_with_no_header_dscp_is_a_value_until_the_columns_are_named():
    text = "".join(f"{time}\t{p.length}\t{p.dscp}\n"
                   for time, p in zip(RELATIVE, PACKETS))
    found = replay(text, OPTIONS)
    equal(found["trace"]["value"], sum(p.dscp or 1 for p in PACKETS))
    assert "--columns time,bytes,dscp" in found["warning"]
    equal(replay(text, OPTIONS + " --columns time,bytes,dscp"), plain())
    assert "warning" not in replay("0,60,1\n0,60,4", OPTIONS)


@cases(["\t", ",", " "])
def test_columns_take_tsharks_names(separator):
    text = fields(PACKETS, "frame.number " + USUAL, separator)
    columns = ("frame.number " + USUAL).replace(" ", ",")
    equal(replay(text.partition("\n")[2], f"{OPTIONS} --columns {columns}"),
          plain())


def test_columns_overrule_a_header():
    text = csv(((7, p.dscp, p.ns // 1000, p.length) for p in PACKETS),
               "Nr,Klasse,Zeit,Laenge")
    equal(replay(text, OPTIONS + " --columns -,dscp,time_us,bytes"), plain())


@cases([("--columns time,bytes", 'lacks "value"'),
        ("--columns time,btyes,dscp", 'unknown name "btyes"'),
        ("--columns time,bytes,len,dscp", 'two columns give "bytes"'),
        ("--copies in", "--copies needs a capture"),
        ("--copies some", "first, in, out or all"),
        ("--packet-size 500", "needs a list of a video's frames")])
def test_a_flag_that_does_not_fit_is_refused(flag, cause):
    refused(f"replay {save('0,60,1')} {OPTIONS} {flag}", cause)
