/* SPDX-License-Identifier: GPL-2.0 */
/* The lane, where the link's own messages wait; <markflush/frame.h> says which.
 *
 * No value could save them from a queue full of that value. So they stand
 * outside the limits, evict nothing, never expire and may overtake data. What
 * keeps that harmless is that places are few, and that the lane pays for each
 * byte that it sends ahead of data by letting 15 go first.
 */
#ifndef MF_LANE_H
#define MF_LANE_H

#include <markflush/frame.h>
#include <net/sch_generic.h>

#define MF_LANE_SHARE	16

struct mf_lane {
	struct sk_buff *newest[2];	/* of a ring: keepalives, then discovery */
	u8 taken[MF_LANE_CLASSES];	/* [MF_DATA]: in all */
	u32 debt;			/* bytes of data that go first */
};

static inline u32 mf_lane_len(const struct mf_lane *lane)
{
	return lane->taken[MF_DATA];
}

static inline bool mf_lane_is_idle(const struct mf_lane *lane)
{
	return !mf_lane_len(lane) && !lane->debt;
}

bool mf_lane_arrive(struct Qdisc *sch, struct sk_buff *skb, enum mf_lane_class class);
struct sk_buff *mf_lane_depart(struct mf_lane *lane);
void mf_lane_sent(struct Qdisc *sch, const struct sk_buff *skb);
u64 mf_lane_memory(const struct mf_lane *lane);
void mf_lane_purge(struct mf_lane *lane);

#endif
