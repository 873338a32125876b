/* SPDX-License-Identifier: GPL-2.0 */
/* Who loses a packet when `limit` or `memlimit` is reached: in the cheapest tier that holds
 * more than its floor, the flow that holds most, of the host that holds most. It loses its
 * newest packet, as in a shared queue the older ones may have had their turns.
 *
 * Nothing is sorted. Each tier and host keeps the largest member that it has seen.
 */
#ifndef MARKFLUSH_FQ_VICTIM_H
#define MARKFLUSH_FQ_VICTIM_H

#include <markflush/fq/judge.h>

/* So many drops take a queue from no pressure to the most. */
#define MF_FQ_FLOOD_DROPS	32

/* A flow that has had all its turns would hold nothing if it had a queue of its own. */
static __always_inline u64 mf_fq_holding(const struct mf_fq_flow *flow)
{
	return flow->sparse ? 0 : min_t(u32, flow->backlog, flow->unserved);
}

/* The flow has a packet. */
static __always_inline void mf_fq_note_leader(struct mf_fq_flow *flow)
{
	struct mf_fq_host *host = flow->host;
	struct mf_fq_tier *tier = host->tier;

	if (host->leader != flow &&
	    (!host->leader || mf_fq_holding(flow) > mf_fq_holding(host->leader)))
		host->leader = flow;
	if (!tier->leader || host->len > tier->leader->len)
		tier->leader = host;
}

/* An arrival counts in the tiers of the mask @arriving. Some tier holds a packet. */
static __always_inline struct mf_fq_tier *mf_fq_victim_tier(struct mf_fq *fq, u32 arriving)
{
	struct mf_fq_tier *most = &fq->tiers[__ffs(fq->holding)];
	u32 floor = fq->len * fq->p.floor / MF_WHOLE;

	for (u32 tiers = fq->holding | arriving; tiers; tiers &= tiers - 1) {
		struct mf_fq_tier *tier = &fq->tiers[__ffs(tiers)];

		/* What has had its turn is queued only to keep the order, and does not count. */
		if (tier->unserved < tier->backlog &&
		    (u64)tier->len * tier->unserved <= (u64)floor * tier->backlog)
			continue;
		if (tier->len + !!(tier->bit & arriving) > floor)
			return tier;
		if (tier->len > most->len)
			most = tier;
	}
	return most;
}

/* The tier holds a packet. Its leaders may have shrunk since they were seen, so they are set
 * against those that have waited longest.
 */
static __always_inline struct mf_fq_flow *mf_fq_victim_in(struct mf_fq *fq, struct mf_fq_tier *tier)
{
	struct mf_fq_flow *oldest = mf_fq_flow_of(fq, tier->packets.next);
	struct mf_node *round;

	mf_fq_note_leader(oldest);
	round = &tier->leader->item.link;
	if (!mf_ring_is_empty(round) && mf_fq_first_flow(round)->len)
		mf_fq_note_leader(mf_fq_first_flow(round));
	return tier->leader->leader ?: oldest;
}

/* A fast flood fills the queue before any wait is long. So each packet that @flow loses this
 * way counts as a time for which it has ignored its signals.
 */
static inline void mf_fq_overflowed(struct mf_fq *fq, struct mf_fq_flow *flow)
{
	s64 time = MF_FQ_MAX_PRESSURE * fq->p.interval / MF_FQ_FLOOD_DROPS;
	s64 long_ago = -MF_FQ_REFUSE_AT_LAST * fq->p.interval;
	struct mf_fq_host *host = flow->host;

	mf_fq_press(fq, flow->queue, time);
	host->busy_since = max_t(s64, host->busy_since - time, long_ago);
	for (struct mf_fq_tier *tier = fq->tiers; tier < host->tier; tier++)
		tier->spare_at = max_t(s64, tier->spare_at - time, long_ago);
}

/* Take the packet that would be missed least, of which there is one. */
static noinline struct mf_node *mf_fq_remove_victim(struct mf_fq *fq)
{
	return mf_fq_remove(fq, mf_fq_last_entry(mf_fq_victim_in(fq, mf_fq_victim_tier(fq, 0))));
}

/* Returns whether there is room for an arrival of @value and the flow @id. The first victim
 * decides that, so nothing is dropped for a packet that does not stay.
 */
static noinline bool mf_fq_make_room(struct mf_fq *fq, u32 value, const struct mf_flow *id)
{
	u32 own = mf_fq_tier_of(fq, value);
	struct mf_fq_flow *victim;
	struct mf_fq_tier *tier;

	if (!fq->len)
		return false;
	tier = mf_fq_victim_tier(fq, BIT(own));
	if (!tier->len)
		return false;
	victim = mf_fq_victim_in(fq, tier);
	mf_fq_overflowed(fq, victim);
	if (victim->item.key == mf_fq_key_of(fq, id, own))
		return false;

	mf_drop(fq->buf, mf_fq_remove(fq, mf_fq_last_entry(victim)), MF_PUSHED_OUT);
	while (mf_over_memlimit(fq->buf) && fq->len)
		mf_drop(fq->buf, mf_fq_remove_victim(fq), MF_PUSHED_OUT);
	return !mf_over_memlimit(fq->buf);
}

#endif
