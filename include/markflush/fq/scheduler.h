/* SPDX-License-Identifier: GPL-2.0 */
/* Whose turn it is. Tiers go by value, above a floor for each. Within a tier, sparse flows
 * come first, and then deficit round robin (Shreedhar and Varghese) over hosts and their flows.
 *
 * The scheduler never looks at a packet. It knows each flow's unserved bytes, which have had
 * no turn yet. For each queue, at all times:
 *
 *	the sum of its flows' unserved bytes = its backlog + what it is owed
 */
#ifndef MARKFLUSH_FQ_SCHEDULER_H
#define MARKFLUSH_FQ_SCHEDULER_H

#include <markflush/fq/queues.h>

/* In full-size packets: the depth of a floor's bucket and of a host's budget, and how far a
 * small sparse flow may overdraw the first.
 */
#define MF_FQ_DEPTH		8
#define MF_FQ_OVERDRAFT		2

/* Sparse flows get one part in this many of what their busy host is granted. */
#define MF_FQ_SPARSE_PARTS	4

/* A flow that drops keep emptying must not pass for sparse. After a drop it joins the round
 * this many times.
 */
#define MF_FQ_BARRED		7

struct mf_fq_turn {
	struct mf_fq_flow *flow;
	bool spare;			/* outside its tier's floor */
};

static __always_inline bool mf_fq_is_small(const struct mf_fq *fq, u32 size)
{
	return size < fq->p.full_size / 2;
}

static __always_inline bool mf_fq_is_overloaded(const struct mf_fq *fq,
						const struct mf_fq_queue *queue)
{
	return queue->pressure > 3 * fq->p.interval;
}

/* Whether the flow's idle host only paused for a signal that CoDel still remembers, while the
 * queue went on. If it came back as a new burst, its TCP would grow unchecked for an interval.
 */
static __always_inline bool mf_fq_resumes(const struct mf_fq *fq, const struct mf_fq_flow *flow,
					  s64 now)
{
	const struct mf_fq_queue *queue = flow->queue;

	return now < flow->host->paying_until + queue->codel.gaps &&
	       now - queue->judged < fq->p.target && !mf_fq_is_overloaded(fq, queue);
}

/* A flow becomes busy, with a packet of @size bytes. */
static __always_inline void mf_fq_wake(struct mf_fq *fq, struct mf_fq_flow *flow, u32 size, s64 now)
{
	struct mf_fq_host *host = flow->host;
	struct mf_fq_tier *tier = host->tier;

	if (!host->unserved) {
		bool absent = mf_ring_is_empty(&host->turn);

		if (!mf_fq_resumes(fq, flow, now))
			host->busy_since = now;
		if (absent)
			mf_ring_add(&tier->round, &host->turn);
		/* It has paid for its sparse flows, or there is nobody to pay. */
		if (absent || !tier->unserved) {
			host->deficit = (s32)fq->p.quantum;
			host->budget = MF_FQ_DEPTH * fq->p.full_size;
		}
		fq->busy |= tier->bit;
	}

	/* Large packets leave some of the budget, so that small ones still get in. */
	flow->sparse = !flow->barred && size <= host->budget / MF_FQ_SPARSE_PARTS;
	if (unlikely(flow->barred))
		flow->barred--;
	if (flow->sparse)
		host->budget -= size;
	/* In the round, going idle must not cancel what it took beyond its last quantum. */
	flow->deficit = (flow->sparse ? 0 : min_t(s32, flow->deficit, 0)) + (s32)fq->p.quantum;
	mf_ring_add(flow->sparse ? &tier->sparse : &host->item.link, &flow->item.link);
}

static __always_inline void mf_fq_add_unserved(struct mf_fq *fq, struct mf_fq_flow *flow, u32 size,
					       s64 now)
{
	if (!flow->unserved)
		mf_fq_wake(fq, flow, size, now);
	flow->unserved += size;
	flow->host->unserved += size;
	flow->host->tier->unserved += size;
	fq->unserved += size;
}

/* Take @size off the flow's unserved bytes. What it lacks, its queue is owed. */
static __always_inline void mf_fq_serve(struct mf_fq *fq, struct mf_fq_flow *flow, u32 size)
{
	struct mf_fq_tier *tier = flow->host->tier;
	u32 served = min_t(u32, size, flow->unserved);

	flow->queue->owed += size - served;
	flow->unserved -= served;
	flow->host->unserved -= served;
	tier->unserved -= served;
	fq->unserved -= served;
	if (flow->unserved || !served)
		return;

	flow->sparse = false;
	mf_ring_remove(&flow->item.link);
	if (!tier->unserved)
		fq->busy &= ~tier->bit;
	if (!flow->len) {
		mf_ring_remove(&flow->drained);
		mf_fq_flow_release(fq, flow);
	}
}

/* Take a packet, on no turn. */
static inline struct mf_node *mf_fq_remove(struct mf_fq *fq, struct mf_fq_entry *entry)
{
	struct mf_fq_flow *flow = mf_fq_flow_of(fq, entry->packet);

	flow->barred = MF_FQ_BARRED;
	mf_fq_serve(fq, flow, mf_cb(entry->packet)->size);
	return mf_fq_take(fq, flow, entry);
}

/* Free the place of the flow that has had no packet for longest. Its unserved bytes pay what
 * its queue is owed. Any more go to another flow of that queue, so no packet moves.
 */
static inline __cold void mf_fq_reclaim(struct mf_fq *fq, s64 now)
{
	struct mf_fq_flow *flow = container_of(fq->drained.next, struct mf_fq_flow, drained);
	struct mf_fq_queue *queue = flow->queue;
	u32 paid = min_t(u32, flow->unserved, queue->owed);

	queue->owed -= paid;
	if (paid < flow->unserved) {
		struct mf_fq_flow *heir = container_of(flow->drained.next, typeof(*heir), drained);

		if (heir->queue != queue)
			heir = mf_fq_flow_of(fq, mf_fq_head(queue)->packet);
		mf_fq_add_unserved(fq, heir, flow->unserved - paid, now);
	}
	mf_fq_serve(fq, flow, flow->unserved);
}

static __always_inline s32 mf_fq_spend(s32 deficit, u32 size)
{
	return max_t(s32, deficit - (s32)size, -(s32)MF_FQ_MAX_BYTES);
}

/* The flow, and with it its host, has used @size bytes of the link. */
static __always_inline void mf_fq_charge(struct mf_fq *fq, struct mf_fq_flow *flow, u32 size)
{
	struct mf_fq_host *host = flow->host;

	host->deficit = mf_fq_spend(host->deficit, size);
	host->budget = min_t(u32, host->budget + size / MF_FQ_SPARSE_PARTS,
			     MF_FQ_DEPTH * fq->p.full_size);
	flow->deficit = mf_fq_spend(flow->deficit, size);
	if (flow->sparse && flow->deficit <= 0) {
		flow->sparse = false;
		mf_ring_move(&host->item.link, &flow->item.link);
	}
}

/* What is in the tier's bucket. */
static __always_inline s64 mf_fq_tokens(const struct mf_fq *fq, const struct mf_fq_tier *tier)
{
	return (s64)(fq->floor_earned - tier->floor_used);
}

/* The tier is granted @size bytes, within its floor or as a @spare turn. */
static __always_inline void mf_fq_use_floor(struct mf_fq *fq, struct mf_fq_tier *tier, bool spare,
					    u32 size, s64 now)
{
	u64 depth = (u64)fq->p.full_size * MF_FQ_DEPTH * MF_WHOLE;

	/* A spare turn counts towards the floor, but the debts of several do not add up. Or a
	 * tier that has most of the link would still go ahead of dearer ones now and then.
	 */
	if (spare) {
		tier->spare_at = now;
		tier->floor_used = fq->floor_earned;
	} else if (mf_fq_tokens(fq, tier) > (s64)depth) {
		tier->floor_used = fq->floor_earned - depth;
	}
	tier->floor_used += (u64)size * MF_WHOLE;
	fq->floor_earned += (u64)size * fq->p.floor;
}

/* A turn is used for @size bytes. After it the flow may be idle. */
static __always_inline void mf_fq_grant(struct mf_fq *fq, struct mf_fq_turn turn, u32 size, s64 now)
{
	u32 granted = min_t(u32, size, turn.flow->unserved);

	mf_fq_use_floor(fq, turn.flow->host->tier, turn.spare, granted, now);
	mf_fq_charge(fq, turn.flow, granted);
	mf_fq_serve(fq, turn.flow, size);
}

/* The overdraft keeps a lookup in the DNS from waiting for its tier. */
static __always_inline bool mf_fq_is_under_floor(const struct mf_fq *fq,
						 const struct mf_fq_tier *tier)
{
	s64 tokens = mf_fq_tokens(fq, tier);

	return tokens > 0 || (!mf_ring_is_empty(&tier->sparse) &&
			      mf_fq_is_small(fq, mf_fq_first_flow(&tier->sparse)->unserved) &&
			      tokens > -(s64)fq->p.full_size * MF_FQ_OVERDRAFT * MF_WHOLE);
}

/* The dearest busy tier that is under its floor, or else the dearest busy one. */
static __always_inline struct mf_fq_tier *mf_fq_next_tier(struct mf_fq *fq, bool *spare)
{
	struct mf_fq_tier *tier;

	for (u32 tiers = fq->busy; tiers; tiers ^= tier->bit) {
		tier = &fq->tiers[__fls(tiers)];
		if (mf_fq_is_under_floor(fq, tier))
			return tier;
	}
	*spare = true;
	return &fq->tiers[__fls(fq->busy)];
}

/* In overload, what was sent too early is paid for at once. As one flow among very many, it
 * could hold up a shared queue for seconds.
 */
static __always_inline bool mf_fq_keeps_turn(const struct mf_fq *fq, const struct mf_fq_flow *flow)
{
	return flow->deficit > 0 || (!flow->len && mf_fq_is_overloaded(fq, flow->queue));
}

/* Some tier is busy. Gives no flow if that would take more than the @steps that are left. */
static __always_inline struct mf_fq_turn mf_fq_next_turn(struct mf_fq *fq, u32 *steps)
{
	struct mf_fq_turn turn = {};
	struct mf_fq_tier *tier = mf_fq_next_tier(fq, &turn.spare);

	if (!mf_ring_is_empty(&tier->sparse) && *steps) {
		--*steps;
		turn.flow = mf_fq_first_flow(&tier->sparse);
	}
	for (; !turn.flow && *steps; --*steps) {
		struct mf_fq_host *host = container_of(tier->round.next, struct mf_fq_host, turn);
		struct mf_fq_flow *flow = mf_fq_first_flow(&host->item.link);

		if (host->deficit <= 0) {
			host->deficit += (s32)fq->p.quantum;
			mf_ring_move(&tier->round, &host->turn);
		} else if (!host->unserved) {
			mf_ring_remove(&host->turn);
			mf_ring_init(&host->turn);
		} else if (mf_fq_keeps_turn(fq, flow)) {
			turn.flow = flow;
		} else {
			flow->deficit += (s32)fq->p.quantum;
			mf_ring_move(&host->item.link, &flow->item.link);
		}
	}
	return turn;
}

#endif
