# SPDX-License-Identifier: GPL-2.0
"""Bad options are refused by name and change nothing.

selftests/words tries every kind of bad argument on the parser alone.
"""
import errno
import socket
import struct

import net
from stage import DEV, ROOT, Stage, Stalled
from tap import cases, equal

COMMON = "limit memlimit rate overhead key mask value "
OPTIONS = {
    "markflush": COMMON + "alpha r cutoff delay",
    "pgreedy": COMMON + "beta delay",
    "grq": COMMON + "drain deadline",
    "harmonic": "limit memlimit rate pool ports policy alpha maxlen",
}
BAD = ("-2", "+2", "2x", "nan", "18446744073709551618", "")


def busy(kind):
    queue = Stalled(kind)
    queue.offer([1, 2, 3])
    return queue


def state():
    stats = net.qdisc(DEV, "-s -d")
    equal(stats["qlen"], 3)
    return {**stats, "overlimits": None}


@cases(net.KINDS)
def test_tc_names_the_option_and_the_qdisc_is_untouched(kind):
    queue = busy(kind)
    before = state()
    tries = [(name, bad) for name in OPTIONS[kind].split() for bad in BAD]
    done = net.attempt("tc -force -batch -", "".join(
        f"qdisc change {ROOT} {kind} limit 1 {name} {bad}\n"
        for name, bad in tries + [("limits", 5)]))
    assert done.returncode
    *errors, unknown = [line for line in done.stderr.splitlines()
                        if line.startswith("Error")]
    for (name, bad), error in zip(tries, errors, strict=True):
        assert error.startswith(f"Error: {kind}: {name} "), error
        assert (f'"{bad}"' if bad else "needs an argument") in error, error
    equal(unknown, f'Error: {kind}: unknown option "limits".')
    equal(state(), before)
    equal(sorted(queue.survivors()), [0, 1, 2])


def test_a_tos_byte_is_refused_with_the_dscp_it_means():
    net.dummy(DEV)
    error = net.refused(f"tc qdisc add {ROOT} markflush key dscp value 184=9")
    assert "its DSCP is 46, or ef" in error, error


@cases([(kind, "value 1=9 mask 0xf0", "mask needs key fwmark")
        for kind in net.VALUED]
       + [("grq", "deadline 1=1us mask 1", "mask needs key fwmark"),
          ("harmonic", "alpha 2", "alpha needs policy dt"),
          ("harmonic", "policy dt maxlen 2", "maxlen needs policy smxq"),
          ("harmonic", "pool 1", "pool cannot be changed")])
def test_a_change_that_the_kernel_refuses_does_nothing(kind, words, reason):
    busy(kind)
    before = state()
    error = net.refused(
        f"tc qdisc change {ROOT} {kind} limit 1 rate 1gbit {words}")
    assert reason in error, error
    equal(state(), before)


def test_a_refused_replacement_leaves_the_old_qdisc():
    busy("pgreedy")
    before = state()
    net.refused(f"tc qdisc replace dev {DEV} root markflush mask 1")
    equal(state(), before)


@cases(net.KINDS)
def test_rate_is_refused_under_qfq(kind):
    net.dummy(DEV)
    net.tc(f"qdisc add {ROOT} qfq", f"class add dev {DEV} classid 1:1 qfq")
    error = net.refused(f"tc qdisc add dev {DEV} parent 1:1 {kind} rate 1mbit")
    assert "rate cannot be used under qfq" in error, error


def change_without_tc(attribute, value):
    """Return the kernel's error number, and the rest of its answer."""
    def pack(number, body):
        return struct.pack("HH", 4 + len(body), number) + body

    new_qdisc, request_and_ack, options, root = 36, 5, 2, 0xffffffff
    sol_netlink, cap_ack, ext_ack = 270, 10, 11
    body = (struct.pack("4xi3I", socket.if_nametoindex(DEV), 0, root, 0)
            + pack(options, pack(attribute, value)))
    with socket.socket(socket.AF_NETLINK, socket.SOCK_RAW) as sock:
        sock.setsockopt(sol_netlink, cap_ack, 1)
        sock.setsockopt(sol_netlink, ext_ack, 1)
        sock.send(struct.pack("IHH8x", 16 + len(body), new_qdisc,
                              request_and_ack) + body)
        answer = sock.recv(4096)
    return -struct.unpack_from("i", answer, 16)[0], answer[36:]


# The attributes' numbers are part of the ABI.
@cases([("markflush", 1, "I", 0, "limit must be from 1 to 1048576"),
        ("markflush", 8, "Q", (1 << 32) - 1, "alpha must be from 1 to 65535"),
        ("markflush", 9, "Q", 65536 << 32, "r must be from 0 to 65535"),
        ("markflush", 10, "I", 65536, "cutoff must be from 1 to 65535"),
        ("pgreedy", 5, "I", 3, "key must be priority, dscp or fwmark"),
        ("pgreedy", 11, "Q", 1 << 32, "beta must be above 1"),
        ("pgreedy", 13, "Q", 999, "delay must be from 1us to 1000s"),
        ("grq", 14, "Q", 0, "drain must be from 8bit"),
        ("harmonic", 18, "I", 65537, "ports must be from 1 to 65536")])
def test_the_kernel_names_the_range_to_any_client(kind, attribute, width,
                                                  value, reason):
    before = Stage(kind).stats()
    error, rest = change_without_tc(attribute, struct.pack(width, value))
    equal(error, errno.EINVAL)
    assert reason.encode() in rest, rest
    equal(net.qdisc(DEV), before)
