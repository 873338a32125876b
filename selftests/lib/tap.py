#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Run test modules and print TAP: tap.py CHOICE...

    test_rate          every test of that file, which a path may also name
    test_rate@quick    those that have the tag
    test_rate@-quick   those that do not
    test_rate:PATTERN  those whose titles match; only for running tests by hand

A choice that has no test is an error. A file can import the helpers here and
the files beside it.

A test is a function named test_*, which fails by raising. In a guest each
starts in a new network namespace, so it has no devices to clean up.
"""
import contextlib
import importlib
import os
import re
import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any, Callable, ContextManager, Iterable, NamedTuple


def cases(rows: Iterable[Any]) -> Callable[[Any], Any]:
    """Run the test once for each row, which is an argument or a tuple."""
    def mark(test: Any) -> Any:
        test.cases = [r if isinstance(r, tuple) else (r,) for r in rows]
        return test
    return mark


def tag(name: str, where: Callable[..., bool] = lambda *_: True
        ) -> Callable[[Any], Any]:
    """Let a suite choose the test, or the cases that `where` accepts."""
    def mark(test: Any) -> Any:
        test.tags = {**getattr(test, "tags", {}), name: where}
        return test
    return mark


def note(text: object) -> None:
    """Print a measurement or a reason as a TAP comment."""
    for line in str(text).splitlines():
        print("#", line)


def equal(found: object, wanted: object) -> None:
    assert found == wanted, f"found  {found!r}\nwanted {wanted!r}"


def load(name: str) -> ModuleType:
    suites = Path(__file__).resolve().parents[1]
    found = ([Path(name)] if name.endswith(".py")
             else list(suites.glob(f"*/{name}.py")))
    if len(found) != 1 or not found[0].is_file():
        sys.exit(f"tap.py: '{name}' does not name exactly one file of tests")
    folder = str(found[0].resolve().parent)
    if folder not in sys.path:
        sys.path.insert(0, folder)
    return importlib.import_module(found[0].stem)


class Case(NamedTuple):
    title: str
    test: Any
    args: tuple[Any, ...]
    tags: set[str]


def cases_of(name: str, test: Any) -> list[Case]:
    found = []
    tags = getattr(test, "tags", {})
    for args in getattr(test, "cases", [()]):
        title = name[len("test_"):].replace("_", " ")
        if args:
            title += ": " + ", ".join(str(a) for a in args)
        found.append(Case(title, test, args,
                          {t for t, where in tags.items() if where(*args)}))
    for unused in set(tags).difference(*(case.tags for case in found)):
        sys.exit(f"tap.py: no case of {name} has its tag '{unused}'")
    return found


def collect(choice: str) -> list[Case]:
    module, _, pattern = choice.partition(":")
    parts = re.fullmatch(r"(.*)@(-?)([\w-]*)", module)
    found = [case for name, test
             in vars(load(parts[1] if parts else module)).items()
             if name.startswith("test_") for case in cases_of(name, test)]
    if parts:
        if not any(parts[3] in case.tags for case in found):
            sys.exit(f"tap.py: no test of {parts[1]} has the tag '{parts[3]}'")
        found = [c for c in found if (parts[3] in c.tags) != bool(parts[2])]
    found = [case for case in found if re.search(pattern, case.title)]
    if not found:
        sys.exit(f"tap.py: '{choice}' chooses no test")
    return found


def isolated() -> ContextManager[object]:
    if not os.environ.get("MF_GUEST"):
        return contextlib.nullcontext()
    import net  # it refuses to load on the host
    return net.Namespace()


def main(choices: list[str]) -> int:
    tests = [case for choice in choices for case in collect(choice)]
    failed = 0
    print(f"TAP version 13\n1..{len(tests)}")
    for number, (title, test, args, _) in enumerate(tests, 1):
        title = title.replace("#", "")[:150]
        try:
            with isolated():
                test(*args)
            print(f"ok {number} - {title}")
        except Exception:
            failed += 1
            note(traceback.format_exc())
            print(f"not ok {number} - {title}")
    return int(failed > 0 or not tests)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
