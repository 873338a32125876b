/* SPDX-License-Identifier: GPL-2.0 */
/* What a packet is worth, and by when it must leave. */
#ifndef MF_CLASSIFY_H
#define MF_CLASSIFY_H

#include <linux/ip.h>
#include <linux/ipv6.h>
#include <net/dsfield.h>

#include "queue.h"

struct mf_worth {
	size_t key;
	u32 value;	/* a filter's; 0: whatever the key is worth */
	enum mf_lane_class lane;
};

static __always_inline u32 mf_fwmark_key(const struct mf_queue *q, const struct sk_buff *skb)
{
	u32 mask = mf_opt(q, TCA_MF_MASK);

	return (skb->mark & mask) >> __ffs(mask);
}

/* Most packets are bare IP, have their header at hand, and show by their hop
 * limit that they are not for the lane. Any other is for mf_read_frame().
 */
static __always_inline bool mf_read_ip(const struct sk_buff *skb, size_t *dscp)
{
	int len = (int)(skb_tail_pointer(skb) - skb_network_header(skb));

	if (likely(skb->protocol == htons(ETH_P_IP))) {
		if (unlikely(len < (int)sizeof(struct iphdr) || ip_hdr(skb)->ttl == MF_ON_LINK))
			return false;
		*dscp = ipv4_get_dsfield(ip_hdr(skb)) >> 2;
		return true;
	}
	if (skb->protocol != htons(ETH_P_IPV6) || len < (int)sizeof(struct ipv6hdr) ||
	    ipv6_hdr(skb)->hop_limit == MF_ON_LINK)
		return false;
	*dscp = ipv6_get_dsfield(ipv6_hdr(skb)) >> 2;
	return true;
}

struct mf_frame mf_read_frame(const struct sk_buff *skb);
int mf_filter(struct Qdisc *sch, struct sk_buff *skb, struct sk_buff **to_free);
s64 mf_txtime(const struct sk_buff *skb, u64 now, s64 otherwise);
struct tcf_block *mf_filter_block(struct Qdisc *sch, unsigned long cl,
				  struct netlink_ext_ack *extack);

/* Returns false if a filter has done away with the packet, and then sets @code. */
static __always_inline bool mf_classify(struct Qdisc *sch, struct sk_buff *skb,
					struct sk_buff **to_free, struct mf_worth *worth, int *code)
{
	const struct mf_queue *q = qdisc_priv(sch);

	*worth = (struct mf_worth){};
	/* Filters go first, as their actions may rewrite the key. */
	if (unlikely(rcu_access_pointer(q->filters))) {
		int value = mf_filter(sch, skb, to_free);

		*code = -value;
		if (value < 0)
			return false;
		worth->value = value;
	}
	if (unlikely(!mf_read_ip(skb, &worth->key))) {
		struct mf_frame frame = mf_read_frame(skb);

		worth->key = frame.dsfield >> 2;
		worth->lane = skb_is_gso(skb) ? MF_DATA : frame.lane;
	}
	if (mf_opt(q, TCA_MF_KEY) != TC_MF_KEY_DSCP)
		worth->key = mf_opt(q, TCA_MF_KEY) == TC_MF_KEY_FWMARK ? mf_fwmark_key(q, skb) :
									    skb->priority;
	return true;
}

/* For grq, on the monotonic clock. */
static __always_inline s64 mf_deadline(const struct mf_host *h, const struct sk_buff *skb, u32 key)
{
	const struct mf_queue *q = qdisc_priv(h->sch);
	s64 deadline = (s64)(h->now + mf_deadline_of(&q->books->cfg, &q->timing->keys, key));

	if (!h->short_way && mf_opt(q, TCA_MF_TXTIME))
		return mf_txtime(skb, h->now, deadline);
	return deadline;
}

#endif
