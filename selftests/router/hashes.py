# SPDX-License-Identifier: GPL-2.0
"""The flow hash with which a packet reaches the router. veth hands over that
of the sender's socket, which is random. Only BPF can change it."""
import ctypes
import os
import platform
import struct

import net

_PROG_LOAD, _OBJ_PIN, _SCHED_CLS = 5, 6, 3
_SET_HASH_INVALID, _SET_HASH = 41, 48
_CALL, _EXIT, _MOVE, _COPY, _MULTIPLY, _LOAD = (0x85, 0x95, 0xb7, 0xbf, 0x24,
                                                0x20)
_PORTS = 34  # in an Ethernet frame with IPv4


def _op(code: int, to: int = 0, source: int = 0, number: int = 0) -> bytes:
    return struct.pack("BBxxi", code, source << 4 | to, number)


def _bpf(command: int, attributes: bytes) -> int:
    syscall = {"x86_64": 321, "aarch64": 280, "armv7l": 386}
    result: int = ctypes.CDLL(None, use_errno=True).syscall(
        syscall[platform.machine()], command, attributes, len(attributes))
    assert result >= 0, os.strerror(ctypes.get_errno())
    return result


def _attach(dev: str, name: str, *ops: bytes) -> None:
    if not os.path.ismount("/sys/fs/bpf"):
        net.run("mount -t bpf bpf /sys/fs/bpf")
    path = f"/sys/fs/bpf/{name}"
    if not os.path.exists(path):
        ops += (_op(_MOVE), _op(_EXIT))
        code, licence, text = map(ctypes.create_string_buffer,
                                  (b"".join(ops), b"GPL", path.encode()))
        fd = _bpf(_PROG_LOAD, struct.pack(
            "IIQQ", _SCHED_CLS, len(ops),
            *map(ctypes.addressof, (code, licence))))
        _bpf(_OBJ_PIN, struct.pack("QI", ctypes.addressof(text), fd))
    net.tc(f"qdisc add dev {dev} clsact",
           f"filter add dev {dev} egress bpf object-pinned {path} da")


def forget(dev: str) -> None:
    """What leaves the device has no hash, as on a wire."""
    _attach(dev, "forget_hash", _op(_CALL, number=_SET_HASH_INVALID))


def fix(dev: str) -> None:
    """It has a hash of its ports, as a network card would give it, which is
    the same in every run."""
    _attach(dev, "fix_hash", _op(_COPY, 6, 1), _op(_LOAD, number=_PORTS),
            _op(_MULTIPLY, number=0x2c1b3c6d), _op(_COPY, 2, 0),
            _op(_COPY, 1, 6), _op(_CALL, number=_SET_HASH))
