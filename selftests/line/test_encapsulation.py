# SPDX-License-Identifier: GPL-2.0
"""The module and replay find the same DSCP behind tags, PPPoE and labels."""
import json
import struct
import tempfile
from collections import Counter

import frames
import net
from stage import Stage, column
from tap import cases, equal

# DSCP and value; each is sent a different number of times.
VALUES = {1: 11, 0: 12, 10: 13, 34: 14, 46: 15, 63: 16}
WORDS = [f"{dscp}={value}" for dscp, value in VALUES.items()]


def by_module(sent):
    queue = Stage("pgreedy key dscp value " + " value ".join(WORDS))
    for frame in sent:
        queue.send(frame)
    return column(queue.stats(), "offered")


def by_replay(sent):
    with tempfile.NamedTemporaryFile(suffix=".pcap") as file:
        file.write(struct.pack("IHHiIII", 0xa1b2c3d4, 2, 4, 0, 0, 65535, 1))
        for number, frame in enumerate(sent):
            file.write(struct.pack("4I", 1, number, len(frame), len(frame))
                       + frame)
        file.flush()
        report = json.loads(net.run(
            f"markflush replay {file.name} --json --rate 1gbit --value "
            + " --value ".join(WORDS)))
    found = Counter()
    for row in report["trace"]["classes"]:
        found[row["value"]] += row["packets"]
    return dict(found)


@cases(frames.WRAPPINGS)
def test_both_read_the_dscp_behind(name):
    sent = [frames.WRAPPINGS[name](frames.ip(dscp, 100, ipv6))
            for count, dscp in enumerate(VALUES, 1)
            for ipv6 in (False, True) for _ in range(count)]
    wanted = {value: 2 * count
              for count, value in enumerate(VALUES.values(), 1)}
    equal(by_module(sent), wanted)
    equal(by_replay(sent), wanted)


def test_neither_counts_the_links_own_messages_as_data():
    sent = [*frames.KEEPALIVES.values(), *frames.NEIGHBOURS.values(),
            frames.pppoe(frames.ip(frames.EF, 100))]
    equal(by_module(sent), {VALUES[frames.EF]: 1})
    equal(by_replay(sent), {VALUES[frames.EF]: 1})


def test_a_frame_cut_short_anywhere_is_still_sent():
    queue = Stage("markflush key dscp")
    whole = [wrap(frames.ip(frames.EF, 70, True))
             for wrap in frames.WRAPPINGS.values()]
    # Linux itself refuses a frame that ends inside its first tag.
    sent = [frame[:end] for frame in whole + [frames.LCP_ECHO]
            for end in range(22, 46)]
    for frame in sent:
        queue.send(frame)
    equal([seen.frame for seen in queue.finish()], sent)
