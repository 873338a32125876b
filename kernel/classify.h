/* SPDX-License-Identifier: GPL-2.0 */
/* What a packet is worth, and by when it must leave. */
#ifndef MF_CLASSIFY_H
#define MF_CLASSIFY_H

#include <linux/ip.h>
#include <linux/ipv6.h>
#include <net/dsfield.h>

#include "queue.h"

struct mf_worth {
	u32 value;
	u32 key;
	enum mf_lane_class lane;
};

static __always_inline u32 mf_key(const struct mf_queue *q, enum tc_mf_key source,
				  const struct sk_buff *skb, u32 dsfield)
{
	u32 mask;

	if (source == TC_MF_KEY_DSCP)
		return dsfield >> 2;
	if (source == TC_MF_KEY_PRIORITY)
		return skb->priority;
	mask = mf_opt(q, TCA_MF_MASK);
	return (skb->mark & mask) >> __ffs(mask);
}

/* Most packets are bare IP, have their header at hand, and show by their hop
 * limit that they are not for the lane. Any other is for mf_read_frame().
 */
static __always_inline bool mf_read_ip(const struct sk_buff *skb, u32 *dsfield)
{
	const u8 *header = skb_network_header(skb), *end = skb_tail_pointer(skb);

	if (likely(skb->protocol == htons(ETH_P_IP))) {
		if (header + sizeof(struct iphdr) > end || ip_hdr(skb)->ttl == MF_ON_LINK)
			return false;
		*dsfield = ipv4_get_dsfield(ip_hdr(skb));
		return true;
	}
	if (skb->protocol != htons(ETH_P_IPV6) || header + sizeof(struct ipv6hdr) > end ||
	    ipv6_hdr(skb)->hop_limit == MF_ON_LINK)
		return false;
	*dsfield = ipv6_get_dsfield(ipv6_hdr(skb));
	return true;
}

struct mf_frame mf_read_frame(const struct sk_buff *skb);
int mf_filter(struct Qdisc *sch, struct sk_buff *skb, struct sk_buff **to_free);
s64 mf_txtime(const struct sk_buff *skb, u64 now, s64 otherwise);
struct tcf_block *mf_filter_block(struct Qdisc *sch, unsigned long cl,
				  struct netlink_ext_ack *extack);

/* @value is a filter's, or 0. A filter's action may have rewritten the key. */
static __always_inline struct mf_worth mf_classify(const struct mf_queue *q,
						   const struct sk_buff *skb, u32 value)
{
	struct mf_worth worth = {};
	u32 dsfield;

	if (unlikely(!mf_read_ip(skb, &dsfield))) {
		struct mf_frame frame = mf_read_frame(skb);

		dsfield = frame.dsfield;
		worth.lane = skb_is_gso(skb) ? MF_DATA : frame.lane;
	}
	worth.key = mf_key(q, mf_opt(q, TCA_MF_KEY), skb, dsfield);
	worth.value = value ?: mf_value_of(&q->books->cfg, worth.key);
	return worth;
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
