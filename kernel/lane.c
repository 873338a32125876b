// SPDX-License-Identifier: GPL-2.0
/* A packet's tag here is its class. */
#include "qdisc.h"

static const u8 mf_lane_places[MF_LANE_CLASSES] = {
	[MF_LANE_LINK] = 32,
	[MF_LANE_HELLO] = 16,
	[MF_LANE_DISCOVERY] = 64,
};

/* Returns false, having done nothing, if there is no place for @skb. */
bool mf_lane_enqueue(struct Qdisc *sch, struct sk_buff *skb, enum mf_lane_class class)
{
	struct mf_sched *q = qdisc_priv(sch);
	struct mf_lane *lane = &q->lane;
	struct sk_buff **newest = &lane->newest[class == MF_LANE_DISCOVERY];

	if (lane->taken[class] == mf_lane_places[class])
		return false;
	lane->taken[class]++;
	lane->taken[MF_DATA]++;
	skb->next = *newest ? (*newest)->next : skb;
	if (*newest)
		(*newest)->next = skb;
	*newest = skb;

	mf_skb_cb(skb)->tag = class;
	mf_skb_cb(skb)->arrival = 0;
	mf_count_in(sch, skb, MF_ROW_CONTROL);
	return true;
}

/* The lane is not empty. */
struct mf_departure mf_lane_dequeue(struct Qdisc *sch)
{
	struct mf_sched *q = qdisc_priv(sch);
	struct mf_lane *lane = &q->lane;
	struct sk_buff **newest = &lane->newest[!lane->newest[0]];
	struct sk_buff *skb = (*newest)->next;
	u32 size = mf_size(q, skb);

	if (skb == *newest)
		*newest = NULL;
	else
		(*newest)->next = skb->next;
	lane->taken[mf_skb_cb(skb)->tag]--;
	lane->taken[MF_DATA]--;
	if (q->queue.policy.buf.len)
		lane->deficit = min_t(u64, lane->deficit + (MF_LANE_SHARE - 1ULL) * size, U32_MAX);
	return (struct mf_departure){ .node = mf_node(skb), .size = size };
}

u64 mf_lane_memory(const struct mf_lane *lane)
{
	u64 memory = 0;

	for (size_t i = 0; i < ARRAY_SIZE(lane->newest); i++) {
		const struct sk_buff *skb = lane->newest[i];

		for (; skb; skb = skb->next == lane->newest[i] ? NULL : skb->next)
			memory += skb->truesize;
	}
	return memory;
}

void mf_lane_purge(struct mf_lane *lane)
{
	for (size_t i = 0; i < ARRAY_SIZE(lane->newest); i++)
		if (lane->newest[i])
			rtnl_kfree_skbs(lane->newest[i]->next, lane->newest[i]);
	memset(lane, 0, sizeof(*lane));
}
