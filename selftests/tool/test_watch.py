# SPDX-License-Identifier: GPL-2.0
"""What `markflush watch` shows of the loaded module."""
import os
import pty
import re
import subprocess

import net
import packets
from command import PROGRAM, refused, run
from driver import Driver
from tap import equal


def figure(pattern, screen):
    found = re.search(pattern, screen, re.M)
    assert found, f"no {pattern} in\n{screen}"
    return found.groups()


def test_watch_shows_backlog_drops_and_the_scoreboard():
    net.tc(f"qdisc add dev {net.dummy(options='')} root handle 1f:"
           " markflush limit 10 r 0")
    driver = Driver("d0")
    for number, value in enumerate([1] * 10 + [4] * 6, 1):
        driver.enqueue(number, value)
    driver.dequeue()
    screen = run("watch d0 --count 1 --interval 10ms")
    figure(r"^d0: markflush 1f: root$", screen)
    figure(r"backlog +\[#{27}\.{3}\] 9 of 10 packets", screen)
    equal(figure(r"^ +4 +(\d+) .* (\d+)\n +1 +(\d+) .* (\d+)$", screen),
          ("6", "0", "3", "6"))
    # The optimum is 6 x 4 + 4, and pfifo keeps the ten cheap packets.
    figure(r"100% of the optimum.*guaranteed 62.5%, pfifo would get 35.7%",
           screen)


def test_watch_measures_the_rate():
    net.tc(f"qdisc add dev {net.dummy()} root pgreedy rate 80kbit limit 9000")
    run("--help")  # time leaps while the program is first read
    injector = packets.Injector("d0")
    for _ in range(5000):
        injector.send(packets.udp(size=100), 3)
    screen = run("watch --count 1 --interval 2s")
    figure(r"shaped to 80.0 kbit/s", screen)
    kbit, sent = figure(r"sending +([\d.]+) kbit/s(?s:.*)^ +3 +\d+ +0 +(\d+)",
                        screen)
    assert abs(float(kbit) - 80) < 2 and abs(int(sent) - 100) < 3, screen


def test_watch_names_the_classes_and_says_what_is_not_exact():
    net.tc(f"qdisc add dev {net.dummy()} root markflush rate 8kbit limit 4"
           " key dscp")
    injector = packets.Injector("d0")
    for size, dscp in [(100, 0), (1000, 46), (200, 8)] * 4:
        injector.send(packets.udp(size=size, tos=dscp << 2))
    screen = run("watch --count 1 --interval 10ms")
    figure(r"^ +16  expensive: va ef cs6 cs7\n +2  cheap: be .*\n"
           r" +1  cheap: le cs1$", screen)
    figure(r"guaranteed.*\n +not exact: .*sizes differ", screen)


def test_watch_shows_who_pays_under_a_target_and_claims_no_guarantee():
    net.tc(f"qdisc add dev {net.dummy()} root markflush rate 800kbit"
           " limit 9000 key dscp target 5ms")
    run("--help")
    injector = packets.Injector("d0")
    for number in range(8000):
        injector.send(packets.udp(size=1000, tos=number % 2))
    screen = run("watch --count 1 --interval 2s")
    figure(r"target +[\d.]+ ms; paying: cheap; flooding: cheap$", screen)
    marked, signalled = figure(r"marked/s signalled/s refused/s  class\n"
                               r" +2 +(\d+) +(\d+) +0  cheap: be", screen)
    assert int(marked) and int(signalled), screen
    figure(r"^ +2 .* signalled +\d+$", screen)
    assert "score" in screen and "guaranteed" not in screen, screen


def test_watch_names_the_cause_of_drops_as_they_happen():
    net.tc(f"qdisc add dev {net.dummy(options='')} root pgreedy limit 1")
    driver = Driver("d0")
    with subprocess.Popen([PROGRAM, "watch", "--interval", "200ms", "--count",
                           "50"], stdout=subprocess.PIPE, text=True) as child:
        child.stdout.readline()
        for number in range(1, 9):
            driver.enqueue(number, 2)
        screens = child.stdout.read()
    assert int(figure(r"^ +2 .* (\d+) +100% +rejected", screens)[0]) > 0
    figure(r" 0 +0% +- +7\n\n\Z", screens)


def test_watch_shows_every_port_of_a_pool_and_no_other_qdisc():
    net.tc(*(f"qdisc add dev {net.dummy(dev, '')} root {qdisc} limit 30"
             for dev, qdisc in (("d0", "harmonic"), ("d1", "harmonic"),
                                ("d2", "pfifo"))))
    for number, dev in enumerate(("d0", "d0", "d1"), 1):
        Driver(dev).enqueue(number, 0)
    screen = run("watch --count 1 --interval 10ms")
    equal(re.findall(r"^(\w+): |\] (\d+) of 30", screen, re.M),
          [("d0", ""), ("", "2"), ("", "3"), ("d1", ""), ("", "1"), ("", "3")])
    assert "d0" not in run("watch d1 --count 1 --interval 10ms")
    refused("watch d2", "no markflush, pgreedy, grq or harmonic qdisc on d2")
    refused("watch d3", 'no device "d3"')
    refused("watch --interval 1", "with its unit")


def test_watch_needs_no_root_and_repaints_a_terminal():
    net.tc(f"qdisc add dev {net.dummy()} root grq")
    ours, theirs = pty.openpty()
    with open(PROGRAM, "rb") as program:
        subprocess.run([f"/proc/self/fd/{program.fileno()}", "watch",
                        "--count", "2", "--interval", "10ms"], stdout=theirs,
                       user=65534, pass_fds=[program.fileno()], check=True)
    shown = b""
    while shown.count(b"\033[J") < 2:
        shown += os.read(ours, 4096)
    equal(shown.count(b"\033[H\033[Kd0: grq"), 2)
