# SPDX-License-Identifier: GPL-2.0
"""The root qdisc of a device that is down, one operation at a time.

See selftests/driver/driver.h, whose layouts this follows.
"""
import ctypes
import fcntl
import socket
import struct
from typing import NamedTuple

SUCCESS, DROP, CONGESTED = 0, 1, 2

_STEP = struct.Struct("5Ii2I2Q2I")
_LOAD = struct.Struct("Q5I2H3Q")
_ENQUEUE, _DEQUEUE, _RESET = range(3)


def _ioctl(number: int, argument: bytes) -> bytes:
    with open("/dev/mf_driver", "rb", buffering=0) as device:
        request = 3 << 30 | len(argument) << 16 | ord("m") << 8 | number
        return fcntl.ioctl(device, request, argument)


class Step(NamedTuple):
    id: int  # after a dequeue: of the packet, or 0 for none
    verdict: int
    qlen: int
    backlog: int
    ns: int


class Driver:
    def __init__(self, dev: str) -> None:
        self._ifindex = socket.if_nametoindex(dev)

    def _step(self, action: int, id: int = 0, size: int = 0,
              priority: int = 0, repeat: int = 0, stride: int = 0) -> Step:
        out = _STEP.unpack(_ioctl(1, _STEP.pack(
            action, self._ifindex, id, size, priority, 0, 0, 0, 0, 0,
            repeat, stride)))
        return Step(out[2], out[5], out[6], out[7], out[9])

    def enqueue(self, id: int, priority: int, size: int = 100) -> Step:
        return self._step(_ENQUEUE, id, size, priority)

    def fill(self, count: int, priority: int, stride: int = 0) -> Step:
        """Offer ids 1 to count, each priority `stride` above the last."""
        return self._step(_ENQUEUE, 1, 100, priority, count - 1, stride)

    def dequeue(self) -> Step:
        return self._step(_DEQUEUE)

    def reset(self) -> Step:
        return self._step(_RESET)

    def drain(self) -> list[int]:
        """The ids sent until a dequeue gives nothing."""
        return list(iter(lambda: self.dequeue().id, 0))

    def play(self, steps: bytearray, held: int, warm_up: int = 0,
             ports: int = 1, size: int = 400, ipv6: bool = False) -> float:
        """Run an array of struct mf_load_step, and fill in what was sent.

        The qdiscs hold `held` packets at most. Returns the nanoseconds for
        each packet that was offered after the first `warm_up` steps.
        """
        address = ctypes.addressof(ctypes.c_char.from_buffer(steps))
        *_, ns, offered, _ = _LOAD.unpack(_ioctl(2, _LOAD.pack(
            address, len(steps) // 8, warm_up, self._ifindex, ports,
            3 * held + 1024, size, ipv6, 0, 0, 0)))
        return float(ns / offered)
