# SPDX-License-Identifier: GPL-2.0
"""Streams of operations for the driver module: struct mf_load_step."""
import struct

SIZE = 8


def offer(value: int, port: int = 0) -> bytes:
    return struct.pack("HHI", port, value, 0)


def send(port: int = 0) -> bytes:
    return offer(0, port)


def sent(played: bytes) -> list[int]:
    """For each step, the step from 1 whose packet it sent; or 0."""
    return memoryview(played).cast("I")[1::2].tolist()
