# SPDX-License-Identifier: GPL-2.0
"""Which of the command's source files may use which."""
import graphlib
import pathlib
import re
import subprocess

from tap import equal


def includes():
    """Pairs of a file and one that it includes, from tools/ and without .h."""
    top = pathlib.Path("tools").resolve()
    return {tuple(file.resolve().relative_to(top).with_suffix("")
                  for file in (source, source.parent / name))
            for source in top.glob("**/*.[ch]")
            for name in re.findall(r'#include "(.*)"', source.read_text())
            if (source.parent / name).exists()}


def calls():
    """The same for the symbols that one object file takes from another."""
    owners, wanted = {}, []
    for source in pathlib.Path("tools").glob("**/*.c"):
        file = source.relative_to("tools").with_suffix("")
        for kind, name in re.findall(r" (\w) (\S+)", subprocess.check_output(
                ["nm", "-g", f"build/san/tools/{file}.o"], text=True)):
            if kind == "U":
                wanted.append((file, name))
            else:
                owners[name] = file
    return {(file, owners[name]) for file, name in wanted if name in owners}


def test_only_watch_uses_another_commands_folder():
    uses = {(user.parts[0], used.parts[0]) for user, used in includes()
            if len(used.parts) > 1}
    assert ("replay", "read") in uses
    equal({(user, used) for user, used in uses
           if used not in (user, "read", "print")}, {("watch", "stats")})


def test_reading_flows_from_bytes_to_records_to_packets():
    layers = ["bytes", "records", "packets", "read"]
    order = graphlib.TopologicalSorter()
    for user, used in includes() | calls():
        if user.parts[0] == used.parts[0] == "read" and user != used:
            assert (layers.index(used.parent.name)
                    <= layers.index(user.parent.name)), (user, used)
            order.add(user, used)
    # A circle raises an error that lists its files.
    assert len(list(order.static_order())) > 20
