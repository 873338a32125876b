# SPDX-License-Identifier: GPL-2.0
"""From RTP packets (RFC 6184) to the pictures that ffmpeg makes of them."""
import struct
import tempfile
from typing import Iterator

import net

FFMPEG = "ffmpeg -nostdin -loglevel fatal -threads 1"
_AGGREGATE, _FRAGMENT = 24, 28
_FIRST, _LAST = 0x80, 0x40


def _split(aggregate: bytes) -> Iterator[bytes]:
    while aggregate:
        end = 2 + int.from_bytes(aggregate[:2], "big")
        yield aggregate[2:end]
        aggregate = aggregate[end:]


def _whole_units(packets: list[bytes]) -> Iterator[bytes]:
    unit, expected = b"", None
    for packet in packets:
        sequence, = struct.unpack_from("!H", packet, 2)
        body = packet[12:]
        if sequence != expected:
            unit = b""
        expected = (sequence + 1) & 0xffff
        if body[0] & 0x1f == _AGGREGATE:
            yield from _split(body[1:])
        elif body[0] & 0x1f != _FRAGMENT:
            yield body
        elif body[1] & _FIRST:
            unit = bytes([body[0] & 0xe0 | body[1] & 0x1f]) + body[2:]
        elif unit:
            unit += body[2:]
            if body[1] & _LAST:
                yield unit


def pictures_in(path: str) -> set[str]:
    """A checksum of each picture decoded."""
    lines = net.attempt(f"{FFMPEG} -i {path} -fps_mode passthrough"
                        " -f framecrc -").stdout.splitlines()
    return {line.split(",")[5] for line in lines if not line.startswith("#")}


def pictures_from(packets: list[bytes]) -> set[str]:
    with tempfile.NamedTemporaryFile(suffix=".h264") as file:
        file.writelines(b"\0\0\0\1" + unit for unit in _whole_units(packets))
        file.flush()
        return pictures_in(file.name)
