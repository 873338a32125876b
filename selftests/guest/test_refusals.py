# SPDX-License-Identifier: GPL-2.0
"""Bad options are refused and change nothing; doubtful ones draw a warning.

selftests/words tries every kind of bad argument on the parser alone.
"""
import errno
import json
import socket
import struct

import net
from stage import DEV, ROOT, Stage, Stalled
from tap import cases, equal, tag

COMMON = "limit memlimit rate overhead mpu key mask value "
IN_ORDER = COMMON + "delay target interval floor order "
OPTIONS = {
    "markflush": IN_ORDER + "alpha r cutoff",
    "pgreedy": IN_ORDER + "beta",
    "grq": COMMON + "drain deadline",
    "harmonic": "limit memlimit rate pool ports policy alpha maxlen",
}
BAD = ("-99", "+2", "2x", "nan", "18446744073709551618", "")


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


@tag("debug")
@cases([(kind, "value 1=9 mask 0xf0", "mask needs key fwmark")
        for kind in net.VALUED]
       + [("grq", "deadline 1=1us mask 1", "mask needs key fwmark"),
          ("markflush", "atm noecn target 100ms", "must be above target"),
          ("markflush", "order flow", "order flow needs target"),
          ("markflush", "dual-srchost", "dual-dsthost need target"),
          ("pgreedy", "nat", "nat needs target"),
          ("pgreedy", "target none ingress", "ingress needs target"),
          ("pgreedy", "target 5ms interval 5ms", "must be above target"),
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


@tag("debug")
@cases(net.KINDS)
def test_rate_is_refused_under_qfq(kind):
    net.dummy(DEV)
    net.tc(f"qdisc add {ROOT} qfq", f"class add dev {DEV} classid 1:1 qfq")
    error = net.refused(f"tc qdisc add dev {DEV} parent 1:1 {kind} rate 1mbit")
    assert "rate cannot be used under qfq" in error, error


def check_warnings(steps):
    """Each step is a line for `tc qdisc`, and what its one warning has."""
    end = f"qdisc add {ROOT} markflush end\n"  # leaves its mark on stderr
    done = net.attempt("tc -j -force -batch -", "".join(
        f"qdisc {line}\nqdisc show dev {DEV}\n{end}" for line, _ in steps))
    said = done.stderr.split('unknown option "end"')[:-1]
    for (line, wanted), text, shown in zip(
            steps, said, done.stdout.splitlines(), strict=True):
        found = [w for w in text.splitlines() if w.startswith("Warning")]
        assert len(found) == bool(wanted), f"{line}: {found}"
        assert not wanted or wanted in found[0], f"{line}: {found}"
        assert json.loads(shown), line


@cases(["markflush", "pgreedy"])
def test_advice_comes_just_when_a_rate_leaves_the_wait_long(kind):
    net.ip(f"link add {DEV} up type dummy", "link add d1 mtu 9000 type dummy")
    here, leaf = f"dev {DEV} root {kind}", f"dev {DEV} parent 7:1 {kind}"
    # 256 frames of 1514 bytes last 100 ms at 31006720 bit/s.
    check_warnings([
        (f"add {here} rate 9mbit", 'last 345ms at this rate; add "target'),
        (f"change {here} rate 31006720", None),
        (f"change {here} rate 31006712", "101ms"),
        (f"change {here} rate 31006720 atm", "113ms"),
        (f"change {here} noatm eager", None),
        (f"change {here} rate unlimited", None),
        (f"change {here} rate 1mbit limit 8", None),
        (f"change {here} rate 1mbit", None),
        (f"change {here} rate 1mbit limit 9", "110ms"),
        (f"change {here} rate 1mbit limit auto memlimit 12k", None),
        (f"change {here} rate 1mbit memlimit auto target 5ms", None),
        (f"change {here} rate 2mbit", None),
        (f"replace {here} rate 3mbit", None),
        (f"add dev d1 root {kind} rate 100mbit", "185ms"),
        (f"replace {ROOT} {kind} rate 3mbit", "1034ms"),  # a new qdisc
        (f"change {ROOT} {kind} rate 3mbit target none", None),
        (f"change {ROOT} {kind} rate 3mbit delay 1s", None),
        (f"change {ROOT} {kind} rate 2mbit", None),
        (f"replace dev {DEV} root handle 7: prio", None),
        (f"add dev {DEV} parent 7:2 {kind} target 5ms", None),
        (f"change {leaf} rate 1mbit", None),  # refused: there is none
        (f"replace {leaf} rate 1mbit mask 1", None),  # refused
        (f"replace {leaf} rate 1mbit", "3101ms"),
        (f"change dev {DEV} parent 7:2 {kind} rate 1mbit", None),
        (f"replace dev {DEV} root grq rate 1mbit", None),
        (f"replace dev {DEV} root harmonic rate 1mbit", None)])


def test_words_that_need_another_option_draw_a_warning():
    net.dummy(DEV)
    grq, pgreedy = f"dev {DEV} root grq", f"dev {DEV} root pgreedy"
    check_warnings([
        (f"add {grq} value 1=2 value ef=20 value le=1",
         '"ef=20" names a DSCP, but the key is the priority; add "key dscp"'),
        (f"change {grq} value 46=20 value ef=default", None),
        (f"change {grq} deadline AF41=5ms", '"AF41=5ms"'),
        (f"change {grq} value ef=20 key dscp", None),
        (f"change {grq} value ef=21", None),
        (f"replace {grq} deadline ef=1ms", None),
        (f"replace {pgreedy} value ef=20", '"ef=20"'),  # a new qdisc
        (f"change {pgreedy} key dscp", None),
        (f"change {pgreedy} value ef=20 key fwmark", "the key is the fwmark"),
        (f"change {pgreedy} interval 1s", "interval has no effect"),
        (f"change {pgreedy} noecn", "ecn has no effect without target"),
        (f"change {pgreedy} floor 5% target 5ms", None),
        (f"change {pgreedy} floor 6%", None)])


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
@tag("debug")
@cases([("markflush", 1, "I", 0, "limit must be from 1 to 1048576"),
        ("markflush", 8, "Q", (1 << 32) - 1, "alpha must be from 1 to 65535"),
        ("markflush", 9, "Q", 65536 << 32, "r must be from 0 to 65535"),
        ("markflush", 10, "I", 65536, "cutoff must be from 1 to 65535"),
        ("pgreedy", 5, "I", 3, "key must be priority, dscp or fwmark"),
        ("pgreedy", 11, "Q", 1 << 32, "beta must be above 1"),
        ("pgreedy", 13, "Q", 999, "delay must be from 1us to 1000s"),
        ("pgreedy", 27, "Q", 999, "target must be from 1us to 1000s"),
        ("pgreedy", 28, "Q", 0, "interval must be from 1us to 1000s"),
        ("markflush", 29, "Q", (50 << 32) + 1, "floor must be from 0% to 50%"),
        ("markflush", 30, "I", 2, "ecn must be 0 or 1"),
        ("grq", 4, "i", -65, "overhead must be from -64 to 1024"),
        ("grq", 31, "I", 1025, "mpu must be from 0 to 1024"),
        ("grq", 32, "I", 3, "must be noatm, atm or ptm"),
        ("grq", 14, "Q", 0, "drain must be from 8bit"),
        ("harmonic", 18, "I", 65537, "ports must be from 1 to 65536")])
def test_the_kernel_names_the_range_to_any_client(kind, attribute, width,
                                                  value, reason):
    before = Stage(kind).stats()
    error, rest = change_without_tc(attribute, struct.pack(width, value))
    equal(error, errno.EINVAL)
    assert reason.encode() in rest, rest
    equal(net.qdisc(DEV), before)
