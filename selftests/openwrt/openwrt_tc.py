# SPDX-License-Identifier: GPL-2.0
"""A stand-in for OpenWrt's tc-bpf and tc-full, made from the system's tc.

They are linked so that plugins see only their tables of qdiscs, filters and
actions, and a few functions.
"""
import ctypes
import functools
import shutil
import struct
import tempfile
from pathlib import Path

EXPORTED = (b"show_stats", b"print_nl", b"print_tm", b"parse_rtattr",
            b"parse_rtattr_flags", b"get_u32", b"matches", b"addattr_l",
            b"addattr_nest", b"addattr_nest_end")
# A program also holds some of the C library's variables, such as stdout.
_LIBC = ctypes.CDLL(None)
_DYNSYM = 11
_folder = tempfile.TemporaryDirectory()


def _hide_names(elf: bytearray) -> None:
    """A symbol whose name is empty is never found."""
    wide = elf[4] == 2
    table, count = struct.unpack_from("=40xQ12xH" if wide else "=32xI12xH",
                                      elf)
    header = struct.Struct("=4xI16xQQI12xQ" if wide else "=4xI8xIII8xI")
    sections = [header.unpack_from(elf, table + n * header.size)
                for n in range(count)]
    (_, start, size, link, step), = [s for s in sections if s[0] == _DYNSYM]
    for symbol in range(start, start + size, step):
        offset, defined = struct.unpack_from("=I2xH" if wide else "=I10xH",
                                             elf, symbol)
        at = sections[link][1] + offset
        name = elf[at:elf.index(0, at)]
        if defined and name not in EXPORTED and not (
                name.endswith(b"_util") or hasattr(_LIBC, name.decode())):
            struct.pack_into("=I", elf, symbol, 0)


@functools.cache
def path() -> str:
    original = shutil.which("tc")
    assert original
    elf = bytearray(Path(original).read_bytes())
    _hide_names(elf)
    copy = Path(_folder.name, "tc")
    copy.write_bytes(elf)
    copy.chmod(0o755)
    return str(copy)
