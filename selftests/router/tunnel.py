# SPDX-License-Identifier: GPL-2.0
"""One ESP security association, or WireGuard, on the way to the receiver."""
import ctypes
import os
import platform
import struct

import clock
import net

# A queue sees the same with any cipher, and emulating a real one is slow.
_NO_CIPHER = "enc ecb(cipher_null) '' auth digest_null ''"
_MTU = 1468
INSIDE = "10.0.0.2"  # the receiver, through WireGuard


def _lines(router: net.Router, start: str, direction: str,
           window: int) -> list[str]:
    ends = f"src {start} dst {router.RECEIVER} proto esp"
    return [f"xfrm state add {ends} spi 1 mode tunnel {_NO_CIPHER}"
            f" replay-window {window}",
            f"xfrm policy add src {router.SENDER} dst {router.RECEIVER}"
            f" dir {direction} tmpl {ends} mode tunnel"]


def forget_hashes(router: net.Router) -> None:
    """veth hands over the hash of the sender's socket, which no wire would.
    Only a BPF helper clears it."""
    syscall = {"x86_64": 321, "aarch64": 280}[platform.machine()]
    prog_load, obj_pin, sched_cls, set_hash_invalid = 5, 6, 3, 41
    call, move, leave = 0x85, 0xb7, 0x95

    def bpf(command: int, attributes: bytes) -> int:
        result: int = ctypes.CDLL(None, use_errno=True).syscall(
            syscall, command, attributes, len(attributes))
        assert result >= 0, os.strerror(ctypes.get_errno())
        return result

    if not os.path.ismount("/sys/fs/bpf"):
        net.run("mount -t bpf bpf /sys/fs/bpf")
    path = "/sys/fs/bpf/forget_hash"
    if not os.path.exists(path):
        code, licence, name = map(ctypes.create_string_buffer, (
            struct.pack("B3xi" * 3, call, set_hash_invalid, move, 0, leave, 0),
            b"GPL", path.encode()))
        fd = bpf(prog_load, struct.pack(
            "IIQQ", sched_cls, 3, *map(ctypes.addressof, (code, licence))))
        bpf(obj_pin, struct.pack("QI", ctypes.addressof(name), fd))
    with router.sender:
        net.tc("qdisc add dev s0 clsact",
               f"filter add dev s0 egress bpf object-pinned {path} da")


@clock.without_leaps()
def start(router: net.Router, where: str, window: int) -> None:
    """Encrypt on the "router", or before it on the "sender"."""
    source = {"router": "198.51.100.2", "sender": router.SENDER}[where]
    outward = _lines(router, source, "out", 0)
    if where == "router":
        net.ip(*outward)
        with router.sender:
            net.ip(f"link set s0 mtu {_MTU}")
    else:
        forget_hashes(router)
        with router.sender:
            net.ip(*outward)
    with router.receiver:
        net.ip(*_lines(router, source, "in", window))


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
        end(theirs, INSIDE, ours, "10.0.0.1", "198.51.100.2")
    end(ours, "10.0.0.1", theirs, INSIDE, router.RECEIVER)


def lost_to_window(router: net.Router) -> int:
    with router.receiver, open("/proc/thread-self/net/xfrm_stat") as file:
        counters = dict(line.split() for line in file)
    return int(counters["XfrmInStateSeqError"])
