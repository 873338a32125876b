#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Run test modules and print TAP: tap.py MODULE[:PATTERN]...

MODULE is a file's path, or its name alone, as in test_rate. It can import the
helpers here and the files beside it. PATTERN picks tests by their titles.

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
from typing import Any, Callable, ContextManager, Iterable, Iterator


def cases(rows: Iterable[Any]) -> Callable[[Any], Any]:
    """Run the test once for each row, which is an argument or a tuple."""
    def mark(test: Any) -> Any:
        test.cases = [r if isinstance(r, tuple) else (r,) for r in rows]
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


def collect(spec: str) -> Iterator[tuple[str, Any, tuple[Any, ...]]]:
    module, _, pattern = spec.partition(":")
    for name, test in vars(load(module)).items():
        if not name.startswith("test_"):
            continue
        for args in getattr(test, "cases", [()]):
            title = name[len("test_"):].replace("_", " ")
            if args:
                title += ": " + ", ".join(str(a) for a in args)
            if re.search(pattern, title):
                yield title.replace("#", "")[:150], test, args


def isolated() -> ContextManager[object]:
    if not os.environ.get("MF_GUEST"):
        return contextlib.nullcontext()
    import net  # it refuses to load on the host
    return net.Namespace()


def main(specs: list[str]) -> int:
    tests = [test for spec in specs for test in collect(spec)]
    failed = 0
    print(f"TAP version 13\n1..{len(tests)}")
    for number, (title, test, args) in enumerate(tests, 1):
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
