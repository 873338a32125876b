# SPDX-License-Identifier: GPL-2.0
"""tc filters on the qdisc: the class id gives the value, and actions act."""
import os

import net
import packets
from stage import DEV, Stage, check_counters
from tap import cases, equal

FILTER = f"dev {DEV} parent 1: protocol ip"
MARKED, PLAIN = packets.udp(1, tos=0x20), packets.udp(2)

# Each matches MARKED alone. The program compares byte 15 of the frame.
MATCHES = {
    "u32": "u32 match ip tos 0x20 0xff",
    "flower": "flower ip_tos 0x20",
    "bpf": "bpf bytecode '4,48 0 0 15,21 0 1 32,6 0 0 4294967295,6 0 0 0'",
}


def filtered(qdisc, *filters):
    queue = Stage(qdisc)
    net.tc(*(f"filter add {FILTER} prio {number} {text}"
             for number, text in enumerate(filters, 1)))
    for frame in (MARKED, PLAIN):
        queue.send(frame, priority=3)
    return queue


def numbers(capture):
    return [seen.number for seen in capture.read()]


@cases(zip(net.VALUED, MATCHES))
def test_the_minor_is_the_value_until_the_filter_goes(kind, classifier):
    queue = filtered(f"{kind} value 3=5 value 32=9",
                     f"{MATCHES[classifier]} classid 1:20")
    equal(queue.offered(), {0x20: 1, 5: 1})
    net.tc(f"filter del {FILTER} prio 1")
    queue.send(MARKED, priority=3)
    equal(queue.offered(), {0x20: 1, 5: 2})


def test_a_bpf_program_can_return_the_class_id():
    queue = filtered("pgreedy", "bpf bytecode '3,48 0 0 15,4 0 0 65543,"
                     "22 0 0 0'")
    equal(queue.offered(), {0x20 + 7: 1, 7: 1})


@cases(MATCHES)
def test_a_drop_is_counted_as_filtered(classifier):
    queue = filtered("markflush",
                     f"{MATCHES[classifier]} classid 1:7 action drop")
    stats = queue.stats()
    equal((stats["filtered"], stats["drops"]), (1, 1))
    check_counters(stats)
    equal(numbers(queue.capture), [2])


@cases([("markflush", "skbedit priority 9", 9),
        ("markflush key fwmark", "skbedit mark 12", 12)])
def test_an_action_can_set_the_key(qdisc, action, value):
    queue = filtered(qdisc, f"{MATCHES['flower']} action {action}")
    equal(queue.offered().get(value), 1)


def test_continue_goes_on_to_the_next_filter():
    queue = filtered("markflush",
                     f"{MATCHES['u32']} classid 1:7 action continue",
                     f"{MATCHES['flower']} classid 1:8")
    equal(queue.offered(), {8: 1, 3: 1})


def test_a_filter_that_continues_gives_no_value():
    queue = filtered("markflush",
                     f"{MATCHES['u32']} classid 1:7 action continue",
                     f"{MATCHES['bpf']} action pass")
    equal(queue.offered(), {3: 2})


@cases([("mirror", [1, 2]), ("redirect", [2])])
def test_mirred(how, left):
    elsewhere = packets.Capture(net.dummy("d1"))
    queue = filtered("markflush", f"{MATCHES['u32']} classid 1:7"
                     f" action mirred egress {how} dev d1")
    equal((numbers(elsewhere), numbers(queue.capture)), ([1], left))
    equal(queue.stats()["drops"], 0)


def test_a_packet_that_a_filter_consumed_is_left_alone():
    """Neither queued nor freed again, which the debug kernel would report."""
    net.run(f"insmod {os.environ['MF_MODULES']}/driver/mf_filters.ko")
    net.dummy(DEV)
    injector, capture = packets.Injector(DEV), packets.Capture(DEV)
    net.tc(f"qdisc add dev {DEV} root handle 2: prio priomap" + " 0" * 16)
    for kind in net.VALUED:
        net.tc(f"qdisc add dev {DEV} parent 2:1 handle 1: {kind}",
               f"filter add {FILTER} mf_consume")
        assert injector.send(PLAIN)
        equal(numbers(capture), [])
        equal({(q["qlen"], q["drops"]) for q in net.qdiscs(DEV)}, {(0, 0)})
        check_counters(net.qdisc(DEV))
        net.tc(f"qdisc del dev {DEV} parent 2:1")


def test_a_policer_can_demote_what_exceeds_it():
    queue = filtered("markflush", f"{MATCHES['u32']} classid 1:9 action police"
                     " rate 8bit burst 250 conform-exceed continue/ok")
    for _ in range(4):
        queue.send(MARKED)
    equal(queue.offered(), {9: 2, 1: 3, 3: 1})


def test_harmonic_takes_no_filters():
    Stage("harmonic")
    net.refused(f"tc filter add {FILTER} {MATCHES['u32']} classid 1:1")
