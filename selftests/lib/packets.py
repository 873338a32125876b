# SPDX-License-Identifier: GPL-2.0
"""Making frames by hand, sending them, and seeing what comes out."""
import errno
import socket
import struct
from typing import NamedTuple

_ETH_P_ALL = 3
_SO_SNDBUFFORCE, _SO_RCVBUFFORCE, _SO_TIMESTAMPNS = 32, 33, 35
_SOL_PACKET, _PACKET_STATISTICS, _PACKET_VNET_HDR = 263, 6, 15
_SPACE = 1 << 29

# Where the payload of an untagged IPv4 frame starts.
PAYLOAD = 42
VIRTIO_HEADER = 10


def ethernet(ethertype: int, body: bytes, vlans: int = 0) -> bytes:
    return (bytes.fromhex("020000000001" "020000000002")
            + struct.pack("!HH", 0x8100, 7) * vlans
            + struct.pack("!H", ethertype) + body)


def udp(number: int = 0, size: int = 100, tos: int = 0, ipv6: bool = False,
        vlans: int = 0) -> bytes:
    """A frame of `size` bytes, tags apart, that ends in its number."""
    length = size - 14 - (40 if ipv6 else 20)
    datagram = (struct.pack("!HHHH", 9, 9, length, 0) + bytes(length - 12)
                + struct.pack("!I", number))
    if ipv6:
        header = struct.pack("!IHBB32x", 6 << 28 | tos << 20, length, 17, 64)
    else:
        header = struct.pack("!BBHIBBH8s", 0x45, tos, 20 + length, 0, 64, 17,
                             0, bytes([192, 0, 2, 1, 198, 51, 100, 1]))
    return ethernet(0x86dd if ipv6 else 0x0800, header + datagram, vlans)


class Injector:
    """Sends frames into a device's qdisc, with a priority and a mark."""

    def __init__(self, dev: str, virtio: bool = False) -> None:
        """With `virtio`, a header that can ask for GSO leads each frame."""
        self._dev = dev
        self._type = 12 + VIRTIO_HEADER * virtio
        self._socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
        self._socket.setsockopt(_SOL_PACKET, _PACKET_VNET_HDR, virtio)
        # Queued packets count against their socket.
        self._socket.setsockopt(socket.SOL_SOCKET, _SO_SNDBUFFORCE, _SPACE)

    def send(self, frame: bytes, priority: int = 0, mark: int = 0) -> bool:
        """Return whether the qdisc took it."""
        for option, value in ((socket.SO_PRIORITY, priority),
                              (socket.SO_MARK, mark)):
            self._socket.setsockopt(socket.SOL_SOCKET, option,
                                    struct.pack("I", value))
        ethertype = int.from_bytes(frame[self._type:self._type + 2], "big")
        try:
            self._socket.sendto(frame, (self._dev, ethertype))
        except OSError as error:
            if error.errno != errno.ENOBUFS:
                raise
            return False
        return True


class Seen(NamedTuple):
    ns: int  # on the real-time clock
    frame: bytes

    @property
    def number(self) -> int:
        return int.from_bytes(self.frame[-4:], "big")


class Capture:
    """Frames that a device sends, after its qdisc, or else that it receives.

    They wait in the socket, so a capture takes no time while traffic flows.
    """

    def __init__(self, dev: str, outgoing: bool = True) -> None:
        self._outgoing = outgoing
        self._socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
        self._socket.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, _SPACE)
        self._socket.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
        self._socket.setblocking(False)
        self._socket.bind((dev, _ETH_P_ALL))

    def read(self) -> list[Seen]:
        """All since the last call."""
        seen = []
        while True:
            try:
                frame, extra, _, source = self._socket.recvmsg(1 << 17, 64)
            except BlockingIOError:
                break
            if (source[2] == socket.PACKET_OUTGOING) == self._outgoing:
                seconds, ns = struct.unpack("ll", extra[0][2])
                seen.append(Seen(seconds * 10**9 + ns, frame))
        _, missed = struct.unpack("II", self._socket.getsockopt(
            _SOL_PACKET, _PACKET_STATISTICS, 8))
        assert not missed, f"the capture missed {missed} frames"
        return seen


def overtaken(positions: list[int]) -> int:
    """How many packets left after one that had arrived later."""
    count, latest = 0, -1
    for position in positions:
        count += position < latest
        latest = max(latest, position)
    return count
