# SPDX-License-Identifier: GPL-2.0
"""What replay gives people for their own plots."""
import collections
import math
import random

import naive
from command import SLOTTED, csv, path, replay, sends, slot_trace
from tap import cases, equal

PERCENTILES = {"p50": 500, "p90": 900, "p95": 950, "p99": 990, "p999": 999}


def rows_of(name):
    with open(path(name)) as file:
        return [line.rstrip().split(",") for line in file]


@cases(["pfifo", "priority"])
def test_a_percentile_is_at_most_1_percent_above_the_true_one(qdisc):
    rng = random.Random(1)
    rows = [(ns, rng.randint(40, 1500), rng.choice((1, 4)))
            for ns in [0] + sorted(rng.sample(range(2 * 10**9), 3000))]
    trace = csv(rows, "time_ns,bytes,value")
    waits = [(round(time * 1e9) - rows[number - 1][0], rows[number - 1][2])
             for number, time in sends(trace, qdisc)]
    found = replay(trace, f"{SLOTTED} --qdisc {qdisc}")["policies"][-1]
    for row in [found] + found["classes"]:
        own = sorted(ns for ns, value in waits
                     if row.get("value", value) == value)
        for name, per_mille in PERCENTILES.items():
            true = own[math.ceil(len(own) * per_mille / 1000) - 1]
            given = round(row["delay_" + name] * 1000)
            assert true <= given <= true * 1.01 and given in own, (name, true)


def test_the_series_show_each_arrival_and_loss_in_its_step():
    slots = naive.bursts(1, 900, (1, 1, 4), 12)
    packets = [(slot, value) for slot, values in enumerate(slots)
               for value in values]
    trace = slot_trace(slots)
    sent = {number for number, _ in sends(trace, "markflush limit 8")}
    found = replay(trace, SLOTTED + " --qdisc 'markflush limit 8'")
    step, series = found["series"]["step"], found["series"]["policies"][-1]
    equal((series["name"], max(series["backlog_max"])),
          ("markflush limit 8", 8))
    steps = int(packets[-1][0] * 1000 / step) + 1
    equal([row["value"] for row in series["classes"]], [4, 1])
    for row in series["classes"]:
        offered, lost = [0] * steps, [0] * steps
        for number, (slot, value) in enumerate(packets, 1):
            if value == row["value"]:
                offered[int(slot * 1000 / step)] += 1
                lost[int(slot * 1000 / step)] += number not in sent
        equal((row["offered"], row["lost"]), (offered, lost))


@cases([("pfifo limit 2", [1, 1, 4], "3,0,rejected"),
        ("head-drop limit 2", [1, 1, 4], "1,0,pushed_out"),
        ("markflush limit 4 r 1 eager", [1, 1, 4], "2,0.001,flushed"),
        ("markflush delay 1ms", [1, 1, 1], "3,0.002,expired"),
        ("harmonic limit 2 policy smxq", [1, 1, 1], "3,0,pool_full"),
        ("harmonic policy smxq maxlen 1", [1, 1], "2,0,over_threshold"),
        ("harmonic memlimit 2000", [1, 1], "2,0,over_memlimit")])
def test_a_drop_has_its_time_and_cause(qdisc, values, drop):
    replay(slot_trace([values]), f"{SLOTTED} --no-baselines --qdisc '{qdisc}'"
           f" --drops {path('drops')}")
    equal(rows_of("drops"), [["qdisc", "packet", "time", "cause"],
                             ["0", *drop.split(",")]])


def test_each_packet_is_either_sent_or_dropped():
    trace = slot_trace([[1, 1, 4]] * 1500)
    found = replay(trace, f"{SLOTTED} --qdisc 'markflush target 5ms' --qdisc"
                   f" grq --sends {path('sends')} --drops {path('drops')}")
    drops = rows_of("drops")[1:]
    equal(sorted((int(row[0]), int(row[1]))
                 for row in rows_of("sends")[1:] + drops),
          [(qdisc, packet) for qdisc in range(5) for packet in range(1, 4501)])
    causes = collections.Counter(row[3] for row in drops if row[0] == "3")
    for cause in "signalled", "refused":
        assert causes[cause] == found["policies"][3][cause] > 0, causes
