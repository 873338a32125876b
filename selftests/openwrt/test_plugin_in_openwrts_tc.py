# SPDX-License-Identifier: GPL-2.0
"""The plugin works in a tc that exports as little as OpenWrt's does."""
import json

import net
import openwrt_tc
import packets
from tap import cases, equal


def tc(words):
    """Like musl, this resolves every name as the plugin is loaded."""
    return net.attempt(f"env LD_BIND_NOW=1 {openwrt_tc.path()} {words}")


@cases(net.KINDS)
def test_options_are_taken_and_the_text_is_the_usual(kind):
    net.dummy()
    for words in (f"add dev d0 root {kind} limit 9",
                  f"change dev d0 root {kind} rate 1gbit"):
        done = tc(f"qdisc {words}")
        equal((done.returncode, done.stderr), (0, ""))
    packets.Injector("d0").send(packets.udp())
    equal(net.drained("d0")["options"]["limit"], 9)
    for what in ("qdisc", "class"):
        equal(tc(f"-s {what} show dev d0").stdout,
              net.run(f"tc -s {what} show dev d0"))


@cases(("-j", "-json"))
def test_json_is_valid_and_has_tcs_own_counters(flag):
    net.tc(f"qdisc add dev {net.dummy()} root markflush target 5ms")
    packets.Injector("d0").send(packets.udp())
    shown, = json.loads(tc(f"-s {flag} qdisc show dev d0").stdout)
    equal((shown["kind"], shown["packets"], shown["options"]),
          ("markflush", 1, {}))


def test_advice_still_comes():
    done = tc(f"qdisc add dev {net.dummy()} root markflush rate 1mbit")
    assert 'add "target 5ms"' in done.stderr, done.stderr
