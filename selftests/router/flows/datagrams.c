// SPDX-License-Identifier: GPL-2.0
/* UDP. Each datagram starts with the time at which it was sent. */
#include <netinet/udp.h>
#include <stdlib.h>
#include <time.h>

#include "flows.h"

#define BATCH		64
#define EF		46
#define SMALL_SIZE	160

void datagrams_open(struct flow *flow)
{
	int server = server_socket(flow, SOCK_DGRAM);
	int host = host_socket(flow, flow->kind == SPRAY ? SOCK_RAW : SOCK_DGRAM, flow->number);
	struct sockaddr_in from;
	socklen_t len = sizeof(from);

	flow->out = flow->down ? server : host;
	flow->in = flow->down ? host : server;
	if (flow->down) {
		/* The host speaks first, so that a NAT lets the answers in. */
		must(send(host, "", 1, 0), "send");
		must(recvfrom(server, NULL, 0, 0, (struct sockaddr *)&from, &len), "recvfrom");
		must(connect(server, (struct sockaddr *)&from, len), "connect");
		set(server, IPPROTO_IP, IP_TOS, (int)flow->dscp << 2);
	}
	set(flow->in, SOL_SOCKET, SO_TIMESTAMPNS, 1);
}

static void send_datagram(struct flow *flow)
{
	static struct {
		struct udphdr udp;
		s64 sent;
		char padding[UINT16_MAX];
	} packet;
	size_t size = (size_t)flow->size;

	if (flow->mixed) {
		bool small = flow->turns % (s64)flow->mixed == 0;

		set(flow->out, IPPROTO_IP, IP_TOS, (small ? EF : (int)flow->dscp) << 2);
		size = small ? SMALL_SIZE : size;
	}
	packet.sent = now();
	flow->offered += packet.sent >= run.measured_from;
	if (flow->kind == UDP) {
		must(send(flow->out, &packet.sent, size, 0), "send");
		return;
	}
	packet.udp.source = nrand48(flow->random);
	packet.udp.dest = server_of(flow).sin_port;
	packet.udp.len = htons(sizeof(packet.udp) + size);
	must(send(flow->out, &packet, sizeof(packet.udp) + size, 0), "send");
}

void datagrams_turn(struct flow *flow)
{
	for (int i = 0; i < (int)flow->burst; i++)
		send_datagram(flow);
}

static long read_batch(struct flow *flow)
{
	union {
		struct cmsghdr header;
		char space[CMSG_SPACE(sizeof(struct timespec))];
	} stamps[BATCH];
	struct mmsghdr messages[BATCH];
	struct iovec parts[BATCH];
	s64 sent[BATCH];
	long count;

	for (int i = 0; i < BATCH; i++) {
		parts[i] = (struct iovec){ &sent[i], sizeof(sent[i]) };
		messages[i].msg_hdr = (struct msghdr){
			.msg_iov = &parts[i], .msg_iovlen = 1,
			.msg_control = &stamps[i], .msg_controllen = sizeof(stamps[i]),
		};
	}
	count = unless_blocked(recvmmsg(flow->in, messages, BATCH, MSG_DONTWAIT | MSG_TRUNC, NULL),
			       "recvmmsg");
	for (int i = 0; i < count; i++) {
		const struct timespec *at = (void *)CMSG_DATA(&stamps[i].header);
		s64 arrived = at->tv_sec * SECOND + at->tv_nsec - run.epoch;

		record((struct sample){ sent[i], arrived, flow }, messages[i].msg_len);
	}
	return count;
}

/* Returns whether there were any. */
bool datagrams_read(struct flow *flow)
{
	bool any = false;

	while (read_batch(flow))
		any = true;
	return any;
}
