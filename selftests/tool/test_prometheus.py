# SPDX-License-Identifier: GPL-2.0
"""The manual's lines, with Debian's promtool and node_exporter.

vm/prometheus.sh puts those two on the PATH.
"""
import json
import os
import re
import shutil
import socket
import subprocess
import urllib.request
from pathlib import Path

import manual
import metrics
import net
from command import PROGRAM, run, save
from tap import equal

SECTION = manual.section("monitoring", "Prometheus")


def with_awkward_names():
    metrics.every_kind()
    for name in (b'"\\{', b"\xff", b"\xfe"):
        subprocess.run(["ip", "link", "add", name, "type", "dummy"],
                       check=True)
        subprocess.run(["tc", "qdisc", "add", "dev", name, "root", "handle",
                        "1:", "grq"], check=True)


def run_as_cron_would(table):
    *settings, job = Path(table).read_text().splitlines()
    *times, user, command = job.split(maxsplit=6)
    equal((times, user), (["*"] * 5, "root"))
    assert "%" not in command
    subprocess.run(["/bin/sh", "-c", command], check=True, cwd="/", env={
        "PATH": "/usr/bin:/bin", **dict(s.split("=") for s in settings)})


def scrape():
    """The exporter listens in this test's own namespace."""
    def listening():
        with socket.socket() as probe:
            return not probe.connect_ex(("127.0.0.1", 9100))
    net.ip("link set lo up")
    with subprocess.Popen(["prometheus-node-exporter", "--log.level=error",
                           "--collector.disable-defaults",
                           "--collector.textfile"]) as exporter:
        try:
            net.wait_for(listening, "node_exporter", 300)
            with urllib.request.urlopen("http://127.0.0.1:9100/metrics") as r:
                return r.read().decode()
        finally:
            exporter.terminate()


def test_the_manuals_lines_bring_every_series_to_node_exporter():
    with_awkward_names()
    # As `make install` and node_exporter's package leave things.
    shutil.copy(PROGRAM, "/usr/local/bin/markflush")
    os.makedirs("/var/lib/prometheus/node-exporter", exist_ok=True)
    os.makedirs("/etc/cron.d", exist_ok=True)
    block, = manual.commands(SECTION)
    net.run("sh -e", block)
    run_as_cron_would("/etc/cron.d/markflush")
    served = scrape()
    assert "\nnode_textfile_scrape_error 0\n" in served, served

    def numeric(found):
        """node_exporter writes a bucket's end in its own way."""
        return {(name, frozenset((k, float(v) if k == "le" else v)
                                 for k, v in labels)): number
                for (name, labels), number in found.items()}
    equal(numeric(metrics.parse(served)),
          numeric(metrics.parse(run("stats --prometheus"))))


def test_promtool_has_no_complaint_and_the_manual_names_every_metric():
    with_awkward_names()
    text = run("stats --prometheus")
    done = net.attempt("promtool check metrics", text)
    equal((done.returncode, done.stdout + done.stderr), (0, ""))
    names = re.findall(r"^# TYPE markflush_(\w+)", text, re.M)
    equal([name for name in names if f"`{name}`" not in SECTION], [])


def test_each_of_the_manuals_queries_has_an_answer():
    """Each series is taken to have grown evenly, from 0 to what it is."""
    metrics.every_kind()
    series = [{"series": name, "values": f"0+{number}x9"} for name, number
              in re.findall(r"^(markflush.*) (\S+)$",
                            run("stats --prometheus"), re.M)]
    queries = re.findall(r"^```promql\n(.*?)^```", SECTION, re.M | re.S)
    assert queries
    net.run("promtool test rules " + save(json.dumps({"tests": [{
        "interval": "1m", "input_series": series, "promql_expr_test": [
            {"expr": f"count(({query}) > 0) > bool 0", "eval_time": "9m",
             "exp_samples": [{"labels": "{}", "value": 1}]}
            for query in queries]}]})))
