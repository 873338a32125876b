/* SPDX-License-Identifier: GPL-2.0 */
/* What a packet is worth, and by when it must leave. */
#ifndef MF_CLASSIFY_H
#define MF_CLASSIFY_H

#include <linux/ip.h>
#include <linux/ipv6.h>
#include <net/dsfield.h>

#include "qdisc.h"

struct mf_frame mf_read_frame(const struct sk_buff *skb);

/* Most packets are bare IP, have their header at hand, and show by their hop limit that
 * they are data. Any other is for mf_read_frame(). The offset is from skb->data.
 */
static __always_inline struct mf_frame mf_frame_of(const struct sk_buff *skb)
{
	struct mf_frame frame = { .offset = skb_network_offset(skb) };
	/* An offset that is negative leaves nothing. */
	s64 len = (s64)skb_headlen(skb) - frame.offset;

	if (likely(skb->protocol == htons(ETH_P_IP) && len >= (s64)sizeof(struct iphdr) &&
		   ip_hdr(skb)->ttl < MF_ONE_HOP)) {
		frame.version = 4;
		frame.dsfield = ipv4_get_dsfield(ip_hdr(skb));
	} else if (skb->protocol == htons(ETH_P_IPV6) && len >= (s64)sizeof(struct ipv6hdr) &&
		   ipv6_hdr(skb)->hop_limit < MF_ONE_HOP) {
		frame.version = 6;
		frame.dsfield = ipv6_get_dsfield(ipv6_hdr(skb));
	} else {
		return mf_read_frame(skb);
	}
	return frame;
}

void mf_clear_dscp(struct sk_buff *skb);
int mf_filter(struct Qdisc *sch, struct sk_buff *skb, struct sk_buff **to_free);
s64 mf_txtime(const struct sk_buff *skb, s64 now, s64 otherwise);
struct tcf_block *mf_filter_block(struct Qdisc *sch, unsigned long cl,
				  struct netlink_ext_ack *extack);

/* After any filter, as its actions may rewrite the key. */
static __always_inline u32 mf_key_of(const struct mf_sched *q, const struct sk_buff *skb,
				     struct mf_frame frame)
{
	u32 mask = mf_opt(q, TCA_MF_MASK);

	if (mf_opt(q, TCA_MF_KEY) == TC_MF_KEY_DSCP)
		return frame.dsfield >> 2;
	if (likely(mf_opt(q, TCA_MF_KEY) == TC_MF_KEY_PRIORITY))
		return skb->priority;
	return (skb->mark & mask) >> __ffs(mask);
}

/* After any splitting, as the pieces of a merged packet may keep their own headers. */
static __always_inline void mf_wash(const struct mf_sched *q, struct sk_buff *skb)
{
	if (unlikely(mf_opt(q, TCA_MF_WASH)))
		mf_clear_dscp(skb);
}

/* For grq, on the monotonic clock. */
static __always_inline s64 mf_deadline(const struct mf_sched *q, const struct sk_buff *skb, u32 key,
				       s64 now)
{
	s64 deadline = now + (s64)mf_deadline_of(&q->queue.cfg, q->deadlines, key);

	return mf_opt(q, TCA_MF_TXTIME) ? mf_txtime(skb, now, deadline) : deadline;
}

#endif
