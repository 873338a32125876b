# SPDX-License-Identifier: GPL-2.0
"""Running the markflush command, on files that the tests make."""
import json
import os
import shlex
import subprocess
import tempfile
from typing import Any, Iterable, Sequence

# The sanitizers are too slow for a guest.
PROGRAM = os.environ.get("MF_PROGRAM") or (
    "tools/markflush" if os.environ.get("MF_GUEST") else "build/markflush")

# At this rate a packet of this size takes one slot, a millisecond.
SLOTTED = "--rate 10mbit"
SLOT_BYTES = 1250

_folder = tempfile.TemporaryDirectory()


def path(name: str) -> str:
    return os.path.join(_folder.name, name)


def save(content: bytes | str, name: str = "input") -> str:
    with open(path(name), "wb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
    return path(name)


def attempt(arguments: str,
            stdin: bytes = b"") -> tuple[int, str, str]:
    done = subprocess.run([PROGRAM] + shlex.split(arguments), input=stdin,
                          capture_output=True, timeout=300)
    errors = done.stderr.decode(errors="replace")
    assert "Sanitizer" not in errors and "runtime error" not in errors, errors
    return done.returncode, done.stdout.decode(), errors


def shell(line: str, program: str = PROGRAM) -> tuple[int, str, str]:
    """Run a line of sh in the tests' folder, with `markflush` defined."""
    define = f'markflush() {{ {shlex.quote(os.path.abspath(program))} "$@"; }}'
    done = subprocess.run(["sh", "-c", f"{define}; {line}"], cwd=_folder.name,
                          capture_output=True, text=True, timeout=300)
    return done.returncode, done.stdout, done.stderr


def run(arguments: str, stdin: bytes = b"") -> str:
    status, output, errors = attempt(arguments, stdin)
    assert not status, f"{arguments}: {errors}"
    return output


def refused(arguments: str, cause: str, stdin: bytes = b"") -> None:
    status, output, errors = attempt(arguments, stdin)
    assert status in (1, 2) and not output, f"{arguments}: status {status}"
    assert cause in errors and errors.count("\n") == 1, errors


def result(arguments: str, stdin: bytes = b"") -> Any:
    return json.loads(run(arguments + " --json", stdin))


def replay(content: bytes | str, options: str = SLOTTED) -> Any:
    return result(f"replay {save(content)} {options}")


def policy(results: Any, name: str) -> Any:
    found, = [p for p in results["policies"] if p["name"] == name]
    return found


def csv(rows: Iterable[Sequence[object]],
        header: str = "time,bytes,value") -> str:
    return header + "\n" + "".join(",".join(map(str, row)) + "\n"
                                   for row in rows)


def slot_trace(slots: Sequence[Sequence[int]], ports: bool = False) -> str:
    """Each slot lists the values that arrive in it, or else their ports."""
    return csv(((slot / 1000, SLOT_BYTES) + ((1, x) if ports else (x,))
                for slot, arrivals in enumerate(slots) for x in arrivals),
               "time,bytes,value" + ",port" * ports)


def sends(trace: str, qdisc: str,
          options: str = SLOTTED) -> list[tuple[int, float]]:
    """The number of each packet that is sent, from 1, and its time."""
    run(f"replay {save(trace)} {options} --no-baselines --qdisc '{qdisc}'"
        f" --sends {path('sends')}")
    with open(path("sends")) as file:
        rows = [line.split(",") for line in file][1:]
    return [(int(packet), float(time)) for _, packet, time in rows]
