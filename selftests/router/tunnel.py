# SPDX-License-Identifier: GPL-2.0
"""One tunnel on the way from the sender to the receiver."""
import socket

import clock
import hashes
import net

# A queue sees the same with any cipher, and emulating a real one is slow.
_NO_CIPHER = "enc ecb(cipher_null) '' auth digest_null ''"
ROUTER = "198.51.100.2"
_UDP_ENCAP, _ESP_IN_UDP, _NAT_T = 100, 2, 4500
INSIDE = "10.0.0.2"  # the receiver, through WireGuard or GRE

_sockets: list[socket.socket] = []


def _lines(router: net.Router, kind: str, direction: str,
           window: int) -> list[str]:
    start = router.SENDER if kind == "sender" else ROUTER
    ends = f"src {start} dst {router.RECEIVER} proto esp"
    return [f"xfrm state add {ends} spi 1 mode tunnel {_NO_CIPHER}"
            f" replay-window {window}"
            + f" encap espinudp {_NAT_T} {_NAT_T} 0.0.0.0" * (kind == "udp"),
            f"xfrm policy add src {router.SENDER} dst {router.RECEIVER}"
            f" dir {direction} tmpl {ends} mode tunnel"]


def _start_esp(router: net.Router, kind: str, window: int) -> None:
    outward = _lines(router, kind, "out", 0)
    if kind == "sender":
        with router.sender:
            hashes.forget("s0")
            net.ip(*outward)
    else:
        net.ip(*outward)
    with router.receiver:
        net.ip(*_lines(router, kind, "in", window))
        if kind == "udp":
            _sockets.append(socket.socket(type=socket.SOCK_DGRAM))
            _sockets[-1].bind(("", _NAT_T))
            _sockets[-1].setsockopt(socket.SOL_UDP, _UDP_ENCAP, _ESP_IN_UDP)


def _start_gre(router: net.Router) -> None:
    def end(address: str, peer: str, remote: str) -> None:
        net.ip(f"link add g0 up type gre remote {remote} tos inherit",
               f"addr add {address} peer {peer} dev g0")

    end("10.0.0.1", INSIDE, router.RECEIVER)
    with router.receiver:
        end(INSIDE, "10.0.0.1", ROUTER)


@clock.without_leaps()
def start(router: net.Router, kind: str, window: int) -> str:
    """Returns the receiver's address. The kinds are ESP from the "router", the
    same in "udp", ESP from the "sender", "gre" and "wireguard"."""
    if kind != "sender":
        with router.sender:
            net.ip(f"link set s0 mtu {1468 if kind == 'router' else 1420}")
    if kind == "gre":
        _start_gre(router)
    elif kind == "wireguard":
        start_wireguard(router)
    else:
        _start_esp(router, kind, window)
        return router.RECEIVER
    return INSIDE


def start_wireguard(router: net.Router) -> None:
    """From the router's wg0 to the receiver's."""
    def end(key: str, address: str, peer_key: str, peer: str,
            endpoint: str) -> None:
        public = net.run("wg pubkey", peer_key).strip()
        net.ip("link add wg0 up type wireguard",
               f"addr add {address} peer {peer} dev wg0")
        net.run("wg set wg0 listen-port 51820 private-key /dev/stdin"
                f" peer {public} allowed-ips 0.0.0.0/0"
                f" endpoint {endpoint}:51820", key)

    ours, theirs = net.run("wg genkey"), net.run("wg genkey")
    with router.receiver:
        end(theirs, INSIDE, ours, "10.0.0.1", ROUTER)
    end(ours, "10.0.0.1", theirs, INSIDE, router.RECEIVER)


def lost_to_window(router: net.Router) -> int:
    with router.receiver, open("/proc/thread-self/net/xfrm_stat") as file:
        counters = dict(line.split() for line in file)
    return int(counters["XfrmInStateSeqError"])
