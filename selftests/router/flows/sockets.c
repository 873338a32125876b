// SPDX-License-Identifier: GPL-2.0
/* Sockets at either end, and waiting on them. Ports are fixed, so that runs repeat. */
#include <err.h>
#include <errno.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <time.h>

#include "flows.h"

#define FIRST_HOST	0xc0000201	/* 192.0.2.1; the next ones are ten apart */
#define HOST_PORTS	10000
#define SERVER_PORTS	5000
#define MAX_SOCKETS	1024
#define EVENTS		64

long must(long result, const char *what)
{
	if (result < 0)
		err(1, "%s", what);
	return result;
}

long unless_blocked(long result, const char *what)
{
	return result < 0 && (errno == EAGAIN || errno == EINPROGRESS) ? 0 : must(result, what);
}

void *allocated(void *memory)
{
	if (!memory)
		errx(1, "out of memory");
	return memory;
}

/* The kernel stamps packets by the real-time clock. */
s64 now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_REALTIME, &time);
	return time.tv_sec * SECOND + time.tv_nsec - run.epoch;
}

void set(int fd, int level, int option, int value)
{
	must(setsockopt(fd, level, option, &value, sizeof(value)), "setsockopt");
}

int socket_in(int namespace, int type, int protocol)
{
	int fd;

	must(setns(namespace, CLONE_NEWNET), "setns");
	fd = (int)must(socket(AF_INET, type, protocol), "socket");
	set(fd, SOL_SOCKET, SO_SNDBUFFORCE, SOCKET_BUFFER);
	set(fd, SOL_SOCKET, SO_RCVBUFFORCE, SOCKET_BUFFER);
	set(fd, SOL_SOCKET, SO_REUSEADDR, 1);
	return fd;
}

static int bound(int fd, struct sockaddr_in address)
{
	must(bind(fd, (struct sockaddr *)&address, sizeof(address)), "bind");
	return fd;
}

struct sockaddr_in server_of(const struct flow *flow)
{
	return (struct sockaddr_in){
		.sin_family = AF_INET, .sin_addr = run.address,
		.sin_port = htons(SERVER_PORTS + flow->number),
	};
}

int server_socket(const struct flow *flow, int type)
{
	return bound(socket_in(run.server, type, 0), server_of(flow));
}

/* It is connected to the server, or on its way. */
int host_socket(const struct flow *flow, int type, int port)
{
	struct sockaddr_in server = server_of(flow), host = {
		.sin_family = AF_INET, .sin_port = htons(HOST_PORTS + port),
		.sin_addr.s_addr = htonl(FIRST_HOST + 10 * (u32)flow->host),
	};
	int fd = bound(socket_in(run.lan, type, type == SOCK_RAW ? IPPROTO_UDP : 0), host);

	if (!flow->down)
		set(fd, IPPROTO_IP, IP_TOS, (int)flow->dscp << 2);
	unless_blocked(connect(fd, (struct sockaddr *)&server, sizeof(server)), "connect");
	return fd;
}

/* Closing a socket ends its watch. */
void watch(struct watcher watcher, u32 events)
{
	static struct watcher watchers[MAX_SOCKETS];
	struct epoll_event event = { .events = events, .data.ptr = watchers + watcher.fd };

	if (watcher.fd >= MAX_SOCKETS)
		errx(1, "too many sockets");
	watchers[watcher.fd] = watcher;
	must(epoll_ctl(run.poller, EPOLL_CTL_ADD, watcher.fd, &event), "epoll_ctl");
}

/* Waits for less than a second. */
void serve(s64 ns)
{
	struct timespec timeout = { .tv_nsec = (long)ns };
	struct epoll_event events[EVENTS];
	long count = must(epoll_pwait2(run.poller, events, EVENTS, &timeout, NULL), "epoll_pwait2");

	for (int i = 0; i < count; i++) {
		struct watcher *w = events[i].data.ptr;

		w->ready(w);
	}
}
