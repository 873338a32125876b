# SPDX-License-Identifier: GPL-2.0
"""The command harms neither the user's files, the terminal nor the memory."""
import os
import re

from command import SLOTTED, path, save, shell, slot_trace
from tap import cases, equal

TRACE = slot_trace([[1, 4, 1]] * 50)
REPLAY = f"markflush replay {SLOTTED}"

# The sanitizers need more address space than any limit leaves.
PLAIN = "tools/markflush"


def content(name):
    with open(path(name)) as file:
        return file.read()


@cases([f"{REPLAY} - --{flag} input <input"
        for flag in ("sends", "drops", "svg")]
       + [f"{REPLAY} input {rest}" for rest in (
           "--drops link", ">>input", "--svg new --sends ./new",
           "--sends new --drops dangling", "--svg old --sends old",
           "--sends old >>old")]
       + ["markflush worst pfifo limit 2 --trace old >>old"])
def test_no_file_serves_twice_in(line):
    save(TRACE)
    save("kept", "old")
    status, _, errors = shell(f"ln -sf input link; ln -sf new dangling;{line}")
    assert status == 2 and "would be overwritten" in errors, errors
    equal((content("input"), content("old"), os.path.exists(path("new"))),
          (TRACE, "kept", False))


def test_a_device_may_serve_twice():
    save(TRACE)
    equal(shell(f"{REPLAY} input --svg /dev/null --sends /dev/null")[0], 0)


def test_a_file_that_is_refused_leaves_the_outputs_alone():
    save(TRACE + "1,many,1\n")
    save("kept", "old")
    equal((shell(f"{REPLAY} input --sends old")[0], content("old")),
          (1, "kept"))


@cases([line.replace("WORD", f"\"$(printf 'a{escape}2J')\"")
        for escape in (r"\033[", r"\302\233")
        for line in (f"{REPLAY} x/WORD", f"cp input WORD; {REPLAY} WORD",
                     f"{REPLAY} input --qdisc WORD",
                     f"{REPLAY} input --qdisc 'grq 'WORD",
                     f"{REPLAY} input --svg x/WORD", f"{REPLAY} --WORD",
                     "markflush WORD", "markflush worst grq limit WORD",
                     "markflush worst pfifo limit 2 --trace WORD",
                     "markflush worst pfifo limit 2 --json --trace WORD")])
def test_no_escape_sequence_reaches_the_terminal_from(line):
    save("time,bytes,value,note\n0,1,1\n")
    _, output, errors = shell(line)
    assert "2J" in output + errors
    equal(re.findall("[\0-\t\v-\x1f\x7f-\x9f]", output + errors), [])


@cases(["-x.csv", "-", "\"it's \\$a\"", r""" "$(printf 'a\033\377\tb')" """])
def test_the_command_that_worst_prints_can_be_pasted_for(name):
    _, output, _ = shell(f"markflush worst pfifo limit 2 --trace {name}")
    status, output, errors = shell(output.splitlines()[-1] + " </dev/null")
    assert not status and "exact" in output, errors


def test_memory_follows_the_input_and_not_the_limit():
    save(TRACE)
    status, output, errors = shell(
        f"ulimit -v 60000; {REPLAY} input --limit 1048576"
        " --sweep 262144-1048576", PLAIN)
    assert not status and "loses nothing" in output, errors


@cases([("frame|pts_time=0|pkt_size=9|pict_type=I", 500000, "",
         "4194304 frames at most"),
        ("0,1,1", 60000, "--limit 1048576", "60000 KiB that ulimit -v")])
def test_a_refusal_names_the_limit_for_endless_rows(row, kib, flags, cause):
    status, _, errors = shell(
        f"ulimit -v {kib}; yes '{row}' | {REPLAY} - {flags}", PLAIN)
    assert status == 1 and cause in errors, errors
