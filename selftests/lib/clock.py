# SPDX-License-Identifier: GPL-2.0
"""The guest's virtual clock, which leaps whenever the guest is idle."""
import contextlib
import os
import subprocess
from typing import Iterator


@contextlib.contextmanager
def without_leaps() -> Iterator[None]:
    """Keep the guest busy. Otherwise minutes can pass while a slow host reads
    a module, and the kernel waits only one for those of a cipher."""
    with subprocess.Popen(["sh", "-c", "echo; while :; do :; done"],
                          stdout=subprocess.PIPE) as spinner:
        try:
            os.sched_setscheduler(spinner.pid, os.SCHED_IDLE,
                                  os.sched_param(0))
            assert spinner.stdout and spinner.stdout.readline()
            yield
        finally:
            spinner.kill()
