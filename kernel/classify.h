/* SPDX-License-Identifier: GPL-2.0 */
/* What a packet is worth, and by when it must leave. */
#ifndef MF_CLASSIFY_H
#define MF_CLASSIFY_H

#include <net/dsfield.h>

#include "queue.h"

struct mf_worth {
	u32 value;
	bool control;	/* ARP or neighbour discovery */
	s64 deadline;	/* grq only; on the monotonic clock */
};

static __always_inline u32 mf_key(const struct mf_queue *q, const struct sk_buff *skb, u32 dscp)
{
	u32 mask = mf_opt(q, TCA_MF_MASK);

	switch (mf_opt(q, TCA_MF_KEY)) {
	case TC_MF_KEY_DSCP:
		return dscp;
	case TC_MF_KEY_FWMARK:
		return (skb->mark & mask) >> __ffs(mask);
	default:
		return skb->priority;
	}
}

/* The value of an IP packet that is plainly no neighbour discovery and has its
 * header at hand. Any other gives 0, and is for mf_classify().
 */
static __always_inline u32 mf_quick_value(const struct mf_queue *q, const struct sk_buff *skb)
{
	const u8 *header = skb_network_header(skb), *end = skb_tail_pointer(skb);
	u32 dsfield;

	if (header < skb->data)
		return 0;
	if (skb->protocol == htons(ETH_P_IP) && header + sizeof(struct iphdr) <= end)
		dsfield = ipv4_get_dsfield(ip_hdr(skb));
	else if (skb->protocol == htons(ETH_P_IPV6) && header + sizeof(struct ipv6hdr) <= end &&
		 ipv6_hdr(skb)->nexthdr != IPPROTO_ICMPV6)
		dsfield = ipv6_get_dsfield(ipv6_hdr(skb));
	else
		return 0;
	return mf_value_of(&q->books->cfg, mf_key(q, skb, dsfield >> 2));
}

int mf_classify(struct Qdisc *sch, struct sk_buff *skb, u64 now, struct mf_worth *worth);
struct tcf_block *mf_filter_block(struct Qdisc *sch, unsigned long cl,
				  struct netlink_ext_ack *extack);

#endif
