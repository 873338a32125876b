# SPDX-License-Identifier: GPL-2.0
"""The manual's examples work, and it names what tc prints."""
import re

import manual
import net
from gateway import Gateway, paste
from tap import cases, equal, note

BE, EF = 0, 46
TCS_OWN = {"kind", "handle", "root", "refcnt", "bytes", "packets", "drops",
           "overlimits", "requeues", "qlen"}


def examples(name):
    if not name.startswith("tc-"):
        return manual.commands(manual.page(name))
    source = (manual.TOP / f"Documentation/man/{name}.8").read_text()
    return [block.replace("\\e", "\\") for block in
            re.findall(r"^\.EX\n(.*?)^\.EE", source, re.M | re.S)]


def overload(gateway):
    gateway.offer({EF: 6, BE: 24}, 0.5)
    gateway.received()


@cases(["choosing", "values"] + [f"tc-{kind}" for kind in net.KINDS])
def test_each_example_makes_a_bottleneck(name):
    scripts = examples(name)
    assert scripts
    for script in scripts:
        # A lone change goes on from the example before it.
        if not script.startswith("tc qdisc change"):
            place = net.Namespace()
            with place:
                gateway = Gateway()
        with place:
            paste(script)
            gateway.offer({EF: 20, BE: 130}, 0.1)
            assert gateway.received(), script
            assert any(q["drops"] for q in net.qdiscs()
                       if q["kind"] in net.KINDS), script


def keys_in(tree):
    if isinstance(tree, list):
        return set().union(*map(keys_in, tree))
    if isinstance(tree, dict):
        return set(tree) | keys_in(list(tree.values()))
    return set()


@cases([(kind, "") for kind in net.KINDS] + [("markflush", "target 5ms")])
def test_every_statistic_is_explained(kind, words):
    gateway = Gateway()
    key = "key dscp" if kind in net.VALUED else ""
    net.tc(f"qdisc add dev eth0 root {kind} rate 19mbit {key} {words}")
    show, trace = examples("statistics")
    paste(trace)
    overload(gateway)
    drop = paste(trace)
    note(paste(show) + drop)
    assert f"kind={kind} " in drop
    stats = net.qdisc("eth0") | {"options": None}
    named = set(re.findall(r"`(\w+)`", manual.page("statistics")))
    equal(keys_in(stats) - TCS_OWN - named, set())


def test_markflush_stats_prints_the_lines_that_are_shown():
    gateway = Gateway()
    net.tc("qdisc add dev eth0 root markflush rate 19mbit key dscp")
    overload(gateway)
    shown = re.search(r"^eth0: .*?\n(.*?)^```", manual.page("monitoring"),
                      re.M | re.S)[1]
    printed = paste(examples("monitoring")[0]).partition("\n")[2]
    equal(*(re.findall(r"[a-z]+", text) for text in (printed, shown)))


@cases(["markflush limit 0", "markflush beta 2", "markflush value 184=2",
        "markflush mask 0xff", "harmonic alpha 2", "harmonic maxlen 2",
        "markflush rate 19M", "markflush rate 50%", "markflush target 1s",
        "markflush bandwidth 19mbit"])
def test_a_bad_option_is_explained(options):
    net.dummy()
    error = net.refused(f"tc qdisc add dev d0 root {options}")
    manual.explains(error.splitlines()[0])


@cases(["rate 19mbit", "value ef=20", "interval 1s", "target 5",
        "rate 19000 target none", "rate 19Mbps"])
def test_a_warning_is_explained(options):
    net.dummy()
    done = net.attempt(f"tc qdisc add dev d0 root markflush {options}")
    equal(done.returncode, 0)
    manual.explains(done.stderr)


@cases([("root harmonic limit 9", "add dev d1 root harmonic limit 8"),
        ("root harmonic", "change dev d0 root harmonic pool 1"),
        ("root grq", "add dev d0 root grq")])
def test_a_conflict_is_explained(first, second):
    net.dummy("d0")
    net.dummy("d1")
    net.tc(f"qdisc add dev d0 {first}")
    manual.explains(net.refused(f"tc qdisc {second}"))
