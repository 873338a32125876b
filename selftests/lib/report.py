# SPDX-License-Identifier: GPL-2.0
"""Tables in Markdown, and targets that decide the exit status."""
from typing import Iterable, Sequence

_missed: list[str] = []


def table(title: str, header: Sequence[object],
          rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in (header, ["---"] + ["---:"] * (len(header) - 1), *rows):
        print("| " + " | ".join(str(cell) for cell in row) + " |")
    print()


def target(what: str, found: float, most: float) -> None:
    met = found <= most
    print(f"{'met' if met else 'MISSED'}: {what}: {found:.4g},"
          f" at most {most:.4g}")
    if not met:
        _missed.append(what)


def status() -> int:
    return int(bool(_missed))
