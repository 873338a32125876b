# SPDX-License-Identifier: GPL-2.0
"""Fail the first allocation of an operation, then the second, and so on.

This needs the debug kernel, whose leak check at the end is part of the test.
"""
import contextlib
import errno
import itertools
import os
from pathlib import Path

import client as nl
from client import Client, scalar
from net import KINDS, VALUED
from tap import cases, equal, note
from links import Live


@contextlib.contextmanager
def failing(*allocators):
    """Let fail-nth reach allocations that may sleep, and keep it quiet."""
    def put(allocator, name, value):
        Path("/sys/kernel/debug", allocator, name).write_text(value)

    put("fail_page_alloc", "min-order", "1")
    for allocator in allocators:
        put(allocator, "verbose", "0")
        put(allocator, "ignore-gfp-wait", "N")
    try:
        yield
    finally:
        for allocator in allocators:
            put(allocator, "ignore-gfp-wait", "Y")


def sweep(client, verb, options, prepare):
    """Each attempt does all or nothing. Returns the refusals for memory."""
    prepare()
    wanted = client.must(verb, options)
    refusals = []
    with failing("failslab", "fail_page_alloc"):
        for nth in itertools.count(1):
            before = prepare()
            reply = client.request(verb, options, nth)
            if not reply.faulted:
                break
            # ENOBUFS is a lost request or a lost answer.
            assert reply.dump in {0: [wanted], errno.ENOBUFS: [before, wanted]
                                  }.get(reply.errno, [before]), (nth, reply)
            if reply.errno == errno.ENOMEM:
                refusals.append(reply.message)
    equal((reply.errno, reply.dump), (0, wanted))
    note(f"{nth - 1} allocations, {len(refusals)} refusals")
    return refusals


def each_failure(client, verb, options, prepare, least=1):
    """The kernel's checkers allocate too, and not the same way each time, so
    one sweep can step over an allocation of ours."""
    for _ in range(5):
        refusals = sweep(client, verb, options, prepare)
        if len(refusals) >= least:
            break
    return refusals


def renew(client):
    client.request("del")
    return client.must("add", scalar(nl.LIMIT, 1))


@cases(KINDS)
def test_init(kind):
    client = Client(kind)
    refusals = each_failure(client, "add", scalar(nl.LIMIT, 300),
                            lambda: client.request("del").dump, least=2)
    assert len(refusals) >= 2


@cases(KINDS)
def test_change(kind):
    client = Client(kind)
    options = scalar(nl.RATE, 9, 8) + scalar(nl.LIMIT, 300)
    refusals = each_failure(client, "change", options, lambda: renew(client),
                            least=1 if kind == "markflush" else 2)
    assert refusals
    equal(any("not enough memory" in text for text in refusals),
          kind != "markflush")


@cases(VALUED)
def test_first_filter(kind):
    client = Client(kind)
    assert each_failure(client, "filter", b"", lambda: renew(client))


@cases(VALUED)
def test_splitting_gso(kind):
    link = Live("htb", f"{kind} limit 8")
    offered = []
    with failing("failslab"), open("/proc/thread-self/fail-nth", "r+b",
                                   buffering=0) as file:
        for nth in itertools.count(1):
            file.write(b"%d" % nth)
            with contextlib.suppress(OSError):
                link.sender.send_gso(1, 3)
            reached = os.pread(file.fileno(), 1, 0) == b"0"
            file.write(b"0")
            offered.append(sum(row["offered"]
                               for row in link.tree.stats()["values"]))
            if not reached:
                break
    # The packet is lost on its way to us, stays whole, or is split in full.
    equal({b - a for a, b in zip([0] + offered, offered)}, {0, 1, 3})
    link.check()
