# SPDX-License-Identifier: GPL-2.0
"""What a user with only a user namespace can cost the machine."""
import os
import subprocess
from pathlib import Path

import net
from tap import cases, equal, note
from trees import KINDS, TARGET

CGROUPS = Path("/sys/fs/cgroup")
NOBODY = 65534
KIB, MIB = 1 << 10, 1 << 20


class User:
    """nobody, in a cgroup and in user and network namespaces of their own."""

    def __init__(self, memory="max"):
        (CGROUPS / "cgroup.subtree_control").write_text("+memory")
        self.cgroup = CGROUPS / f"user-{len(os.listdir(CGROUPS))}"
        self.cgroup.mkdir()
        (self.cgroup / "memory.max").write_text(str(memory))
        # The tree may be in a folder that is closed to others.
        net.run(f"cp -rLT {os.environ['TC_LIB_DIR']} /run/plugins")
        net.run("chmod -R a+rX /run/plugins")
        self.shell = subprocess.Popen(
            "unshare --map-root-user --net sh".split(), text=True, cwd="/",
            user=NOBODY, group=NOBODY, extra_groups=[],
            env={"PATH": "/usr/sbin:/usr/bin", "TC_LIB_DIR": "/run/plugins"},
            stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT)
        (self.cgroup / "cgroup.procs").write_text(str(self.shell.pid))
        equal(self.run("ip link add d0 up type dummy"), "")

    def run(self, script):
        print(script, "echo END", sep="\n", file=self.shell.stdin, flush=True)
        said = ""
        for line in self.shell.stdout:
            if line == "END\n":
                return said
            said += line
        raise AssertionError(f"the shell died: {said}")

    def tc(self, *lines):
        return self.run("\n".join(["tc -force -batch - <<.", *lines, "."]))

    def read(self, file, key):
        lines = (self.cgroup / file).read_text().splitlines()
        return int(dict(line.split() for line in lines)[key])

    def charged(self):
        """Reclaim first: the kernel's caches are charged too."""
        try:
            (self.cgroup / "memory.reclaim").write_text("1G")
        except BlockingIOError:
            pass
        return int((self.cgroup / "memory.current").read_text())

    def __del__(self):
        self.shell.communicate()


class Log:
    def __init__(self):
        self.file = open("/dev/kmsg", "rb", buffering=0)
        os.set_blocking(self.file.fileno(), False)
        self.file.seek(0, os.SEEK_END)

    def lines(self):
        return list(iter(lambda: self.file.read(8192), None))


# At least two pointers a tree node, and four bytes a place in a pool.
@cases((("pgreedy limit 65535", 65534 * 32), ("grq limit 65535", 65535 * 32),
        ("harmonic limit 1048576", 4 * MIB)))
def test_a_large_limit_is_charged_and_refunded(leaf, least):
    user = User()
    before = user.charged()
    equal(user.tc(f"qdisc add dev d0 root {leaf}"), "")
    grown = user.charged() - before
    note(f"{grown // KIB} KiB charged")
    assert grown > least - 512 * KIB
    equal(user.tc("qdisc del dev d0 root"), "")
    # KASAN holds freed memory back, and its charge with it.
    if os.environ["MF_GUEST"] != "debug":
        net.wait_for(lambda: user.charged() < before + grown / 2, "the refund")


def test_the_controller_is_charged_too():
    user, count = User(), 400
    user.run(f"ip link add d1 numtxqueues {count} type dummy")
    places = [f"dev d1 parent 1:{number + 1:x}" for number in range(count)]
    equal(user.tc("qdisc add dev d1 root handle 1: mq",
                  *(f"qdisc add {place} markflush" for place in places)), "")
    before = user.charged()
    equal(user.tc(*(f"qdisc change {place} markflush {TARGET}"
                    for place in places)), "")
    # Its two tables of flows alone take 2 KiB.
    assert user.charged() - before > count * 2 * KIB


@cases(("pgreedy limit 65535", "grq limit 1048576", "harmonic limit 1048576"))
def test_a_limit_beyond_the_cgroup_is_refused_quietly(leaf):
    user, log = User(), Log()
    user.tc("qdisc show")
    (user.cgroup / "memory.max").write_text(str(user.charged() + 2 * MIB))
    assert "not enough memory" in user.tc(f"qdisc add dev d0 root {leaf}")
    equal(user.read("memory.events", "oom"), 0)
    equal(log.lines(), [])


def churn(user, leaves):
    """Under each parent that complains of a leaf which waits."""
    user.run("ip addr add 192.0.2.1/24 dev d0")
    for parent, class_ in (("htb default 1", "htb rate 1gbit quantum 1514"),
                           ("hfsc default 1", "hfsc sc rate 1gbit")):
        equal(user.tc(f"qdisc add dev d0 root handle 1: {parent}",
                      f"class add dev d0 parent 1: classid 1:1 {class_}"), "")
        for number, leaf in enumerate(leaves, 2):
            user.tc(f"qdisc replace dev d0 parent 1:1 handle {number}: {leaf}")
            user.run("bash -c 'for i in {1..9}; do"
                     " printf %999s >/dev/udp/192.0.2.2/9; done'")
        assert leaves[-1].split()[0] in user.tc("qdisc show",
                                                "qdisc del dev d0 root")


def test_refusals_overload_and_shaping_leave_the_log_alone():
    user, log = User(), Log()
    for kind in KINDS:
        said = user.tc(f"qdisc add dev d0 parent 9:9 {kind}",
                       f"qdisc add dev d0 ingress_block 1 root {kind}")
        equal(said.count("Command failed"), 2)
    churn(user, [f"{kind} limit 2 rate 8kbit" for kind in KINDS])
    equal(log.lines(), [])


def test_the_kernels_own_shaper_does_log_there():
    user, log = User(), Log()
    churn(user, ["tbf rate 8kbit burst 1600 limit 9k"])
    assert any(b"work-conserving" in line for line in log.lines())
