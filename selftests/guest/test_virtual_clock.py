# SPDX-License-Identifier: GPL-2.0
"""The harness can keep the virtual clock from leaping."""
import time
from pathlib import Path

import clock
from tap import equal


def idle_seconds():
    return float(Path("/proc/uptime").read_text().split()[1])


def idle_in_a_nap():
    before = idle_seconds()
    time.sleep(0.05)
    return idle_seconds() - before


def test_the_guest_is_kept_busy_and_then_let_go():
    with clock.without_leaps():
        equal(idle_in_a_nap(), 0)
    assert idle_in_a_nap() > 0
