/* SPDX-License-Identifier: GPL-2.0 */
/* The lane, where the link's own messages wait; <markflush/frames/frame.h> says which.
 *
 * No value could save them from a queue full of that value. So they stand
 * outside the limits, evict nothing, never expire and may overtake data. What
 * keeps that harmless is that places are few, and that the lane pays for each
 * byte that it sends ahead of data by letting 15 go first.
 */
#ifndef MF_LANE_H
#define MF_LANE_H

#include <markflush/frames/frame.h>
#include <markflush/node.h>
#include <net/sch_generic.h>

#define MF_LANE_SHARE	16

struct mf_lane {
	struct sk_buff *newest[2];	/* of a ring: keepalives, then discovery */
	u8 taken[MF_LANE_CLASSES];	/* [MF_DATA]: in all */
	u32 deficit;			/* bytes of data that go first */
};

static inline u32 mf_lane_len(const struct mf_lane *lane)
{
	return lane->taken[MF_DATA];
}

/* For each packet of data that is sent. */
static inline void mf_lane_credit(struct mf_lane *lane, u32 size)
{
	if (unlikely(lane->deficit))
		lane->deficit -= min(lane->deficit, size);
}

bool mf_lane_enqueue(struct Qdisc *sch, struct sk_buff *skb, enum mf_lane_class class);
struct mf_departure mf_lane_dequeue(struct Qdisc *sch);
u64 mf_lane_memory(const struct mf_lane *lane);
void mf_lane_purge(struct mf_lane *lane);

#endif
