// SPDX-License-Identifier: GPL-2.0
/* A packet's tag here is its class. */
#include "queue.h"

static const u8 mf_lane_places[MF_LANE_CLASSES] = {
	[MF_LANE_LINK] = 32,
	[MF_LANE_HELLO] = 16,
	[MF_LANE_DISCOVERY] = 64,
};

/* Returns false, having done nothing, if there is no place for @skb. */
bool mf_lane_arrive(struct Qdisc *sch, struct sk_buff *skb, enum mf_lane_class class)
{
	struct mf_queue *q = qdisc_priv(sch);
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

	*mf_host_tag(mf_node(skb)) = class;
	mf_count_in(sch, skb, MF_ROW_CONTROL, 0, 0);
	q->short_out = false;
	return true;
}

/* The lane is not empty. */
struct sk_buff *mf_lane_depart(struct mf_lane *lane)
{
	struct sk_buff **newest = &lane->newest[!lane->newest[0]];
	struct sk_buff *skb = (*newest)->next;

	if (skb == *newest)
		*newest = NULL;
	else
		(*newest)->next = skb->next;
	lane->taken[*mf_host_tag(mf_node(skb))]--;
	lane->taken[MF_DATA]--;
	return skb;
}

/* For each packet that the lane sends, and each that is sent while it owes. */
void mf_lane_sent(struct Qdisc *sch, const struct sk_buff *skb)
{
	struct mf_queue *q = qdisc_priv(sch);
	u64 size = mf_size(sch, skb), debt = q->lane.debt;

	if (mf_cb(skb)->row != MF_ROW_CONTROL)
		debt -= min(debt, size);
	else if (q->policy.fill.len)
		debt += (MF_LANE_SHARE - 1) * size;
	q->lane.debt = min_t(u64, debt, U32_MAX);
	mf_choose_way_out(q);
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
