# SPDX-License-Identifier: GPL-2.0
"""Two ways to put packets through a tree: for real, and step by step."""
import functools
import random
import socket
import struct

import driver
import packets
from client import attribute, scalar
from trees import MULTIQUEUE, Tree

SIZES = (64, 200, 700, 1514)
VALUES = (1, 1, 1, 2, 5, 40)
ECT = 2
MARKED = 0x28 | ECT

RTM_NEWLINK, REQUEST_ACK_EXCL_CREATE = 16, 0x605
IFLA_INFO_KIND, IFLA_IFNAME, IFLA_LINKINFO, IFLA_NUM_TX_QUEUES = 1, 3, 18, 31

_PLAIN = bytes(packets.VIRTIO_HEADER)
# ARP and LACP, which wait in different parts of the control queue.
CONTROL = [_PLAIN + packets.ethernet(ethertype, b"\1" + bytes(45))
           for ethertype in (0x0806, 0x8809)]


@functools.cache
def udp(size: int, tos: int = 0) -> bytes:
    """Each size is a flow from a host of its own, so that small ones are
    sparse."""
    frame = bytearray(packets.udp(size=size, tos=tos))
    frame[29] = size % 251
    return _PLAIN + frame


@functools.cache
def gso(segments: int, mss: int) -> bytes:
    """A TCP packet behind a virtio header. Its last segment is short."""
    payload = bytes(segments * mss - mss // 2)
    ip = struct.pack("!BBHIBBH8x", 0x45, 0, 40 + len(payload), 0, 64, 6, 0)
    tcp = struct.pack("!HH8xBB6x", 9, 9, 5 << 4, 0x10)
    return (struct.pack("BB4H", 1, 1, 54, mss, 34, 16)
            + packets.ethernet(0x0800, ip + tcp + payload))


def device(queues: int = 1, up: bool = True) -> str:
    """A dummy. Starting ip would take a third of a case's time."""
    link = (struct.pack("8xII", up, up) + attribute(IFLA_IFNAME, b"d0\0")
            + scalar(IFLA_NUM_TX_QUEUES, queues)
            + attribute(IFLA_LINKINFO, attribute(IFLA_INFO_KIND, b"dummy\0")))
    with socket.socket(socket.AF_NETLINK, socket.SOCK_RAW) as sock:
        sock.send(struct.pack("IHH8x", 16 + len(link), RTM_NEWLINK,
                              REQUEST_ACK_EXCL_CREATE) + link)
        error, = struct.unpack_from("i", sock.recv(4096), 16)
    assert not error, f"cannot add d0: errno {-error}"
    return "d0"


class Sender:
    """Sends into a device that is up."""

    def __init__(self, dev: str) -> None:
        self._injector = packets.Injector(dev, virtio=True)

    def send_frame(self, frame: bytes, priority: int) -> None:
        self._injector.send(frame, priority)

    def send(self, priority: int, size: int = 1000, tos: int = 0) -> None:
        self.send_frame(udp(size, tos), priority)

    def send_gso(self, priority: int, segments: int, mss: int = 1000) -> None:
        self.send_frame(gso(segments, mss), priority)

    def send_any(self, rng: random.Random, priority: int) -> None:
        dice = rng.random()
        if dice < 0.2:
            self.send_gso(priority, rng.choice((2, 3, 12)),
                          rng.choice((200, 1400)))
        elif dice < 0.25:
            self.send_frame(rng.choice(CONTROL), priority)
        else:
            self.send(priority, rng.choice(SIZES), MARKED if dice < 0.4 else 0)


class Link:
    """A tree on a new device, and traffic for it."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree

    def send(self, priority: int, size: int = 1000) -> None:
        raise NotImplementedError

    def send_any(self, rng: random.Random, priority: int) -> None:
        raise NotImplementedError

    def drain(self) -> None:
        self.tree.wait_empty()

    def fill(self, *priorities: int) -> None:
        """Each packet has another size than the one before."""
        for number, priority in enumerate(priorities):
            self.send(priority, SIZES[-1 - number % len(SIZES)])

    def overload(self, rng: random.Random, count: int = 30) -> None:
        for _ in range(count):
            self.send_any(rng, rng.choice([*VALUES, *self.tree.siblings]))

    def check(self) -> None:
        """The counts agree, all reach 0 unaided, and the leaf still sends."""
        self.tree.check_counts()
        self.drain()
        before = self.tree.stats()["packets"]
        self.send(1, 64)
        self.drain()
        stats = self.tree.stats()
        assert stats["packets"] > before, f"it no longer sends: {stats}"


class Live(Link):
    """The kernel runs the tree, so a backlog needs a shaper or GSO."""

    def __init__(self, parents: str, leaf: str, first_handle: int = 1) -> None:
        device(queues=1 + parents.startswith(MULTIQUEUE))
        super().__init__(Tree(parents, leaf, first_handle=first_handle))
        self.sender = Sender("d0")

    def send(self, priority: int, size: int = 1000) -> None:
        self.sender.send(priority, size)

    def send_any(self, rng: random.Random, priority: int) -> None:
        self.sender.send_any(rng, priority)


class Stepped(Link):
    """Packets leave only when the test says so. For trees that never wait."""

    def __init__(self, parents: str, leaf: str, first_handle: int = 1) -> None:
        device(up=False)
        super().__init__(Tree(parents, leaf, first_handle=first_handle))
        self.driver = driver.Driver("d0")

    def send(self, priority: int, size: int = 1000) -> None:
        self.driver.enqueue(1, priority, size)

    def send_any(self, rng: random.Random, priority: int) -> None:
        self.send(priority, rng.choice(SIZES))
        if rng.random() < 0.25:
            self.dequeue()

    def dequeue(self) -> bool:
        step = self.driver.dequeue()
        assert step.id or not step.qlen, f"nothing sent of {step.qlen} packets"
        return bool(step.id)

    def drain(self) -> None:
        while self.dequeue():
            pass
        self.tree.wait_empty(0)
