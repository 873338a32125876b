#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Run a program that imports the helpers: launch.py FILE [ARGUMENT]..."""
import os
import runpy
import sys

if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    del sys.argv[0]
    sys.path.insert(0, os.path.dirname(os.path.abspath(sys.argv[0])))
    runpy.run_path(sys.argv[0], run_name="__main__")
