# SPDX-License-Identifier: GPL-2.0
"""markflush@.service under systemd, on a machine that never saw markflush.

The first test installs it, by the recipe for a home or branch line.
"""
import os
import shlex
import shutil
import socket
from pathlib import Path

import machine
import manual
import net
import pppoe
import system
from tap import equal

# The host has compiled the module.
MAKE = 'make() { command make --assume-old=module "$@"; }\n'
WORDS = ("upload markflush rate 1mbit target 5ms\n"
         "download markflush rate 2mbit target 5ms\n")

net.run("modprobe -a veth ifb pppoe sch_ingress cls_matchall act_mirred")
machine.install_kernel()
shutil.copy(f"build/{os.environ['MF_GUEST']}/kernel/sch_markflush.ko",
            "kernel")
system.keep_only_essentials()


def paste(booted, script):
    return booted.run("bash -ec " + shlex.quote(MAKE + script))


def devices():
    return sorted(name for _, name in socket.if_nameindex())


def shaped():
    return sorted(q["dev"] for q in net.qdiscs() if q["kind"] in net.KINDS)


def check_both_directions(router):
    """EF crosses the line each way, and is known for what it is."""
    with router.sender:
        net.run(f"ping -c 1 -W 60 -Q 0xb8 {pppoe.FAR}")
    for dev in ("ppp0", "ifb-ppp0"):
        equal([(row["value"] > 2, row["sent"])
               for row in net.qdisc(dev)["values"] if row["offered"]],
              [(True, 1)])


def test_the_recipe_from_install_to_reboot():
    install, configure, inspect, reboot = manual.commands(
        manual.section("recipes", "A home or branch line"))
    unit = "markflush@ppp0"

    router = net.Router()
    with system.System() as booted:
        with pppoe.session(router):
            paste(booted, install)
            equal(shaped(), [])
            paste(booted, configure)
            check_both_directions(router)
            equal(paste(booted, inspect).count("qdisc markflush"), 2)
        booted.wait_for(unit, "inactive")
        equal(devices(), ["lo", "r0", "r1"])

        with pppoe.session(router):
            booted.wait_for(unit, "active")
            check_both_directions(router)
            net.attempt(f"{booted.enter} {reboot}")
            booted.wait_for_reboot()
            equal(shaped(), [])
    net.run("rmmod sch_markflush")

    with net.Namespace():
        router = net.Router()
        with pppoe.session(router), system.System() as booted:
            booted.wait_for(unit, "active")
            check_both_directions(router)


def test_from_a_bad_file_to_uninstalling():
    dev, unit = "wan-0.7", r"markflush@wan\x2d0.7"
    both = ["ifb-" + dev, dev]
    file = Path(f"/etc/markflush/{dev}.conf")
    net.dummy(dev)
    with system.System() as booted:
        def fails(verb, word):
            net.refused(f"{booted.enter} systemctl {verb} '{unit}'")
            net.wait_for(lambda: any(
                str(file) in line and word in line for line in
                booted.run("journalctl").splitlines()), "the message")

        file.write_text(WORDS.replace("2mbit", "2mbti"))
        fails("enable --now", "2mbti")
        equal((devices(), shaped()), (["lo", dev], []))
        file.write_text(WORDS)
        booted.run(f"systemctl start '{unit}'")
        equal(shaped(), both)

        before = net.tc("qdisc show")
        file.write_text(WORDS.replace("1mbit", "1mbti"))
        fails("reload", "1mbti")
        equal((booted.state(unit), net.tc("qdisc show")), ("active", before))
        file.write_text(WORDS.replace("1mbit", "8mbit"))
        booted.run(f"systemctl reload '{unit}'")
        equal(net.qdisc(dev)["options"]["rate"], 10**6)

        # The device is back before its unit has stopped.
        for _ in range(3):
            net.ip(f"link del {dev}", f"link add {dev} up type dummy")
            net.wait_for(lambda: shaped() == both, "the qdiscs", 120)
            booted.wait_for(unit, "active")

        booted.run(f"systemctl stop '{unit}'")
        equal((devices(), shaped()), (["lo", dev], []))
        equal(booted.state(unit), "inactive")
        booted.run(f"systemctl start '{unit}'")
        paste(booted, "make uninstall")
        equal([q["kind"] for q in net.qdiscs(dev)], ["noqueue"])
        equal(devices(), ["lo", dev])
