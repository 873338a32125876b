# SPDX-License-Identifier: GPL-2.0
"""The guest's half of benefit.py: play.py PLAN, a JSON file of what to run."""
import json
import pathlib
import sys

import net
from driver import Driver


def main() -> None:
    plan = json.loads(pathlib.Path(sys.argv[1]).read_text())
    net.dummy("d0", "")
    for q, commands in enumerate(plan["qdiscs"]):
        print(f"== qdisc {q + 1} of {len(plan['qdiscs'])}", file=sys.stderr)
        net.tc(*commands)
        for s, path in enumerate(plan["streams"]):
            stream = bytearray(pathlib.Path(path).read_bytes())
            Driver("d0").play(stream, plan["limit"], size=plan["size"])
            pathlib.Path(f"/run/job/output/{q}.{s}").write_bytes(stream)
        net.tc("qdisc del dev d0 root")


if __name__ == "__main__":
    main()
