# SPDX-License-Identifier: GPL-2.0
"""Reads the manual, so that tests can hold it to what it says."""
import re
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]


def page(name: str) -> str:
    return (TOP / "Documentation" / f"{name}.md").read_text()


def readme() -> str:
    return (TOP / "README.md").read_text()


def man_source(name: str) -> str:
    return (TOP / "Documentation/man" / name).read_text()


def section(name: str, heading: str) -> str:
    found = re.search(rf"^## {re.escape(heading)}.*?(?=^## |\Z)", page(name),
                      re.M | re.S)
    assert found, f"{name}.md has no section on {heading}"
    return found[0]


def commands(text: str) -> list[str]:
    """The blocks that are there to be pasted into a shell."""
    return re.findall(r"^```sh\n(.*?)^```", text, re.M | re.S)


def explains(message: str) -> None:
    message = message.strip()
    assert message and message in page("troubleshooting"), \
        f"troubleshooting.md does not quote: {message}"
