// SPDX-License-Identifier: GPL-2.0
/*
 * Both ends of some TCP and UDP flows between two network namespaces:
 *
 *   flows SENDER RECEIVER ADDRESS SEED SETTLE SECONDS FLOW...
 *
 *   FLOW := tcp,DSCP,CONGESTION		sends all that it can
 *	   | udp,DSCP,BITS,SIZE,BURST		Poisson bursts, BITS of payload a second
 *	   | spray,DSCP,BITS,SIZE,BURST		the same, each packet from a random port
 *
 * SENDER and RECEIVER are the namespaces' files. It prints a JSON array of what
 * became of each flow in the SECONDS after the first SETTLE.
 *
 * Under emulation every wake-up is dear, and on the instruction-counting clock
 * it also takes time. So one thread does it all, and datagrams wait in their
 * socket, stamped by the kernel, until the end of each bin of time.
 */
#include <arpa/inet.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <markflush/types.h>
#include <math.h>
#include <netinet/tcp.h>
#include <netinet/udp.h>
#include <sched.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

#define SECOND	1000000000LL
#define BIN	250000000LL
#define STAGGER	(SECOND / 10)	/* TCP flows start within this */
#define PORT	5201
#define CHUNK	BIT(17)	/* TCP wakes us once for this many bytes */
#define ROOM	BIT(26)	/* no socket buffer holds a flow back */
#define BATCH	64

enum kind { TCP, UDP, SPRAY };

/* The start of each datagram. */
struct label {
	s64 sent;
	s64 flow;
};

struct bin {
	s64 bytes;
	s64 longest_wait;
};

struct flow {
	enum kind kind;
	int dscp, size, burst;
	double bits;
	const char *congestion;

	int out, in;
	unsigned short random[3];
	s64 due;

	/* These count the datagrams sent after settling. */
	size_t offered, delivered, overtaken;
	s64 *waits;
	struct bin *bins;
};

static struct flow *flows;
static int flow_count, sender, receiver, sink, poller;
static struct sockaddr_in destination;
static s64 epoch, settled, end;

static long must(long result, const char *what)
{
	if (result < 0)
		err(1, "%s", what);
	return result;
}

static void *allocated(void *memory)
{
	if (!memory)
		errx(1, "out of memory");
	return memory;
}

static double read_figure(const char *text)
{
	char *rest = NULL;
	double value = text ? strtod(text, &rest) : 0;

	if (rest == text || *rest || !(value >= 0))
		errx(2, "'%s' is not a number from 0 up", text ?: "");
	return value;
}

static s64 since_epoch(const struct timespec *time)
{
	return time->tv_sec * SECOND + time->tv_nsec - epoch;
}

/* The kernel stamps packets by the real-time clock. */
static s64 now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_REALTIME, &time);
	return since_epoch(&time);
}

static void set(int fd, int level, int option, int value)
{
	must(setsockopt(fd, level, option, &value, sizeof(value)), "setsockopt");
}

static int socket_in(int namespace, int type, int protocol)
{
	int fd;

	must(setns(namespace, CLONE_NEWNET), "setns");
	fd = (int)must(socket(AF_INET, type, protocol), "socket");
	set(fd, SOL_SOCKET, SO_SNDBUFFORCE, ROOM);
	set(fd, SOL_SOCKET, SO_RCVBUFFORCE, ROOM);
	return fd;
}

static int bound_socket(int type)
{
	int fd = socket_in(receiver, type, 0);

	must(bind(fd, (struct sockaddr *)&destination, sizeof(destination)), "bind");
	return fd;
}

static void watch(struct flow *flow, int fd, u32 events)
{
	struct epoll_event event = { .events = events, .data.ptr = flow };

	must(epoll_ctl(poller, EPOLL_CTL_ADD, fd, &event), "epoll_ctl");
}

static void parse_flow(struct flow *flow, char *words)
{
	const char *kind = strsep(&words, ",");

	flow->dscp = (int)read_figure(strsep(&words, ","));
	if (!strcmp(kind, "tcp") && words) {
		flow->kind = TCP;
		flow->congestion = words;
		return;
	}
	if (strcmp(kind, "udp") != 0 && strcmp(kind, "spray") != 0)
		errx(2, "a flow is tcp,DSCP,CONGESTION or udp|spray,DSCP,BITS,SIZE,BURST");
	flow->kind = strcmp(kind, "udp") ? SPRAY : UDP;
	flow->bits = read_figure(strsep(&words, ","));
	flow->size = (int)read_figure(strsep(&words, ","));
	flow->burst = (int)read_figure(words);
	if (flow->size < (int)sizeof(struct label) || flow->size > UINT16_MAX ||
	    !flow->burst || flow->bits < 1)
		errx(2, "a UDP flow needs a rate, a burst, and a size from %zu to %d",
		     sizeof(struct label), UINT16_MAX);
}

static s64 gap(struct flow *flow)
{
	double mean = 8.0 * SECOND * flow->size * flow->burst / flow->bits;

	return (s64)(-log(1 - erand48(flow->random)) * mean);
}

/*
 * A connected socket gives its packets a hash, which stays with them across
 * veth as if the router's network card had worked it out.
 */
static void open_flow(struct flow *flow, int listener)
{
	static const int types[] = { [TCP] = SOCK_STREAM, [UDP] = SOCK_DGRAM, [SPRAY] = SOCK_RAW };

	for (int i = 0; i < 3; i++)
		flow->random[i] = lrand48();
	flow->bins = allocated(calloc(end / BIN, sizeof(*flow->bins)));
	flow->due = flow->kind == TCP ? lrand48() % STAGGER : gap(flow);
	flow->out = socket_in(sender, types[flow->kind], flow->kind == TCP ? 0 : IPPROTO_UDP);
	set(flow->out, IPPROTO_IP, IP_TOS, flow->dscp << 2);
	if (flow->kind == TCP)
		must(setsockopt(flow->out, IPPROTO_TCP, TCP_CONGESTION, flow->congestion,
				strlen(flow->congestion)), flow->congestion);
	if (flow->kind != SPRAY)
		must(connect(flow->out, (struct sockaddr *)&destination, sizeof(destination)),
		     "connect");
	if (flow->kind != TCP)
		return;

	flow->in = (int)must(accept(listener, NULL, NULL), "accept");
	set(flow->out, IPPROTO_TCP, TCP_NOTSENT_LOWAT, CHUNK);
	set(flow->in, SOL_SOCKET, SO_RCVLOWAT, CHUNK);
	watch(flow, flow->in, EPOLLIN);
}

static void send_datagram(struct flow *flow)
{
	static struct {
		struct udphdr udp;
		struct label label;
		char padding[UINT16_MAX];
	} packet;

	packet.label = (struct label){ .sent = now(), .flow = flow - flows };
	flow->offered += packet.label.sent >= settled;
	if (flow->kind == UDP) {
		must(send(flow->out, &packet.label, flow->size, 0), "send");
		return;
	}
	packet.udp.source = nrand48(flow->random);
	packet.udp.dest = destination.sin_port;
	packet.udp.len = htons(sizeof(packet.udp) + flow->size);
	must(sendto(flow->out, &packet, sizeof(packet.udp) + flow->size, 0,
		    (struct sockaddr *)&destination, sizeof(destination)), "sendto");
}

static void take_turn(struct flow *flow)
{
	if (flow->kind == TCP) {
		watch(flow, flow->out, EPOLLOUT);
		flow->due = INT64_MAX;
		return;
	}
	for (int i = 0; i < flow->burst; i++)
		send_datagram(flow);
	flow->due += gap(flow);
}

static long unless_blocked(long result, const char *what)
{
	return result < 0 && errno == EAGAIN ? 0 : must(result, what);
}

static void write_stream(struct flow *flow)
{
	static char zeros[CHUNK];

	unless_blocked(send(flow->out, zeros, sizeof(zeros), MSG_DONTWAIT), "send");
}

static void read_stream(struct flow *flow, s64 bin)
{
	flow->bins[bin].bytes +=
		unless_blocked(recv(flow->in, NULL, ROOM, MSG_DONTWAIT | MSG_TRUNC), "recv");
}

static void count_datagram(const struct label *label, s64 arrived)
{
	static s64 newest;
	struct flow *flow = &flows[label->flow];
	s64 wait = arrived - label->sent;
	bool overtaken = label->sent < newest;

	if (!overtaken)
		newest = label->sent;
	if (arrived < end) {
		struct bin *bin = &flow->bins[arrived / BIN];

		bin->bytes += flow->size;
		if (wait > bin->longest_wait)
			bin->longest_wait = wait;
	}
	if (label->sent < settled)
		return;
	/* The array doubles at each power of two. */
	if (!(flow->delivered & (flow->delivered - 1)))
		flow->waits = allocated(reallocarray(flow->waits, 2 * flow->delivered + 1,
						     sizeof(*flow->waits)));
	flow->waits[flow->delivered++] = wait;
	flow->overtaken += overtaken;
}

static long read_batch(void)
{
	union {
		struct cmsghdr header;
		char room[CMSG_SPACE(sizeof(struct timespec))];
	} stamps[BATCH];
	struct mmsghdr messages[BATCH];
	struct label labels[BATCH];
	struct iovec parts[BATCH];
	long count;

	for (int i = 0; i < BATCH; i++) {
		parts[i] = (struct iovec){ &labels[i], sizeof(labels[i]) };
		messages[i].msg_hdr = (struct msghdr){
			.msg_iov = &parts[i], .msg_iovlen = 1,
			.msg_control = &stamps[i], .msg_controllen = sizeof(stamps[i]),
		};
	}
	count = unless_blocked(recvmmsg(sink, messages, BATCH, MSG_DONTWAIT, NULL), "recvmmsg");
	for (int i = 0; i < count; i++)
		count_datagram(&labels[i], since_epoch((void *)CMSG_DATA(&stamps[i].header)));
	return count;
}

/* Returns whether there were any. */
static bool read_datagrams(void)
{
	bool any = false;

	while (read_batch())
		any = true;
	return any;
}

static void serve_streams(s64 bin, s64 ns)
{
	struct timespec timeout = { .tv_nsec = ns > 0 ? ns : 0 };
	struct epoll_event events[BATCH];
	long count = must(epoll_pwait2(poller, events, BATCH, &timeout, NULL), "epoll_pwait2");

	for (int i = 0; i < count; i++) {
		if (events[i].events & EPOLLOUT)
			write_stream(events[i].data.ptr);
		else
			read_stream(events[i].data.ptr, bin);
	}
}

static struct flow *next_due(void)
{
	struct flow *first = flows;

	for (int i = 1; i < flow_count; i++)
		if (flows[i].due < first->due)
			first = &flows[i];
	return first;
}

static void run_bin(s64 bin)
{
	s64 stop = (bin + 1) * BIN;

	for (s64 time = now(); time < stop; time = now()) {
		struct flow *flow = next_due();

		if (flow->due <= time)
			take_turn(flow);
		else
			serve_streams(bin, (flow->due < stop ? flow->due : stop) - time);
	}
	if (next_due()->due < stop - BIN)
		errx(1, "this machine cannot send that fast");
	for (int i = 0; i < flow_count; i++)
		if (flows[i].kind == TCP)
			read_stream(&flows[i], bin);
	read_datagrams();
}

/* What is still queued at the end is not lost. */
static void drain(void)
{
	struct linger reset = { .l_onoff = 1 };

	for (int i = 0; i < flow_count; i++) {
		must(setsockopt(flows[i].out, SOL_SOCKET, SO_LINGER, &reset, sizeof(reset)),
		     "setsockopt");
		close(flows[i].out);
	}
	do {
		sleep(2);
	} while (read_datagrams());
}

static int ascending(const void *a, const void *b)
{
	s64 x = *(const s64 *)a, y = *(const s64 *)b;

	return (x > y) - (x < y);
}

static double percentile_ms(const struct flow *flow, size_t percent)
{
	size_t rank = flow->delivered * percent / 100;

	return flow->delivered ? (double)flow->waits[rank] / 1e6 : 0;
}

static void print_flow(struct flow *flow)
{
	s64 bytes = 0;

	if (flow->delivered)
		qsort(flow->waits, flow->delivered, sizeof(*flow->waits), ascending);
	printf("{\"series\": [");
	for (s64 i = 0; i < end / BIN; i++) {
		printf("%s[%g, %g, %g]", i ? ", " : "", (double)((i + 1) * BIN) / SECOND,
		       8e3 * (double)flow->bins[i].bytes / BIN,
		       (double)flow->bins[i].longest_wait / 1e6);
		if (i * BIN >= settled)
			bytes += flow->bins[i].bytes;
	}
	printf("], \"mbit\": %g, \"offered\": %zu, \"delivered\": %zu, \"overtaken\": %zu, ",
	       8e3 * (double)bytes / (double)(end - settled), flow->offered, flow->delivered,
	       flow->overtaken);
	printf("\"median\": %g, \"p99\": %g}", percentile_ms(flow, 50), percentile_ms(flow, 99));
}

static void parse(int argc, char **argv)
{
	if (argc < 8)
		errx(2, "usage: flows SENDER RECEIVER ADDRESS SEED SETTLE SECONDS FLOW...");
	sender = (int)must(open(argv[1], O_RDONLY), argv[1]);
	receiver = (int)must(open(argv[2], O_RDONLY), argv[2]);
	destination.sin_family = AF_INET;
	destination.sin_port = htons(PORT);
	if (!inet_aton(argv[3], &destination.sin_addr))
		errx(2, "'%s' is not an IPv4 address", argv[3]);
	srand48((long)read_figure(argv[4]));
	settled = (s64)read_figure(argv[5]) * SECOND;
	end = settled + (s64)read_figure(argv[6]) * SECOND;
	if (end == settled)
		errx(2, "it takes at least a second to measure");
	flow_count = argc - 7;
	flows = allocated(calloc(flow_count, sizeof(*flows)));
	for (int i = 0; i < flow_count; i++)
		parse_flow(&flows[i], argv[7 + i]);
}

int main(int argc, char **argv)
{
	int listener;

	parse(argc, argv);
	/* The virtual clock leaps whenever a program waits for a page from the host. */
	must(mlockall(MCL_CURRENT), "mlockall");
	must(prctl(PR_SET_TIMERSLACK, 1), "prctl");
	poller = (int)must(epoll_create1(0), "epoll_create1");
	sink = bound_socket(SOCK_DGRAM);
	set(sink, SOL_SOCKET, SO_TIMESTAMPNS, 1);
	listener = bound_socket(SOCK_STREAM);
	must(listen(listener, 1), "listen");
	for (int i = 0; i < flow_count; i++)
		open_flow(&flows[i], listener);

	epoch = now();
	for (s64 bin = 0; bin < end / BIN; bin++)
		run_bin(bin);
	drain();

	for (int i = 0; i < flow_count; i++) {
		printf(i ? ",\n" : "[");
		print_flow(&flows[i]);
	}
	puts("]");
	return 0;
}
