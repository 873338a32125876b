# SPDX-License-Identifier: GPL-2.0
"""Sparse flows overtake and hosts share, in both directions through NAT."""
from rig import check
from rows import INGRESS, SHARED
from tap import cases


@cases(SHARED)
def test_in_flow_order(name):
    check(*SHARED[name])


@cases(INGRESS)
def test_on_ingress(name):
    check(*INGRESS[name])


@cases(("hosts", "download"))
def test_pgreedy_shares_too(name):
    scenario, bounds = {**SHARED, **INGRESS}[name]
    check(scenario._replace(kind="pgreedy"), bounds)
