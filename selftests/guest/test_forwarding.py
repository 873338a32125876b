# SPDX-License-Identifier: GPL-2.0
"""One line on a router protects what is marked. Needs the virtual clock."""
import contextlib
import socket
import time

import net
import packets
import traffic
from stage import check_counters, column
from tap import cases, equal, note, tag

BE, AF11, AF43, AF41, EF = 0, 10, 38, 34, 46
# The default values of AFx1 and EF
PROTECTED = (8, 16)


class Bottleneck(net.Router):
    def __init__(self, mbit=10):
        super().__init__()
        self.mbit = mbit
        net.tc(f"qdisc add dev r1 root markflush rate {mbit}mbit key dscp")
        self.arrivals = packets.Capture("r0", outgoing=False)
        self.departures = packets.Capture("r1")

    def check(self, start, end):
        """Return what left. Between the two times the link was overloaded."""
        stats = net.drained("r1")
        seen = self.departures.read()
        rate = traffic.mbit([s for s in seen if start < s.ns < end])
        sent, offered = column(stats, "sent"), column(stats, "offered")
        note(f"{rate:.4f} Mbit/s; by value, sent {sent} of {offered}")
        traffic.near(rate, self.mbit)
        check_counters(stats)
        assert stats["drops"] > 20
        for value in PROTECTED:
            assert sent[value] == offered[value] > 100
        return seen


def test_udp_at_twice_the_rate():
    router = Bottleneck()
    shares = {EF: 3, AF41: 2, AF11: 2, AF43: 5, BE: 8}
    with router.sender:
        sockets = {dscp: traffic.udp_socket(dscp) for dscp in shares}
    times = traffic.ticks(20, 1)
    dscps = traffic.mixed(shares, len(times))
    start = time.time_ns()
    for number in traffic.on_time(times):
        sockets[dscps[number]].sendto(traffic.payload(number),
                                      (router.RECEIVER, 9))
    left = [seen.number for seen in router.check(start, time.time_ns())]
    equal(packets.overtaken(left), 0)
    assert set(left) >= {number for number, dscp in enumerate(dscps)
                         if dscp in (EF, AF41, AF11)}


def connect(router, dscp):
    with router.receiver:
        server = socket.create_server((router.RECEIVER, 0))
    with router.sender:
        client = socket.socket()
    client.setsockopt(socket.IPPROTO_IP, socket.IP_TOS, dscp << 2)
    client.connect(server.getsockname())
    ends = client, server.accept()[0]
    for end in ends:
        end.setblocking(False)
    return ends


# The virtual clock gives a guest 10^9 instructions a second. The debug kernel
# spends them all on 7.6 Mbit/s of TCP, and its queue then never fills.
@tag("debug", where=lambda mbit: mbit == 2)
@cases([10, 2])
def test_tcp_with_offloads_on(mbit):
    router = Bottleneck(mbit)
    # Bytes a tick: 16% of the link for a marked flow, all it can for another.
    flows = [(*connect(router, dscp), size) for dscp, size in
             [(EF, 8000), (AF41, 8000)] + [(BE, 16384)] * 24]
    start = time.time_ns()
    for _ in traffic.on_time(0.4 / mbit * tick for tick in range(60)):
        for client, server, size in flows:
            with contextlib.suppress(BlockingIOError):
                client.send(bytes(size))
            with contextlib.suppress(BlockingIOError):
                server.recv(1 << 20)
    end = time.time_ns()
    for _, server, _ in flows:
        server.close()

    seen = router.check(start, end)
    largest = max(len(s.frame) for s in router.arrivals.read())
    note(f"largest arrival {largest} bytes")
    assert largest > 2 * 1514
    equal(max(len(s.frame) for s in seen), 1514)


@cases(net.VALUED)
def test_neighbours_resolve_while_the_top_value_floods_for_minutes(kind):
    router = net.Router()
    net.ip(f"neigh del {router.RECEIVER} dev r1")
    net.sysctl("net.ipv6.conf.r1.disable_ipv6", 0)
    net.ip("addr add 2001:db8::2/64 dev r1 nodad")
    with router.receiver:
        net.sysctl("net.ipv6.conf.d0.disable_ipv6", 0)
        net.ip("addr add 2001:db8::1/64 dev d0 nodad")
    net.tc(f"qdisc add dev r1 root {kind} rate 40kbit limit 16")
    injector, departures = packets.Injector("r1"), packets.Capture("r1")
    peers = [(traffic.udp_socket(), router.RECEIVER),
             (traffic.udp_socket(family=socket.AF_INET6), "2001:db8::1")]

    for tick in traffic.on_time(traffic.ticks(0.08, 120)):
        injector.send(packets.udp(size=traffic.SIZE), 65535)
        if tick >= 50 and tick % 10 == 0:
            for sock, address in peers:
                sock.sendto(b"", (address, 9))
    end = time.time_ns()

    control = net.drained("r1")["control"]
    note(control)
    equal(control["sent"], control["offered"])
    frames = [seen.frame for seen in departures.read() if seen.ns < end]
    # Each is asked for at the start, and confirmed at least once a minute.
    assert sum(f[12:14] == b"\x08\x06" for f in frames) >= 2
    assert sum(f[12:14] == b"\x86\xdd" and f[54] == 135 for f in frames) >= 2
    for _, address in peers:
        assert "lladdr" in net.ip(f"neigh show {address}"), address
