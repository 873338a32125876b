# SPDX-License-Identifier: GPL-2.0
"""The program behind markflush@.service, called as systemd calls it."""
import json
import shutil
from pathlib import Path

import manual
import net
import packets
from tap import cases, equal

PROGRAM = manual.TOP / "systemd/markflush-line"
FOLDER = Path("/etc/markflush")
UP = "upload markflush rate 1mbit target 5ms\n"
DOWN = "download pgreedy rate 2mbit target 5ms\n"
OTHERS = "protocol all pref {} matchall action continue"


class Line:
    def __init__(self, dev="d0"):
        self.dev, self.file = dev, FOLDER / f"{dev}.conf"
        Path(f"/run/markflush@{dev}").unlink(missing_ok=True)
        shutil.rmtree(FOLDER, ignore_errors=True)
        FOLDER.mkdir()
        net.ip(f"link add {dev} up type veth peer name far", "link set far up")

    def start(self, text):
        self.file.write_bytes(text.encode())
        net.run(f"{PROGRAM} start {self.dev}")

    def refuse(self, text, *named):
        before = everything(self.dev)
        if text is not None:
            self.file.write_text(text)
        message = net.refused(f"{PROGRAM} start {self.dev}")
        equal(len(message.splitlines()), 1)
        for word in (str(self.file), *named):
            assert word in message, message
        equal(everything(self.dev), before)

    def stop(self):
        net.run(f"{PROGRAM} stop {self.dev}")
        assert not Path(f"/run/markflush@{self.dev}").exists()


def everything(dev):
    """Each device has a qdisc, so this lists the devices too."""
    return net.tc("qdisc show", f"filter show dev {dev} ingress",
                  f"filter show dev {dev} egress")


def ours():
    return {q["dev"]: q for q in net.qdiscs() if q["kind"] in net.KINDS}


def kinds():
    return {dev: q["kind"] for dev, q in ours().items()}


def check_download_passes(line, ifb):
    capture = packets.Capture(ifb)
    packets.Injector("far").send(packets.udp(7))
    net.wait_for(lambda: packets.udp(7) in [s.frame for s in capture.read()],
                 f"{line.dev}'s frame on {ifb}")


@cases([("d0", "ifb-d0"), ("br-lan.100", "ifb-br-lan.100"),
        ("enx0123456789ab", "ifb-mf0")])
def test_it_sets_both_directions_up_and_removes_them(dev, ifb):
    line = Line(dev)
    before = everything(dev)
    line.start(UP + DOWN)
    equal(kinds(), {dev: "markflush", ifb: "pgreedy"})
    check_download_passes(line, ifb)
    line.stop()
    equal(everything(dev), before)


def test_the_example_and_a_file_from_windows_are_read():
    line = Line()
    line.start((manual.TOP / "systemd/example.conf").read_text())
    equal(kinds(), {"d0": "markflush", "ifb-d0": "markflush"})
    line.start("\ufeff# mine\r\n\r\n\tdownload\tgrq limit 7\r\n"
               " upload stab overhead 4 pgreedy limit 9 # limit 8")
    equal({dev: q["options"]["limit"] for dev, q in ours().items()},
          {"d0": 9, "ifb-d0": 7})


def test_a_reload_follows_the_file():
    line = Line()
    before = everything("d0")
    line.start("upload markflush limit 5\ndownload markflush limit 6")
    line.start("upload markflush\ndownload markflush")
    equal([q["options"]["limit"] for q in ours().values()], [256, 256])
    line.start(UP)
    equal(kinds(), {"d0": "markflush"})
    assert "clsact" not in everything("d0")
    line.start(DOWN)
    equal(kinds(), {"ifb-d0": "pgreedy"})
    line.stop()
    equal(everything("d0"), before)


def test_a_bad_file_leaves_the_device_as_it_was():
    line = Line()
    net.tc("qdisc add dev d0 root handle 5: pfifo limit 3")
    before = everything("d0")
    line.refuse(None, "no such file")
    line.refuse("# nothing\n", "upload", "download")
    line.refuse(UP + "downlaod markflush", ":2:", "downlaod")
    line.refuse(UP + UP, ":2:", "line 1")
    line.refuse(UP + "download", ":2:", "download")
    line.refuse(UP + "download markflush rat 1mbit", ":2:", '"rat"')
    line.refuse(DOWN + "upload markflsh", ":2:", "markflsh")
    # Only the kernel can refuse this, as it compares with a default.
    line.refuse(DOWN + "upload markflush target 1s", ":2:", "interval")
    line.stop()
    equal(everything("d0"), before)


def test_a_bad_reload_leaves_both_directions_as_they_were():
    line = Line()
    line.start(UP + DOWN)
    line.refuse("upload grq\ndownload markflush limit 0", ":2:", "limit")
    line.refuse("upload markflush target 1s\ndownload grq", ":1:", "interval")
    line.refuse("upload grq beta 2", ":1:", "beta")
    check_download_passes(line, "ifb-d0")


def test_words_stay_words():
    line = Line()
    Path("/run/5").touch()
    for word in ("$((2+3))", "$(touch${IFS}/run/ran)", "`>/run/ran`",
                 "5;>/run/ran", "/run/[5]", "'5'"):
        line.refuse(f"upload markflush limit {word}", word)
    line.refuse("upload dev far markflush", "dev")
    assert not Path("/run/ran").exists()


@cases(["clsact", "ingress"])
def test_filters_that_were_there_stay_and_come_first(qdisc):
    line = Line()
    net.tc(f"qdisc add dev d0 {qdisc}",
           "filter add dev d0 ingress " + OTHERS.format(49152))
    before = everything("d0")
    line.start(DOWN)
    check_download_passes(line, "ifb-d0")
    filters = json.loads(net.run("tc -j -s filter show dev d0 ingress"))
    equal([f["options"]["actions"][0]["stats"]["packets"]
           for f in filters if "options" in f], [1, 1])
    line.stop()
    equal(everything("d0"), before)


def test_what_others_add_meanwhile_stays():
    line = Line()
    line.start(UP + DOWN)
    net.tc("qdisc replace dev d0 root handle 5: pfifo",
           "filter add dev d0 egress " + OTHERS.format(7))
    line.stop()
    left = everything("d0")
    assert "pfifo 5:" in left and "pref 7 " in left and "ifb" not in left, left


def test_names_and_preferences_that_are_taken_are_left_alone():
    line = Line()
    net.ip("link add ifb-d0 up type ifb", "link add ifb-mf0 up type dummy")
    net.tc("qdisc add dev d0 clsact",
           "filter add dev d0 ingress " + OTHERS.format(65535))
    before = everything("d0")
    line.start(DOWN)
    check_download_passes(line, "ifb-mf1")
    line.stop()
    equal(everything("d0"), before)


def test_a_redirect_that_the_kernel_refuses_changes_nothing():
    line = Line()
    net.tc("qdisc add dev d0 ingress_block 3 clsact")
    line.refuse(UP + DOWN, "download", "shared")


def test_a_reload_mends_a_lost_ifb():
    line = Line()
    line.start(DOWN)
    net.ip("link del ifb-d0")
    line.start(DOWN)
    check_download_passes(line, "ifb-d0")


def test_a_new_device_of_the_same_name_is_not_touched():
    line = Line()
    line.start(UP + DOWN)
    net.ip("link del d0", "link add d0 up type dummy")
    net.tc("qdisc add dev d0 clsact")
    line.stop()
    equal([(q["dev"], q["kind"]) for q in net.qdiscs()],
          [("d0", "noqueue"), ("d0", "clsact")])


def test_a_renamed_device_is_cleaned_up():
    line = Line()
    line.start(UP + DOWN)
    net.ip("link set d0 down", "link set d0 name wan")
    line.stop()
    equal([q for q in net.qdiscs() if q["kind"] != "noqueue"], [])
