/* SPDX-License-Identifier: GPL-2.0 */
/* What a packet is worth, and by when it must leave. */
#ifndef MF_CLASSIFY_H
#define MF_CLASSIFY_H

#include <net/sch_generic.h>

struct mf_worth {
	u32 value;
	bool control;	/* ARP or neighbour discovery */
	s64 deadline;	/* grq only; on the monotonic clock */
};

int mf_classify(struct Qdisc *sch, struct sk_buff *skb, u64 now, struct mf_worth *worth);
struct tcf_block *mf_filter_block(struct Qdisc *sch, unsigned long cl,
				  struct netlink_ext_ack *extack);

#endif
