# SPDX-License-Identifier: GPL-2.0
"""The manual pages, as they are installed."""
import re

from host import KINDS, attempt, run
from tap import cases, equal


def words(text):
    return set(re.findall(r"\b[a-z_]+\b", text))


def help_words(kind):
    """With no device and a request for help, tc asks the kernel nothing."""
    usage = attempt(f"TC_LIB_DIR=tc tc qdisc add {kind} help").stderr
    found = words(" ".join(re.findall(r"\[ (.*?) \]", usage)))
    assert "limit" in found, usage
    return found


def section(kind, name):
    page = run(f"groff -man -Tascii -P-cbou -rLL=999n build/man/tc-{kind}.8")
    return re.search(rf"^{name}\n(.*?)^\S", page, re.M | re.S)[1]


@cases(KINDS)
def test_the_synopsis_has_just_the_options_in_the_help(kind):
    equal(words(section(kind, "SYNOPSIS").split(f"... {kind}")[1]),
          help_words(kind))


@cases(KINDS)
def test_each_option_in_the_help_has_an_entry(kind):
    # An entry's heading is the line that stands left of its text.
    headings = re.findall(r"^ {7}(\S.*)\n {14}\S", section(kind, "OPTIONS"),
                          re.M)
    equal(words(" ".join(headings)), help_words(kind))


@cases(KINDS)
def test_groff_has_no_complaint(kind):
    equal(run(f"groff -man -ww -z build/man/tc-{kind}.8 2>&1"), "")
