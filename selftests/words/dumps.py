# SPDX-License-Identifier: GPL-2.0
"""Netlink dumps as any version of the module might send them, read by tc."""
import os
import struct
import subprocess
import tempfile

RTM_NEWQDISC, ROOT = 36, 0xffffffff
TCA_KIND, TCA_OPTIONS, TCA_STATS2, TCA_STATS_APP = 1, 2, 7, 4

# Where the programs were built, if that is not this tree.
TREE = os.environ.get("MF_TREE", ".")
PARSE_WORDS = f"{TREE}/build/parse-words"


def tc(*words: str) -> "subprocess.CompletedProcess[str]":
    return subprocess.run(["tc", *words], capture_output=True, text=True,
                          env=os.environ | {"TC_LIB_DIR": f"{TREE}/tc"})


def attribute(number: int, body: bytes) -> bytes:
    padding = bytes(-len(body) % 4)
    return struct.pack("HH", 4 + len(body), number) + body + padding


def packed(number: int, layout: str, *fields: int) -> bytes:
    return attribute(number, struct.pack("=" + layout, *fields))


def printed(kind: str, options: bytes = b"", stats: bytes = b"",
            flag: str = "-s") -> list[str]:
    """The plugin's part of each line. tc asks the kernel for no qdisc here."""
    body = (struct.pack("4xi3I", 1, 0x10000, ROOT, 1)
            + attribute(TCA_KIND, kind.encode() + b"\0")
            + attribute(TCA_OPTIONS, options)
            + attribute(TCA_STATS2, attribute(TCA_STATS_APP, stats)))
    with tempfile.NamedTemporaryFile() as file:
        file.write(struct.pack("IHH8x", 16 + len(body), RTM_NEWQDISC, 0))
        file.write(body)
        file.flush()
        done = tc("-s", flag, "monitor", "file", file.name)
    assert not done.returncode and not done.stderr, done.stderr
    first, *rest = done.stdout.splitlines()
    return [first.split(" root ")[1].strip(), *filter(str.strip, rest)]
