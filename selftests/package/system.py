# SPDX-License-Identifier: GPL-2.0
"""systemd and udev, booted on the guest's files and the present network."""
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import net

_UNITS = Path("/lib/systemd/system")
_ESSENTIAL = ("systemd-journald.service", "systemd-udevd.service",
              "systemd-udev-trigger.service")
# As process 1 of namespaces of its own, it can reboot and the guest goes on.
_BOOT = """
mount -t sysfs sys /sys
mount -t cgroup2 cgroup /sys/fs/cgroup
mount --bind "$1" /dev/console
mount -t tmpfs run /run
exec env -i container=selftest /lib/systemd/systemd --unit=multi-user.target
"""


def keep_only_essentials() -> None:
    """The host's own services, mounts and devices are not the guest's."""
    for folder in (*_UNITS.glob("*.wants"), Path("/etc/systemd/system"),
                   _UNITS.with_name("system-generators")):
        shutil.rmtree(folder, ignore_errors=True)
    wants = Path("/etc/systemd/system/sysinit.target.wants")
    wants.mkdir(parents=True)
    for unit in _ESSENTIAL:
        (wants / unit).symlink_to(_UNITS / unit)
    trigger = wants.with_name("systemd-udev-trigger.service.d")
    trigger.mkdir()
    (trigger / "net.conf").write_text(
        "[Service]\nExecStart=\nExecStart=udevadm trigger -c add -s net\n")
    Path("/etc/systemd/journald.conf").write_text("[Journal]\nReadKMsg=no\n")
    Path("/etc/machine-id").write_text("5a" * 16 + "\n")


class System:
    """It runs inside `with`."""

    def __enter__(self) -> "System":
        self._console = tempfile.NamedTemporaryFile("a+")
        self._outer = subprocess.Popen(
            ["unshare", "--mount", "--cgroup", "--uts", "--pid", "--fork",
             "--mount-proc", "sh", "-ec", _BOOT, "-", self._console.name],
            stderr=self._console)
        children = Path("/proc/{0}/task/{0}/children".format(self._outer.pid))
        self._pid = int(net.wait_for(children.read_text, "systemd's process"))
        self.enter = f"nsenter --target {self._pid} --all --wdns={os.getcwd()}"
        control = Path(f"/proc/{self._pid}/root/run/systemd/private")
        net.wait_for(control.exists, "systemd", 300)
        self.run("systemctl start multi-user.target")
        return self

    def __exit__(self, failure: object, *details: object) -> None:
        if self._outer.poll() is None:
            if failure:
                log = net.attempt(f"{self.enter} journalctl -n 40").stdout
                for line in (self._said() + log).splitlines():
                    print("#", line)
            os.kill(self._pid, signal.SIGKILL)
        self._outer.wait()

    def run(self, command: str) -> str:
        return net.run(f"{self.enter} {command}")

    def state(self, unit: str) -> str:
        return self.run(f"systemctl show -P ActiveState '{unit}'").strip()

    def wait_for(self, unit: str, state: str) -> None:
        net.wait_for(lambda: self.state(unit) == state,
                     f"{unit} to be {state}", 120)

    def wait_for_reboot(self) -> None:
        """Linux tells of a reboot in a PID namespace by this signal."""
        assert self._outer.wait(300) == -signal.SIGHUP, self._said()

    def _said(self) -> str:
        return Path(self._console.name).read_text()
