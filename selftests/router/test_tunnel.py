# SPDX-License-Identifier: GPL-2.0
"""What is left of a DSCP under WireGuard, which the debug kernel lacks."""
import manual
import net
import traffic
import tunnel
from stage import column
from tap import equal

EF = 46
SIZE = 1000


def test_the_counters_show_that_only_the_tunnel_device_sees_the_dscp():
    router = net.Router()
    tunnel.start_wireguard(router)
    net.tc(*(f"qdisc add dev {dev} root markflush key dscp"
             for dev in ("wg0", "r1")))

    with traffic.udp_socket(EF) as sock:
        for _ in range(20):
            sock.sendto(bytes(SIZE), (tunnel.INSIDE, 9))
    net.wait_for(lambda: net.qdisc("r1")["bytes"] > 20 * SIZE, "the tunnel")
    equal(column(net.qdisc("wg0"), "offered"), {16: 20})
    # The handshake alone is marked, as AF41.
    outer = column(net.qdisc("r1"), "offered")
    assert outer[2] >= 20 and 16 not in outer, outer


def test_the_recipes_overhead_is_what_wireguard_adds():
    router = net.Router()
    tunnel.start_wireguard(router)
    script, = manual.commands(manual.section("recipes", "WireGuard gateway"))
    net.run("sh -e", script)
    net.tc("qdisc add dev r1 root markflush key dscp")

    def sent(dev):
        return net.qdisc(dev)["bytes"]
    # WireGuard pads to 16 bytes, which these packets fill.
    with traffic.udp_socket(EF) as sock:
        for _ in ("with the handshake", "alone"):
            before = sent("r1")
            sock.sendto(bytes(1024 - 28), (tunnel.INSIDE, 9))
            net.wait_for(lambda: sent("r1") > before + 1024, "the tunnel")
    equal((sent("wg0"), sent("r1") - before),
          (2 * 1024, 1024 + net.qdisc("wg0")["options"]["overhead"]))
