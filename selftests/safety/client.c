// SPDX-License-Identifier: GPL-2.0
/* A netlink client that sends whatever it is told to. Usage: netlink-client DEVICE
 *
 * Each line of input is one request about the device's root qdisc:
 *
 *	add|change|del|filter  KIND  N  OPTIONS
 *
 * OPTIONS is the payload of TCA_OPTIONS in hex, or "-" for no such attribute.
 * Unless N is 0, the Nth allocation that the kernel makes for it fails.
 * Each line of output is:
 *
 *	ERRNO  WHETHER-N-WAS-REACHED  OPTIONS-NOW-DUMPED  MESSAGE
 */
#include <arpa/inet.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <libmnl/libmnl.h>
#include <linux/if_ether.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dump.h"
#include "hex.h"

#define MAX_OPTIONS	65000

static _Alignas(8) char buffer[MAX_OPTIONS + 4096];
static struct mnl_socket *netlink;
static int ifindex;

static struct nlmsghdr *begin(int type, int flags)
{
	struct nlmsghdr *msg = mnl_nlmsg_put_header(buffer);
	struct tcmsg *tcm = mnl_nlmsg_put_extra_header(msg, sizeof(*tcm));

	msg->nlmsg_type = type;
	msg->nlmsg_flags = NLM_F_REQUEST | flags;
	tcm->tcm_ifindex = ifindex;
	if (type == RTM_NEWTFILTER)
		tcm->tcm_info = TC_H_MAKE(1 << 16, htons(ETH_P_ALL));
	else
		tcm->tcm_parent = TC_H_ROOT;
	return msg;
}

static struct nlmsghdr *begin_verb(const char *verb)
{
	if (!strcmp(verb, "add"))
		return begin(RTM_NEWQDISC, NLM_F_ACK | NLM_F_CREATE | NLM_F_EXCL);
	if (!strcmp(verb, "change"))
		return begin(RTM_NEWQDISC, NLM_F_ACK);
	if (!strcmp(verb, "del"))
		return begin(RTM_DELQDISC, NLM_F_ACK);
	if (!strcmp(verb, "filter"))
		return begin(RTM_NEWTFILTER, NLM_F_ACK | NLM_F_CREATE);
	errx(1, "unknown verb \"%s\"", verb);
}

static void put_options(struct nlmsghdr *msg, const char *hex)
{
	static unsigned char bytes[MAX_OPTIONS];

	if (strcmp(hex, "-") != 0)
		mnl_attr_put(msg, TCA_OPTIONS, from_hex(bytes, sizeof(bytes), hex), bytes);
}

/* The kernel does the work inside the send. Returns an errno. */
static int send_request(const struct nlmsghdr *msg, const char *nth, bool *reached)
{
	int file, error;
	char left = 0;

	*reached = false;
	if (!strcmp(nth, "0"))
		return mnl_socket_sendto(netlink, msg, msg->nlmsg_len) < 0 ? errno : 0;

	file = open("/proc/thread-self/fail-nth", O_RDWR);
	if (file < 0 || write(file, nth, strlen(nth)) < 0)
		err(1, "fail-nth");
	error = mnl_socket_sendto(netlink, msg, msg->nlmsg_len) < 0 ? errno : 0;
	if (pread(file, &left, 1, 0) < 0 || write(file, "0", 1) < 0)
		err(1, "fail-nth");
	close(file);
	*reached = left == '0';
	return error;
}

static const struct nlattr *find(const struct nlmsghdr *msg, unsigned int offset, int type)
{
	const struct nlattr *attr;

	mnl_attr_for_each(attr, msg, offset)
		if (mnl_attr_get_type(attr) == type)
			return attr;
	return NULL;
}

static int read_ack(char *message, size_t size)
{
	const struct nlmsghdr *msg = (void *)buffer;
	const struct nlmsgerr *ack = mnl_nlmsg_get_payload(msg);
	const struct nlattr *text;

	if (mnl_socket_recvfrom(netlink, buffer, sizeof(buffer)) < 0)
		return errno;
	text = find(msg, sizeof(*ack), NLMSGERR_ATTR_MSG);
	if (text)
		snprintf(message, size, "%s", mnl_attr_get_str(text));
	return -ack->error;
}

static int print_options(const struct nlmsghdr *msg, void *unused)
{
	const struct tcmsg *tcm = mnl_nlmsg_get_payload(msg);
	const struct nlattr *options = find(msg, sizeof(*tcm), TCA_OPTIONS);

	if (options && tcm->tcm_ifindex == ifindex && tcm->tcm_handle)
		for (int i = 0; i < mnl_attr_get_payload_len(options); i++)
			printf("%02x", ((unsigned char *)mnl_attr_get_payload(options))[i]);
	return MNL_CB_OK;
}

static void serve(char *line)
{
	char *verb = strsep(&line, " "), *kind = strsep(&line, " ");
	char *nth = strsep(&line, " "), *options = strsep(&line, "\n");
	char message[256] = "";
	struct nlmsghdr *msg;
	bool reached;
	int error;

	if (!options)
		errx(1, "a request has four words");
	msg = begin_verb(verb);
	mnl_attr_put_strz(msg, TCA_KIND, kind);
	put_options(msg, options);
	error = send_request(msg, nth, &reached) ?: read_ack(message, sizeof(message));

	printf("%d %d ", error, reached);
	dump_qdiscs(netlink, print_options, NULL);
	printf(" %s\n", message);
	fflush(stdout);
}

int main(int argc, char **argv)
{
	char *line = NULL;
	size_t size = 0;
	int on = 1;

	if (argc != 2 || !getenv("MF_GUEST"))
		errx(1, "takes a device, and runs only in a test guest");
	ifindex = (int)if_nametoindex(argv[1]);
	if (!ifindex)
		err(1, "%s", argv[1]);
	netlink = mnl_socket_open(NETLINK_ROUTE);
	if (!netlink || mnl_socket_bind(netlink, 0, MNL_SOCKET_AUTOPID) ||
	    mnl_socket_setsockopt(netlink, NETLINK_EXT_ACK, &on, sizeof(on)) ||
	    mnl_socket_setsockopt(netlink, NETLINK_CAP_ACK, &on, sizeof(on)))
		err(1, "netlink");

	while (getline(&line, &size, stdin) > 0)
		serve(line);
	free(line);
	return 0;
}
