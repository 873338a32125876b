# SPDX-License-Identifier: GPL-2.0
"""Suites choose tests by file or tag, and none drops out unnoticed."""
import re
import subprocess
import tempfile
from pathlib import Path

from tap import cases, equal

HERE = Path(__file__).resolve().parent
SAMPLE = """
from tap import cases, tag
def test_plain(): pass
@tag("quick")
def test_whole(): pass
@tag("quick", where=lambda n: n == 2)
@cases([1, 2])
def test_some(n): pass
"""


def attempt(command, source=SAMPLE, suites=""):
    with tempfile.TemporaryDirectory() as top:
        Path(top, "a").mkdir()
        Path(top, "a/test_a.py").write_text(source)
        Path(top, "a/suites").write_text(suites)
        return subprocess.run(command, cwd=top, text=True, capture_output=True)


def choose(suffix, source=SAMPLE):
    return attempt([HERE / "tap.py", f"a/test_a.py{suffix}"], source)


def check(*lines):
    return attempt([HERE.parent / "check-suites.sh", "."], suites="".join(
        f"name {run} host - tap.py {choice}\n" for run, choice in lines))


@cases([("", ["plain", "whole", "some: 1", "some: 2"]),
        ("@quick", ["whole", "some: 2"]),
        ("@-quick", ["plain", "some: 1"]),
        ("@quick:some", ["some: 2"])])
def test_a_choice_runs_its_tests(suffix, titles):
    done = choose(suffix)
    equal((done.returncode, re.findall(r"^ok \d+ - (.*)", done.stdout, re.M)),
          (0, titles))


@cases([("@quack", "tag 'quack'"), ("@-quack", "tag 'quack'"),
        ("@", "tag ''"), (":nothing", "chooses no test")])
def test_a_choice_of_nothing_is_an_error(suffix, complaint):
    done = choose(suffix)
    assert done.returncode and complaint in done.stderr, done


def test_a_tag_that_fits_no_case_of_its_test_is_an_error():
    done = choose("", SAMPLE.replace("n == 2", "n == 3"))
    assert done.returncode and "no case of test_some" in done.stderr, done


def test_a_file_may_be_run_whole_or_in_halves():
    equal(check(("all", "test_a"), ("test", "test_a@quick")).returncode, 0)
    equal(check(("ci", "test_a@-quick"), ("test", "test_a@quick")).returncode,
          0)


@cases([([], "no suite runs all of ./a/test_a.py"),
        ([("ci", "test_a@quick")], "no suite runs all"),
        ([("ci", "test_a@quick test_a@-slow")], "no suite runs all"),
        ([("ci", "test_a test_a:plain")], "is a pattern"),
        ([("ci", "test_a test_b")], "there is no test_b.py"),
        ([("often", "test_a")], "is not test, ci or all")])
def test_suites_that_could_lose_a_test_are_refused(lines, complaint):
    done = check(*lines)
    assert done.returncode and complaint in done.stderr, done
