# SPDX-License-Identifier: GPL-2.0
"""Who gets into the lane, and what it may take from data.

Needs the virtual clock.
"""
import frames
import net
import streams
from frames import BE, LACP
from stage import Stage, Stalled, check_books, column
from streams import per_second
from tap import cases, equal, note

TOP = 65535


@cases([(kind, name) for kind in net.VALUED for name in ("ARP", "LACP")])
def test_the_lane_gets_a_sixteenth_while_data_waits(kind, name):
    """Top-value data keeps the queue full, so only the lane sends the rest."""
    message = (frames.NEIGHBOURS | frames.KEEPALIVES)[name]
    data = frames.plain(frames.ip(BE, 1000))
    patience = "deadline 1000s" if kind == "grq" else ""
    queue = Stage(f"{kind} rate 1mbit limit 300 {patience}")
    for _ in range(301):
        queue.send(data, TOP)

    def offer(frame):
        while queue.send(data, TOP):
            pass
        queue.send(frame)
    streams.play(offer, {message: per_second(200, message)}, 2)
    left = [seen.frame for seen in queue.capture.read()]
    share = left.count(message) * len(message) / sum(map(len, left))
    note(f"1/{1 / share:.2f}")
    assert 1 / 20 < share <= 1 / 16


@cases(net.VALUED)
def test_every_protocol_of_the_link_passes_a_full_queue(kind):
    messages = frames.KEEPALIVES | frames.NEIGHBOURS
    queue = Stalled(f"{kind} limit 20")
    queue.offer([TOP] * 20)
    for frame in messages.values():
        queue.send(frame)
    left = [seen.frame for seen in queue.release()]
    equal([name for name, frame in messages.items() if frame not in left], [])
    equal(column(queue.stats(), "sent"), {TOP: 20})


@cases([(kind, name) for kind in net.VALUED
        for name in ("ARP", "neighbour solicitation", "PADI")])
def test_neighbours_leave_the_places_of_keepalives(kind, name):
    queue = Stalled(f"{kind} limit 20")
    queue.offer([TOP] * 20)
    for _ in range(400):
        queue.send(frames.NEIGHBOURS[name])
    for frame in frames.KEEPALIVES.values():
        queue.send(frame)
    left = [seen.frame for seen in queue.release()]
    equal([name for name, frame in frames.KEEPALIVES.items()
           if frame not in left], [])


@cases(net.VALUED)
def test_the_lane_evicts_nothing_under_memlimit(kind):
    queue = Stalled(f"{kind} memlimit 65536")
    queue.offer([1] * 100, 1000)
    held = column(queue.stats(), "backlog")
    assert 0 < held[1] < 100
    for frame in [frames.arp(), LACP] * 4:
        queue.send(frame)
    equal(column(queue.stats(), "backlog"), held)
    equal([seen.frame for seen in queue.release()].count(LACP), 4)


@cases(net.VALUED)
def test_the_lane_evicts_nothing_when_the_limit_shrinks(kind):
    queue = Stalled(f"{kind} limit 40")
    queue.offer([1] * 10)
    for frame in [frames.arp(), LACP] * 4:
        queue.send(frame)
    queue.change("limit 10")
    equal(len(queue.release()), 18)
    check_books(queue.stats())
