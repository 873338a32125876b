# SPDX-License-Identifier: GPL-2.0
"""replay beside the loaded module, and on what tcpdump captures there."""
import itertools
import socket
import subprocess
import time

import naive
import net
from command import csv, path, result, sends, slot_trace
from driver import Driver
from tap import cases, equal


@cases(["markflush limit 8", "markflush limit 16 r 1.5 cutoff 5 eager",
        "pgreedy limit 8", "pgreedy limit 8 beta 2 eager value 2=30",
        "grq limit 8 deadline 1000s", "harmonic limit 12 ports 3",
        "harmonic limit 12 policy dt alpha 2", "pfifo limit 8",
        ("pfifo_head_drop limit 8", "head-drop limit 8")])
def test_replay_sends_what_the_kernel_sends(qdisc, our_name=None):
    slots = naive.bursts(7, 150, (1, 1, 2, 5, 20), 14) + [[]] * 16
    net.tc(f"qdisc add dev {net.dummy(options='')} root {qdisc}")
    driver, numbers, sent = Driver("d0"), itertools.count(1), []
    for slot, values in enumerate(slots):
        for value in values:
            driver.enqueue(next(numbers), value)
        sent.append((driver.dequeue().id, slot / 1000))
    sent = [(number, time) for number, time in sent if number]
    assert 100 < len(sent) < next(numbers) - 20
    equal(sends(slot_trace(slots), our_name or qdisc), sent)


@cases(["markflush limit 40", "pgreedy limit 40 eager floor 25%"])
def test_so_it_does_with_a_target(qdisc):
    """No threshold is near a whole slot, as the guest's clock runs on."""
    qdisc += " target 25.3ms interval 103.7ms"
    slots = [[1, 4] + [16] * (slot % 7 == 0) if slot % 150 < 90 else []
             for slot in range(300)]
    # The rate sets the quantum. This one never holds a slot's packet back.
    net.tc(f"qdisc add dev {net.dummy(options='')} root {qdisc} rate 1.1mbit")
    driver, numbers, sent = Driver("d0"), itertools.count(1), []
    driver.reset()
    # A slot may be 0.9 ms late at most, so let the guest first finish removing
    # the last test's namespace.
    start = time.monotonic() + 2
    for slot, values in enumerate(slots):
        time.sleep(max(0, start + slot / 100 - time.monotonic()))
        for value in values:
            driver.enqueue(next(numbers), value, 1250)
        sent.append((driver.dequeue().id, slot / 100))
    stats = net.qdisc("d0")
    assert stats["signalled"] > 5 and stats["refused"] > 50, stats
    trace = csv((slot / 100, 1250, value)
                for slot, values in enumerate(slots) for value in values)
    equal(sends(trace, qdisc, "--rate 1mbit"), [s for s in sent if s[0]])


@cases(["LINUX_SLL", "LINUX_SLL2"])
def test_tcpdump_on_all_of_a_routers_interfaces_gives_each_packet_once(link):
    """In through a port and its bridge, out through a VLAN and its device."""
    sender = net.Namespace()
    net.ip("link add b0 address 02:00:00:00:00:02 up type bridge"
           " mcast_snooping 0",
           f"link add r0 master b0 up type veth peer name s0 netns {sender}",
           "link add d0 up type dummy",
           "link add v0 link d0 up type vlan id 7",
           "addr add 192.0.2.2/24 dev b0", "addr add 198.51.100.2/24 dev v0")
    net.sysctl("net.ipv4.ip_forward", 1)
    with sender:
        net.ip("link set s0 up", "addr add 192.0.2.1/24 dev s0",
               "neigh add 192.0.2.2 lladdr 02:00:00:00:00:02 dev s0",
               "route add default via 192.0.2.2")
        udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    net.wait_for(lambda: "state UP" in net.ip("link show b0"), "the bridge")
    with open(path("any"), "wb") as file, subprocess.Popen(
            f"tcpdump -i any -y {link} -Z root -c 80 -s 96 -w -".split(),
            stdout=file, stderr=subprocess.PIPE, text=True) as tcpdump:
        assert any("listening" in line for line in tcpdump.stderr)
        for _ in range(20):
            udp.sendto(bytes(72), ("198.51.100.1", 9))
        tcpdump.wait(100)
    for copies, count in ("all", 80), ("first", 20), ("in", 20), ("out", 20):
        equal(result(f"replay {path('any')} --rate 1mbit --copies {copies}")
              ["trace"]["bytes"], 100 * count)
