# SPDX-License-Identifier: GPL-2.0
"""harmonic's pools: who shares one, whose settings hold, and how it fills."""
import net
from driver import Driver
from stage import shown
from tap import cases, equal


def ports(*words):
    """A device that is down for each string of options: p0, p1 and so on."""
    net.ip(*(f"link add p{n} type dummy" for n in range(len(words))))
    net.tc(*(f"qdisc add dev p{n} root harmonic {options}"
             for n, options in enumerate(words)))
    return [Driver(f"p{n}") for n in range(len(words))]


def fill(driver, count):
    return [driver.enqueue(n, 0) for n in range(1, count + 1)][-1].qlen


def members():
    return [q for q in net.qdiscs() if q["kind"] == "harmonic"]


def pools(field):
    return [q["pool"][field] for q in members()]


def test_members_share_by_id_and_by_namespace():
    first, second, other = ports("limit 100", "", "pool 7 limit 50")
    with net.Namespace():
        stranger, = ports("limit 30")
        fill(stranger, 4)
        equal([pools(f) for f in ("limit", "members", "used")],
              [[30], [1], [4]])
    for driver, count in ((first, 1), (second, 2), (other, 8)):
        fill(driver, count)
    equal([pools(f) for f in ("limit", "members", "used")],
          [[100, 100, 50], [2, 2, 1], [3, 3, 8]])


def test_a_change_on_one_member_is_for_all_but_for_its_rate():
    ports("", "rate 8kbit")
    net.tc("qdisc change dev p0 root harmonic limit 9 memlimit 1m ports 5"
           " policy dt alpha 2 rate 16kbit")
    common = {"limit": 9, "memlimit": 1 << 20, "pool": 0, "ports": 5,
              "ports_auto": False, "policy": "dt", "alpha": 2}
    equal([q["options"] for q in members()],
          [{**common, "rate": 2000}, {**common, "rate": 1000}])


@cases([("limit 100", "limit 101", "limit"), ("", "memlimit 1m", "memlimit"),
        ("ports 4", "ports 5", "number of ports"),
        ("ports 4", "ports auto", "number of ports"),
        ("", "policy dt", "policy"), ("policy dt", "alpha 2", "alpha"),
        ("policy smxq maxlen 5", "maxlen 6", "maxlen")])
def test_an_add_may_repeat_the_pool_but_not_contradict_it(pool, words, name):
    ports(pool, pool)
    before = members()
    error = net.refused(f"tc qdisc add dev lo root harmonic {words}")
    assert f"pool has another {name}" in error, error
    equal(members(), before)


def test_what_replaces_the_only_member_may_contradict_it():
    """Like any newcomer, it takes from the pool what it does not name."""
    driver, = ports("limit 100 policy dt")
    fill(driver, 5)
    net.tc("qdisc replace dev p0 root handle 2: harmonic limit 200")
    new, = members()
    equal((new["handle"], new["options"]["policy"]), ("2:", "dt"))
    net.tc("qdisc add dev lo root harmonic")
    equal([pools(f) for f in ("limit", "members", "used")],
          [[200, 200], [2, 2], [0, 0]])


@cases([(["limit 100"], "p0", "limit 200 alpha 2", "alpha needs policy dt"),
        (["limit 100", ""], "p0", "limit 200", "pool has another limit"),
        (["limit 100", "pool 1"], "p1", "limit 9", "pool has another limit")])
def test_a_refused_replacement_leaves_the_pool(pool, dev, words, reason):
    fill(ports(*pool)[0], 5)
    before = members()
    error = net.refused(
        f"tc qdisc replace dev {dev} root handle 2: harmonic {words}")
    assert reason in error, error
    equal(members(), before)
    net.tc("qdisc add dev lo root harmonic")
    equal([pools(f)[0] for f in ("limit", "used")], [100, 5])


def test_the_last_member_takes_the_pool_with_it():
    first, second = ports("limit 100", "")
    fill(first, 5)
    fill(second, 2)
    left, fresh = shown(
        "qdisc del dev p0 root", "qdisc show dev p1", "qdisc del dev p1 root",
        "qdisc add dev p0 root harmonic limit 9", "qdisc show dev p0")
    equal([[q["pool"][f] for f in ("limit", "members", "used", "peak")]
           for q in (left, fresh)], [[100, 1, 2, 7], [9, 1, 0, 0]])


def test_thresholds_follow_the_number_of_members():
    # 1000 / (1 + ln 4) is 419.06, and the four thresholds are that over k.
    drivers = ports("limit 1000", "", "", "")
    equal([q["threshold"] for q in members()], [105] * 4)
    equal([fill(driver, 500) for driver in drivers[:2]], [420, 419])
    equal([(q["length"], q["over_threshold"]) for q in members()],
          [(420, 80), (419, 81), (0, 0), (0, 0)])
    net.ip("link del p1", "link del p2", "link del p3")
    equal(fill(drivers[0], 600), 1000)


def test_65536_ports_with_thresholds_that_round_alike():
    # 100 / (1 + ln 65536) is 8.27
    driver, = ports("limit 100 ports 65536")
    equal(fill(driver, 20), 9)


@cases(["limit 60", "memlimit {}"])
def test_a_shrinking_pool_takes_from_the_longest_ports(words):
    drivers = ports("policy smxq", "", "")
    for driver, count in zip(drivers, (100, 50, 10)):
        fill(driver, count)
    memory = pools("memory_used")[0] * 60 // 160
    net.tc(f"qdisc change dev p2 root harmonic {words.format(memory)}")
    equal([(q["qlen"], q["pushed_out"], q["pool"]["used"]) for q in members()],
          [(25, 75, 60), (25, 25, 60), (10, 0, 60)])
    equal(drivers[1].drain(), list(range(26, 51)))
    equal(pools("used"), [35] * 3)


def test_statistics_as_text():
    driver, _ = ports("limit 10 policy dt", "")
    fill(driver, 7)
    driver.dequeue()
    text = " ".join(net.run("tc -s qdisc show dev p0").split())
    assert ("port: length 4 threshold 6 drops: over_threshold 2 pool_full 0"
            " over_memlimit 0 pushed_out 0 purged 0"
            " pool: used 4 limit 10 peak 5 members 2") in text, text
