/* SPDX-License-Identifier: GPL-2.0 */
/* How the programs here list the qdiscs. */
#ifndef MF_DUMP_H
#define MF_DUMP_H

#include <err.h>
#include <libmnl/libmnl.h>
#include <linux/rtnetlink.h>

/* Calls @see for each qdisc of every device. */
static inline void dump_qdiscs(struct mnl_socket *netlink, mnl_cb_t see, void *data)
{
	static _Alignas(8) char buffer[32768];
	struct nlmsghdr *msg = mnl_nlmsg_put_header(buffer);
	ssize_t result;

	mnl_nlmsg_put_extra_header(msg, sizeof(struct tcmsg));
	msg->nlmsg_type = RTM_GETQDISC;
	msg->nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP;
	result = mnl_socket_sendto(netlink, msg, msg->nlmsg_len);
	while (result > 0) {
		result = mnl_socket_recvfrom(netlink, buffer, sizeof(buffer));
		if (result > 0)
			result = mnl_cb_run(buffer, result, 0, 0, see, data);
	}
	if (result < 0)
		err(1, "listing the qdiscs");
}

#endif
