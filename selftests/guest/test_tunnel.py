# SPDX-License-Identifier: GPL-2.0
"""What is left of a DSCP under WireGuard, which the debug kernel lacks."""
import net
import traffic
from stage import column
from tap import equal

EF = 46
SIZE = 1000


def start_tunnel(key, address, peer_key, peer_address, peer_endpoint):
    public = net.run("wg pubkey", peer_key).strip()
    net.ip("link add wg0 up type wireguard",
           f"addr add {address} peer {peer_address} dev wg0")
    net.run(f"wg set wg0 listen-port 51820 private-key /dev/stdin"
            f" peer {public} allowed-ips {peer_address}"
            f" endpoint {peer_endpoint}:51820", key)


def test_the_counters_show_that_only_the_tunnel_device_sees_the_dscp():
    router = net.Router()
    ours, theirs = net.run("wg genkey"), net.run("wg genkey")
    with router.receiver:
        start_tunnel(theirs, "10.0.0.2", ours, "10.0.0.1", "198.51.100.2")
    start_tunnel(ours, "10.0.0.1", theirs, "10.0.0.2", router.RECEIVER)
    net.tc(*(f"qdisc add dev {dev} root markflush key dscp"
             for dev in ("wg0", "r1")))

    with traffic.udp_socket(EF) as sock:
        for _ in range(20):
            sock.sendto(bytes(SIZE), ("10.0.0.2", 9))
    net.wait_for(lambda: net.qdisc("r1")["bytes"] > 20 * SIZE, "the tunnel")
    equal(column(net.qdisc("wg0"), "offered"), {16: 20})
    # The handshake alone is marked, as AF41.
    outer = column(net.qdisc("r1"), "offered")
    assert outer[2] >= 20 and 16 not in outer, outer
