# SPDX-License-Identifier: GPL-2.0
"""A PPPoE session between two pppd, across a Router's r1 and d0."""
import contextlib
import socket
import subprocess
import tempfile
from pathlib import Path
from typing import Iterator

import net

DEV = "ppp0"
NEAR, FAR = "203.0.113.2", "203.0.113.1"


@contextlib.contextmanager
def _pppd(dev: str, peer: str, options: str) -> Iterator[Path]:
    # Discovery would need a server, so both ends are given the session.
    with tempfile.NamedTemporaryFile() as log, subprocess.Popen(
            f"pppd plugin rp-pppoe.so nic-{dev} rp_pppoe_sess 1:{peer}"
            " nodetach noauth noipv6 noccp novj mtu 1492 mru 1492 debug"
            f" lcp-max-configure 100000 {options}".split(), stdout=log) as end:
        try:
            yield Path(log.name)
        finally:
            end.kill()


def _is_up() -> bool:
    return "LOWER_UP" in net.attempt(f"ip link show {DEV} up").stdout


def _is_gone() -> bool:
    return DEV not in dict(socket.if_nameindex()).values()


@contextlib.contextmanager
def session(router: net.Router, options: str = "") -> Iterator[Path]:
    """Gives each end a ppp0, until the line drops at the end of `with`.
    Yields the log of the router's end, which alone gets the options."""
    if not Path("/sys/module/pppoe").exists():
        net.run("modprobe pppoe")
    # The host's own settings and hooks
    Path("/etc/ppp/options").write_text("")
    for hook in Path("/etc/ppp").glob("ip*"):
        if hook.is_file():
            hook.unlink()
    with contextlib.ExitStack() as ends:
        with router.receiver:
            ends.enter_context(
                _pppd("d0", "02:00:00:00:00:02", f"{FAR}:{NEAR}"))
        log = ends.enter_context(
            _pppd("r1", "02:00:00:00:00:01", f"{NEAR}:{FAR} {options}"))
        try:
            net.wait_for(_is_up, "PPP", 300)
            with router.receiver:
                net.wait_for(_is_up, "PPP's far end")
                net.ip(f"route replace default dev {DEV}")
        except AssertionError as error:
            raise AssertionError(log.read_text()) from error
        yield log
    net.wait_for(_is_gone, f"{DEV} to go")
