// SPDX-License-Identifier: GPL-2.0
/* Send bursts through a device's qdiscs, and see each drain. Usage: bursts DEVICE
 *
 * Python would take hours over the matrix. Each line of input is one of:
 *
 *	frame HEX		the next frame, from number 0, behind a virtio header
 *	play HANDLE BURST...	a burst is FRAME,PRIORITY pairs and then a full stop
 *
 * The answer to "play" is the number of bursts after which every count of every
 * qdisc came to 0, up to the first where one did not; then the packets that the
 * qdisc HANDLE has sent, and those it has dropped.
 */
#include <arpa/inet.h>
#include <err.h>
#include <errno.h>
#include <libmnl/libmnl.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>
#include <linux/virtio_net.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dump.h"
#include "hex.h"

#define MAX_FRAMES	32
#define MAX_FRAME	32768
#define POLL_US		50000
#define POLLS		60

struct frame {
	size_t len;
	unsigned char bytes[MAX_FRAME];
};

struct survey {
	unsigned int handle;
	struct tc_stats leaf;
	bool busy;
};

static struct frame frames[MAX_FRAMES];
static unsigned int frame_count;
static struct mnl_socket *netlink;
static int ifindex, sender;

static int see_qdisc(const struct nlmsghdr *msg, void *data)
{
	const struct tcmsg *tcm = mnl_nlmsg_get_payload(msg);
	struct survey *survey = data;
	struct tc_stats stats = {};
	const struct nlattr *attr;
	const char *kind = "";

	if (tcm->tcm_ifindex != ifindex)
		return MNL_CB_OK;
	mnl_attr_for_each(attr, msg, sizeof(*tcm)) {
		if (mnl_attr_get_type(attr) == TCA_KIND)
			kind = mnl_attr_get_str(attr);
		if (mnl_attr_get_type(attr) == TCA_STATS)
			memcpy(&stats, mnl_attr_get_payload(attr), sizeof(stats));
	}
	/* taprio counts a packet even if its child refuses it. */
	if (strcmp(kind, "taprio") != 0)
		survey->busy |= stats.qlen || stats.backlog;
	if (tcm->tcm_handle == survey->handle)
		survey->leaf = stats;
	return MNL_CB_OK;
}

static void take_survey(struct survey *survey)
{
	survey->busy = false;
	dump_qdiscs(netlink, see_qdisc, survey);
}

static bool drains(struct survey *survey)
{
	for (int poll = 0; poll < POLLS; poll++) {
		usleep(POLL_US);
		take_survey(survey);
		if (!survey->busy)
			return true;
	}
	return false;
}

static void set_option(int level, int name, unsigned int value)
{
	if (setsockopt(sender, level, name, &value, sizeof(value)))
		err(1, "socket option %d", name);
}

/* Returns the rest of @text. */
static char *send_frame(char *text)
{
	struct sockaddr_ll to = { .sll_family = AF_PACKET, .sll_ifindex = ifindex };
	unsigned long number = strtoul(text, &text, 10);
	const struct frame *frame;

	if (number >= frame_count || *text != ',')
		errx(1, "no frame and priority before \"%s\"", text);
	frame = &frames[number];
	set_option(SOL_SOCKET, SO_PRIORITY, strtoul(text + 1, &text, 10));
	memcpy(&to.sll_protocol, frame->bytes + sizeof(struct virtio_net_hdr) + ETH_HLEN - ETH_TLEN,
	       ETH_TLEN);
	if (sendto(sender, frame->bytes, frame->len, 0, (void *)&to, sizeof(to)) < 0 &&
	    errno != ENOBUFS)
		err(1, "sending frame %lu", number);
	return text;
}

static void play(char *text)
{
	struct survey survey = { .handle = strtoul(text, &text, 16) << 16 };
	unsigned int drained = 0;

	for (text += strspn(text, ":"); *text; drained++, text++) {
		while (*text != '.')
			text = send_frame(text);
		if (!drains(&survey))
			break;
	}
	printf("%u %u %u\n", drained, survey.leaf.packets, survey.leaf.drops);
	fflush(stdout);
}

int main(int argc, char **argv)
{
	char *line = NULL;
	size_t size = 0;

	if (argc != 2)
		errx(2, "usage: bursts DEVICE");
	ifindex = (int)if_nametoindex(argv[1]);
	netlink = mnl_socket_open(NETLINK_ROUTE);
	sender = socket(AF_PACKET, SOCK_RAW, 0);
	if (!ifindex || !netlink || sender < 0)
		err(1, "%s", argv[1]);
	set_option(SOL_PACKET, PACKET_VNET_HDR, 1);
	/* Queued packets count against their socket. */
	set_option(SOL_SOCKET, SO_SNDBUFFORCE, 1 << 29);

	while (getline(&line, &size, stdin) > 0) {
		line[strcspn(line, "\n")] = 0;
		if (!strncmp(line, "play ", 5)) {
			play(line + 5);
		} else if (!strncmp(line, "frame ", 6) && frame_count < MAX_FRAMES) {
			struct frame *frame = &frames[frame_count++];

			frame->len = from_hex(frame->bytes, sizeof(frame->bytes), line + 6);
		} else {
			errx(1, "cannot \"%.20s\"", line);
		}
	}
	free(line);
	return 0;
}
