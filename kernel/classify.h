/* SPDX-License-Identifier: GPL-2.0 */
/* What a packet is worth, and by when it must leave. */
#ifndef MF_CLASSIFY_H
#define MF_CLASSIFY_H

#include <linux/ip.h>
#include <linux/ipv6.h>
#include <net/dsfield.h>

#include "qdisc.h"

struct mf_class {
	u32 key;
	u8 control;	/* enum mf_control_class */
	bool not_ip;
};

/* Most packets are bare IP, have their header at hand, and show by their hop
 * limit that they are data. Any other is for mf_read_frame().
 */
static __always_inline bool mf_read_ip(const struct sk_buff *skb, u32 *dscp)
{
	int len = (int)(skb_tail_pointer(skb) - skb_network_header(skb));

	if (likely(skb->protocol == htons(ETH_P_IP))) {
		if (unlikely(len < (int)sizeof(struct iphdr) || ip_hdr(skb)->ttl >= MF_ONE_HOP))
			return false;
		*dscp = ipv4_get_dsfield(ip_hdr(skb)) >> 2;
		return true;
	}
	if (skb->protocol != htons(ETH_P_IPV6) || len < (int)sizeof(struct ipv6hdr) ||
	    ipv6_hdr(skb)->hop_limit >= MF_ONE_HOP)
		return false;
	*dscp = ipv6_get_dsfield(ipv6_hdr(skb)) >> 2;
	return true;
}

struct mf_frame mf_read_frame(const struct sk_buff *skb);
int mf_filter(struct Qdisc *sch, struct sk_buff *skb, struct sk_buff **to_free);
s64 mf_txtime(const struct sk_buff *skb, s64 now, s64 otherwise);
struct tcf_block *mf_filter_block(struct Qdisc *sch, unsigned long cl,
				  struct netlink_ext_ack *extack);

/* After any filter, as its actions may rewrite the key. */
static __always_inline struct mf_class mf_classify(const struct mf_sched *q,
						   const struct sk_buff *skb)
{
	struct mf_class class = {};

	if (unlikely(!mf_read_ip(skb, &class.key))) {
		struct mf_frame frame = mf_read_frame(skb);

		class.key = frame.dsfield >> 2;
		class.control = skb_is_gso(skb) ? MF_DATA : frame.control;
		class.not_ip = !frame.version;
	}
	if (mf_opt(q, TCA_MF_KEY) == TC_MF_KEY_PRIORITY) {
		class.key = skb->priority;
	} else if (unlikely(mf_opt(q, TCA_MF_KEY) == TC_MF_KEY_FWMARK)) {
		u32 mask = mf_opt(q, TCA_MF_MASK);

		class.key = (skb->mark & mask) >> __ffs(mask);
	}
	return class;
}

/* For grq, on the monotonic clock. */
static __always_inline s64 mf_deadline(const struct mf_sched *q, const struct sk_buff *skb, u32 key,
				       s64 now)
{
	s64 deadline = now + (s64)mf_deadline_of(&q->queue.cfg, q->deadlines, key);

	return mf_opt(q, TCA_MF_TXTIME) ? mf_txtime(skb, now, deadline) : deadline;
}

#endif
