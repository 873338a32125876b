# SPDX-License-Identifier: GPL-2.0
"""A pool's count never drifts, whatever becomes of its members.

A member on the idle device `lo` keeps the pool alive, and reads it.
"""
import contextlib
import gc
import multiprocessing
import os
import pathlib
import random

import net
import packets
from stage import DEV, ROOT
from tap import equal, note

LEAVES = range(1, 1025)
FRAME = packets.udp(size=1000)
CPUS = (0, 1)
MODPROBE = pathlib.Path("/proc/sys/kernel/modprobe")


def pool():
    return net.qdisc("lo")["pool"]


def wait_until_empty(members):
    def emptied():
        now = pool()
        return (now["used"], now["memory_used"],
                now["members"]) == (0, 0, members)
    net.wait_for(emptied, f"an empty pool of {members}", 120)


@contextlib.contextmanager
def flooding(targets):
    """From each CPU, send to (injector, priority) pairs, there or not."""
    def flood(cpu):
        os.sched_setaffinity(0, {cpu})
        os.nice(10)
        rng = random.Random(cpu)
        while True:
            injector, priority = rng.choice(targets)
            with contextlib.suppress(OSError):
                injector.send(FRAME, priority)

    senders = [multiprocessing.Process(target=flood, args=(cpu,))
               for cpu in CPUS]
    # Or each packet for a device that is away would start a search for it.
    modprobe = MODPROBE.read_text()
    MODPROBE.write_text("\n")
    for sender in senders:
        sender.start()
    try:
        yield
        assert all(sender.is_alive() for sender in senders)
    finally:
        for sender in senders:
            sender.kill()
            sender.join()
        MODPROBE.write_text(modprobe)


def set_link_rate(rate):
    net.tc(f"qdisc replace {ROOT} tbf rate {rate} burst 1100 limit 1m")


def test_1024_htb_leaves():
    def fill():
        for _, priority in targets * 2:
            injector.send(FRAME, priority)
        assert pool()["used"] > 2000, pool()

    net.dummy(DEV)
    set_link_rate("1kbit")
    net.tc("qdisc add dev lo root harmonic limit 30000 memlimit 1g",
           f"qdisc add dev {DEV} parent 1:1 handle 2: htb",
           *(f"class add dev {DEV} parent 2: classid 2:{n:x} htb rate 1gbit"
             f" quantum 1514\nqdisc add dev {DEV} parent 2:{n:x} harmonic"
             for n in LEAVES))
    injector = packets.Injector(DEV)
    targets = [(injector, 2 << 16 | n) for n in LEAVES]

    fill()
    set_link_rate("100mbit")
    injector.send(FRAME)
    wait_until_empty(1 + len(LEAVES))
    equal([(q["packets"], q["drops"]) for q in net.qdiscs(DEV)
           if q["kind"] == "harmonic"], [(2, 0)] * len(LEAVES))

    set_link_rate("1kbit")
    fill()
    net.ip(f"link set {DEV} down")
    wait_until_empty(1 + len(LEAVES))

    net.ip(f"link set {DEV} up")
    fill()
    with flooding(targets):
        net.wait_for(lambda: pool()["used"] > 2200, "the flood")
        net.tc(*(f"class del dev {DEV} classid 2:{n:x}" for n in LEAVES))
    wait_until_empty(1)
    # htb's direct queue has the rest of the flood, which pins the namespace.
    net.ip(f"link del {DEV}")


def test_members_come_go_and_move_under_traffic():
    def churn(dev, there):
        add = f"qdisc add dev {dev} root harmonic rate 80kbit"
        net.ip(f"link set {dev} up")
        for limit in (20, 200):
            net.tc(add, f"qdisc change dev lo root harmonic limit {limit}",
                   f"qdisc del dev {dev} root")
        net.tc(add)
        net.ip(f"link set {dev} down", f"link set {dev} up")
        net.wait_for(lambda: net.qdisc(dev)["qlen"], "a backlog")
        net.ip(f"link set {dev} netns {there}")

    spaces, targets = [net.Namespace(), net.Namespace()], []
    for space in spaces:
        with space:
            net.dummy("stays")
            net.tc("qdisc add dev lo root harmonic limit 200",
                   "qdisc add dev stays root harmonic rate 80kbit")
            targets += [(packets.Injector(dev), 0) for dev in ("stays", DEV)]
    with spaces[0]:
        net.dummy(DEV)

    with flooding(targets):
        for turn in range(4):
            with spaces[turn % 2]:
                churn(DEV, spaces[1 - turn % 2])
    for space in spaces:
        with space:
            net.tc("qdisc change dev stays root harmonic rate unlimited")
            wait_until_empty(2)
            stays = net.qdisc("stays")
            note(f"sent {stays['packets']}, dropped {stays['drops']}")
            assert stays["packets"] and stays["drops"]
            assert pool()["peak"] <= 200


def test_a_member_that_moves_leaves_its_pool_behind():
    there = net.Namespace()
    net.dummy(DEV)
    net.tc("qdisc add dev lo root harmonic limit 50",
           f"qdisc add {ROOT} harmonic rate 8bit")
    injector = packets.Injector(DEV)
    for _ in range(5):
        injector.send(FRAME)
    equal(pool()["used"], 4)
    net.ip(f"link set {DEV} netns {there}")
    wait_until_empty(1)
    with there:
        net.tc(f"qdisc add {ROOT} harmonic")
        equal(net.qdisc(DEV)["pool"]["limit"], 256)


def module_users():
    return int(pathlib.Path("/sys/module/sch_markflush/refcnt").read_text())


def abandon_a_namespace_with_backlogs():
    """A packet from a socket would keep the namespace alive, in any qdisc.
    These are copies."""
    ports = [f"p{n}" for n in range(8)]
    with net.Namespace():
        net.ip(*(f"link add {dev} up type dummy" for dev in ports + [DEV]))
        net.tc(*(f"qdisc add dev {dev} root harmonic pool {n // 2} rate 8bit"
                 for n, dev in enumerate(ports)),
               f"qdisc add dev {DEV} clsact",
               f"filter add dev {DEV} egress matchall" + "".join(
                   f" action mirred egress mirror dev {dev}" for dev in ports))
        injector = packets.Injector(DEV)
        for _ in range(20):
            injector.send(FRAME)
        equal(net.qdisc("p0")["pool"]["used"], 2 * 19)
        equal(module_users(), len(ports))


def test_a_deleted_namespace_lets_the_module_unload():
    """The debug kernel's harness then looks for leaks."""
    gc.collect()
    net.wait_for(lambda: not module_users(), "earlier tests to end", 120)
    abandon_a_namespace_with_backlogs()
    net.wait_for(lambda: not module_users(), "the namespace to end", 120)

    net.run("rmmod sch_markflush")
    try:
        net.refused("tc qdisc add dev lo root harmonic")
    finally:
        net.run(f"insmod {os.environ['MF_MODULES']}/kernel/sch_markflush.ko")
    net.tc("qdisc add dev lo root harmonic")
    equal(pool()["members"], 1)
    net.refused("rmmod sch_markflush")
