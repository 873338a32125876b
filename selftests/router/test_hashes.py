# SPDX-License-Identifier: GPL-2.0
"""Whether `target` still tells flows apart after encryption.

If it does, a probe beside a flood of twice the rate loses next to nothing. If
they are one flow, the probe loses much as the flood does.
"""
import hashes
import net
import queues
import rig
import tunnel
from scenarios import BE, PROBE, Scenario, Udp
from tap import note

FLOOD = Scenario((PROBE, Udp(BE, 4, 1200)), mbit=2, warm_up=1, seconds=2)


def probe_loss(router, to=net.Router.RECEIVER):
    net.tc(*queues.ours(FLOOD))
    probe, flood = rig.send(router, FLOOD, to=to)
    note(f"the probe lost {probe.loss:.1%}, the flood {flood.loss:.1%}")
    assert 0.4 < flood.loss < 0.7
    return probe.loss


def esp(where):
    router = net.Router()
    tunnel.start(router, where, 32)
    return router


def test_esp_keeps_the_hash_that_a_packet_came_with():
    assert probe_loss(esp("router")) < 0.03


def test_esp_is_one_flow_if_packets_come_with_no_hash():
    router = esp("router")
    with router.sender:
        hashes.forget("s0")
    assert probe_loss(router) > 0.25


def test_rps_gives_them_one_in_time():
    router = esp("router")
    with router.sender:
        hashes.forget("s0")
    net.run("unshare -m sh -ec 'mount -t sysfs sys /sys;"
            " echo 1 > /sys/class/net/r0/queues/rx-0/rps_cpus'")
    assert probe_loss(router) < 0.03


def test_esp_from_another_host_is_one_flow():
    assert probe_loss(esp("sender")) > 0.25


def test_wireguard_makes_a_hash_before_it_encrypts():
    router = net.Router()
    tunnel.start_wireguard(router)
    with router.sender:
        hashes.forget("s0")
    assert probe_loss(router, tunnel.INSIDE) < 0.03
