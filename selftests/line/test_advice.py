# SPDX-License-Identifier: GPL-2.0
"""What tc tells someone who brings cake's words, or another tool's units."""
import re

import net
import packets
from stage import DEV, ROOT, Stage, shown
from tap import cases, equal

LINES = ("ethernet docsis pppoe-ptm bridged-ptm pppoe-llcsnap pppoe-vcmux"
         " pppoa-llc pppoa-vcmux bridged-llcsnap bridged-vcmux ipoa-llcsnap"
         " ipoa-vcmux conservative").split()
ROUND_TRIPS = ("datacentre lan metro regional internet oceanic"
               " satellite").split()
OTHERS = ("bandwidth unlimited autorate-ingress rtt interplanetary besteffort"
          " diffserv3 diffserv4 diffserv8 precedence fwmark flowblind srchost"
          " dsthost hosts triple-isolate split-gso no-split-gso ack-filter"
          " ack-filter-aggressive no-ack-filter raw ether-vlan").split()


def said(kind, lines):
    """The errors and warnings that each line of options draws."""
    end = f"qdisc add {ROOT} {kind} end\n"  # leaves its mark on stderr
    done = net.attempt("tc -force -batch -", "".join(
        f"qdisc add {ROOT} {kind} {line}\nqdisc del {ROOT}\n{end}"
        for line in lines))
    parts = done.stderr.split(f'Error: {kind}: unknown option "end"')[:-1]
    return {line: re.findall(rf"^(?:Error|Warning): {kind}: (.*)", part, re.M)
            for line, part in zip(lines, parts, strict=True)}


def advised(words):
    """What the refusal of each word of cake's puts in quotes."""
    advice = {}
    for word, (error,) in said("markflush", words).items():
        start, rest = error.split("; ", 1)
        equal(start, f'unknown option "{word}", which is cake\'s')
        advice[word] = re.findall('"(.*?)"', rest)
    return advice


def options(*qdiscs):
    return [q["options"] for q in shown(*(
        line for qdisc in qdiscs for line in (
            f"qdisc add {ROOT} {qdisc}", f"qdisc show dev {DEV}",
            f"qdisc del {ROOT}")))]


@cases([("markflush", {
    "rate 19000": ["19000kbit"], "rate 19": ["19mbit"],
    "rate 19.5": ["19.5mbit"], "rate 940000": ["940000kbit"],
    "rate 19Mbps": ["19mbit"], "rate 512kbps": ["512kbit"],
    "rate 1GBPS": ["1gbit"], "target 5": ["5ms"], "delay 100": ["100ms"],
    "memlimit 32": ["32mb"], "rate 19000 target 5": ["19000kbit", "5ms"],
    "target 5ms interval 100": ["100ms"],  # The kernel then refuses it.
    "rate 19000bit": [], "rate 19000000": [], "rate 2MBps": [],
    "target 5us": [], "target 5000": [], "memlimit 32b limit 5 mpu 64": []}),
    ("grq", {"drain 19000": ["19000kbit"], "deadline 20": ["20ms"],
             "deadline 3=20": ["20ms"], "value 3=20": []}),
    ("harmonic", {"rate 19Mbps": ["19mbit"], "maxlen 5": []})])
def test_an_unlikely_unit_draws_a_warning(kind, wanted):
    net.dummy(DEV)
    equal({line: re.findall(r"perhaps you mean (\S+)\.", " ".join(warnings))
           for line, warnings in said(kind, wanted).items()}, wanted)


def test_each_word_of_cakes_is_refused_with_advice():
    net.dummy(DEV)
    advice = advised(OTHERS)
    equal([advice[word] for word in ("bandwidth", "diffserv4", "split-gso")],
          [["rate"], ["key dscp"], ["split_gso"]])


def test_no_advice_names_an_option_of_another_kind():
    net.dummy(DEV)
    for kind, word in (("grq", "metro"), ("harmonic", "docsis")):
        equal(said(kind, [word])[word], [f'unknown option "{word}".'])


def test_the_advice_for_a_line_is_cakes_framing():
    net.dummy(DEV)
    for word, advice in advised(LINES).items():
        cake, on_ppp, on_ethernet = (
            (o["overhead"], o.get("mpu", 0), o["atm"])
            for o in options(f"cake {word}", *(f"grq {a}" for a in advice)))
        equal((on_ppp, on_ethernet), (cake, (cake[0] - 14, *cake[1:])))


def test_the_advice_for_a_round_trip_is_cakes_interval():
    net.dummy(DEV)
    for word, (advice,) in advised(ROUND_TRIPS).items():
        cake, ours = options(f"cake {word}", f"markflush {advice}")
        equal((ours["interval"], ours["target"] * 20), (cake["rtt"],) * 2)


def test_the_advice_for_besteffort_gives_one_value():
    with net.Namespace():
        net.dummy(DEV)
        advice, = advised(["besteffort"])["besteffort"]
    queue = Stage(f"markflush {advice}")
    for number in range(8):
        queue.send(packets.udp(tos=number << 5), number, number)
    equal(queue.offered(), {1: 8})
