# SPDX-License-Identifier: GPL-2.0
"""What the manual says of a card's hashes and of its transmit queues.

Needs the virtual clock.
"""
import os
from collections import Counter

import clock
import manual
import net
import packets
import streams
import traffic
from tap import note


def encrypt(router):
    """Nothing decrypts: the packets are counted as they leave."""
    ends = f"src 198.51.100.2 dst {router.RECEIVER} proto esp"
    with clock.without_leaps():
        net.ip(f"xfrm state add {ends} spi 1 mode tunnel"
               " enc ecb(cipher_null) '' auth digest_null ''",
               f"xfrm policy add src {router.SENDER} dir out"
               f" tmpl {ends} mode tunnel")


def small_flows_loss(router):
    """Beside a flood of twice the rate."""
    small, large = 100, 1200
    net.tc("qdisc replace dev r1 root markflush rate 2mbit target 5ms")
    with router.sender:
        sockets = {size: traffic.udp_socket() for size in (small, large)}
    capture = packets.Capture("r1")
    offered = streams.play(
        lambda size: sockets[size].sendto(bytes(size), (router.RECEIVER, 9)),
        {small: 50, large: 400}, 4)
    net.drained("r1")
    left = Counter(large if len(seen.frame) > large else small
                   for seen in capture.read())
    assert left[large] < 0.6 * offered[large], "it was no overload"
    loss = 1 - left[small] / offered[small]
    note(f"the small flow lost {loss:.1%}")
    return loss


def test_the_advice_for_ipsec_tells_flows_apart_behind_a_layer_3_hash():
    router = net.Router()
    encrypt(router)
    net.run(f"insmod {os.environ['MF_MODULES']}/driver/mf_filters.ko")
    with router.sender:
        net.tc("qdisc add dev s0 clsact",
               "filter add dev s0 egress mf_l3_hash")
    assert small_flows_loss(router) > 0.25

    advice, = manual.commands(manual.section("recipes", "Telling a tunnel"))
    net.run("unshare -m sh -e",
            "mount -t sysfs sys /sys\n" + advice.replace("eth1", "r0"))
    assert small_flows_loss(router) < 0.03


def test_a_rate_under_mq_is_for_each_transmit_queue():
    net.dummy("d0", "numtxqueues 2 up")
    net.tc("qdisc add dev d0 root handle 1: mq",
           *(f"qdisc add dev d0 parent 1:{queue} markflush rate 1mbit"
             for queue in (1, 2)))
    injector, capture = packets.Injector("d0"), packets.Capture("d0")
    flows = [packets.udp(size=1000)[:34] + bytes([port]) + bytes(965)
             for port in range(1, 65)]
    streams.play(injector.send, dict.fromkeys(flows, 16), 1)
    traffic.near(traffic.mbit(capture.read()), 2, 0.05)
    page = manual.man_source("rate.man")
    assert "for each transmit queue" in page
