/* SPDX-License-Identifier: GPL-2.0 */
/* The fair scheduler behind `target`. It decides who gets the link, and so what is dropped.
 * The order in which packets leave is a separate matter, which the queues keep.
 *
 * Enqueue finds the packet's flow, which belongs to one queue, and adds to the flow's
 * unserved bytes. Dequeue gives some flow a turn, and the turn sends the head of that flow's
 * queue, whichever flow the head belongs to. With one flow in each queue, this is ordinary
 * flow queueing. In a shared queue, such as a tunnel's, a flow's unserved bytes are what it
 * would have waiting in a queue of its own, and the head is judged by those.
 */
#ifndef MARKFLUSH_FQ_H
#define MARKFLUSH_FQ_H

#include <markflush/fq/ack_filter.h>
#include <markflush/fq/replay_window.h>
#include <markflush/fq/victim.h>

/* Queue a packet for which there is room, and which has its size. */
static noinline void mf_fq_insert(struct mf_fq *fq, struct mf_node *packet,
				  const struct mf_flow *id)
{
	u32 tier = mf_fq_tier_of(fq, mf_cb(packet)->value), size = mf_cb(packet)->size;
	u64 key = mf_fq_key_of(fq, id, tier);
	s64 now = mf_cb(packet)->arrival;
	struct mf_fq_flow *flow;

	flow = mf_table_find(&fq->flows, key);
	if (!flow) {
		if (unlikely(mf_table_is_full(&fq->flows)))
			mf_fq_reclaim(fq, now);
		flow = mf_table_add(&fq->flows, key, sizeof(*flow));
	}
	if (!flow->len && !flow->unserved)
		mf_fq_flow_use(fq, flow, id->hash, mf_fq_address_of(fq, id), tier);
	mf_fq_append(fq, flow, packet);
	mf_fq_add_unserved(fq, flow, size, now);
	mf_fq_note_leader(flow);
	if (fq->p.ack_filter)
		mf_fq_filter_acks(fq, flow->queue);
}

static __always_inline struct mf_node *mf_fq_take_lone(struct mf_fq *fq)
{
	struct mf_node *packet = fq->lone;

	fq->lone = NULL;
	fq->len = 0;
	return packet;
}

/* Returns whether the arrival is queued. If not, it is among the victims.
 *
 * Most packets find the scheduler empty, and leave before another comes. As there is nothing
 * to decide for such a one, it joins its queue only when it gets company. Only the ACK
 * filter must see every packet.
 */
static __always_inline bool mf_fq_enqueue(struct mf_fq *fq, struct mf_node *packet, u32 size,
					  struct mf_flow *id)
{
	if (unlikely(id->datagram))
		mf_fragments_match(&fq->fragments, id);
	/* Once the link has been idle, nobody has had more than a fair share. */
	for (u32 steps = MF_SMALL_BUDGET; !fq->len && unlikely(fq->busy) && steps; steps--)
		mf_fq_reclaim(fq, mf_cb(packet)->arrival);
	if (fq->lone)
		mf_fq_insert(fq, mf_fq_take_lone(fq), &fq->lone_flow);
	if (unlikely(size > MF_FQ_MAX_BYTES - fq->unserved) ||
	    ((fq->len >= fq->p.limit || mf_over_memlimit(fq->buf)) &&
	     !mf_fq_make_room(fq, mf_cb(packet)->value, id))) {
		mf_drop(fq->buf, packet, MF_REJECTED);
		return false;
	}

	mf_cb(packet)->size = size;
	if (fq->len || fq->p.ack_filter) {
		mf_fq_insert(fq, packet, id);
	} else {
		fq->lone = packet;
		fq->lone_flow = *id;
		fq->len = 1;
	}
	return true;
}

/* In these three, the scheduler holds a packet. */
static inline struct mf_node *mf_fq_oldest(const struct mf_fq *fq)
{
	return fq->lone ?: mf_fq_oldest_entry(fq)->packet;
}

static inline struct mf_node *mf_fq_take_oldest(struct mf_fq *fq)
{
	return fq->lone ? mf_fq_take_lone(fq) : mf_fq_remove(fq, mf_fq_oldest_entry(fq));
}

static inline struct mf_node *mf_fq_evict(struct mf_fq *fq)
{
	return fq->lone ? mf_fq_take_lone(fq) : mf_fq_remove_victim(fq);
}

/* Returns whether the head, of @flow, leaves. If not, it is among the victims. */
static __always_inline bool mf_fq_passes(struct mf_fq *fq, struct mf_fq_flow *flow,
					 struct mf_departure *out, s64 now)
{
	enum mf_cause cause = mf_fq_judge(fq, flow, out->node, now);

	/* A parent that counts a backlog must get a packet. */
	if (likely(cause == MF_ADMITTED) || fq->len == 1 || fq->buf->dropped >= MF_SMALL_BUDGET)
		return true;
	out->marked = cause == MF_SIGNALLED && fq->p.ecn && mf_node_mark(out->node);
	flow->queue->marked = out->marked;
	if (out->marked)
		return true;

	if (fq->p.ingress) {
		mf_fq_charge(fq, flow, out->size);
		fq->wasted += out->size;
	}
	mf_drop(fq->buf, mf_fq_remove(fq, mf_fq_first_entry(flow)), cause);
	return false;
}

/* The turn pays some of what its queue is owed, in place of sending. */
static __always_inline void mf_fq_pay(struct mf_fq *fq, struct mf_fq_turn turn, s64 now)
{
	struct mf_fq_queue *queue = turn.flow->queue;
	u32 paid = min_t(u32, turn.flow->unserved, fq->p.full_size);

	paid = min_t(u32, paid, queue->owed);
	queue->owed -= paid;
	mf_fq_grant(fq, turn, paid, now);
}

/* A light flow need not be sparse, as a call ceases to be so when a few of its packets wait. */
static __always_inline bool mf_fq_may_overtake(const struct mf_fq *fq,
					       const struct mf_fq_flow *flow)
{
	return fq->p.replay_window && flow->len &&
	       mf_fq_first_entry(flow) != mf_fq_head(flow->queue) &&
	       (flow->sparse || flow->unserved <= fq->p.full_size);
}

static noinline struct mf_departure mf_fq_take_turns(struct mf_fq *fq, s64 now)
{
	struct mf_departure out = {};
	u32 steps = MF_BUDGET;

	for (;;) {
		struct mf_fq_turn turn = mf_fq_next_turn(fq, &steps);
		enum mf_overtaking overtaking = MF_STAYS_BEHIND;
		struct mf_fq_flow *owner = turn.flow;
		struct mf_fq_queue *queue;

		if (unlikely(!turn.flow))
			break;
		queue = turn.flow->queue;
		if (unlikely(mf_fq_may_overtake(fq, turn.flow)))
			overtaking = mf_fq_overtaking(fq, turn.flow, &steps);
		if (queue->owed && overtaking == MF_STAYS_BEHIND) {
			mf_fq_pay(fq, turn, now);
			continue;
		}

		if (overtaking != MF_OVERTAKES)
			owner = mf_fq_flow_of(fq, mf_fq_head(queue)->packet);
		out.node = mf_fq_first_entry(owner)->packet;
		out.size = mf_cb(out.node)->size;
		if (overtaking != MF_OVERTAKES && !mf_fq_passes(fq, owner, &out, now))
			continue;
		out.sparse = turn.flow->sparse && fq->p.order && overtaking != MF_TOO_FAR_BACK;
		if (mf_fq_sends_as_owed(turn.flow, overtaking, out.size))
			queue->owed += out.size;
		else
			mf_fq_grant(fq, turn, out.size, now);
		mf_fq_take(fq, owner, mf_fq_first_entry(owner));
		return out;
	}
	/* The rounds go on from here at the next call. */
	out.node = mf_fq_take_oldest(fq);
	out.size = mf_cb(out.node)->size;
	return out;
}

/* The scheduler holds a packet, and so one is returned. */
static __always_inline struct mf_departure mf_fq_dequeue(struct mf_fq *fq, s64 now)
{
	struct mf_departure out = { .sparse = fq->p.order };
	struct mf_fq_tier *tier;

	if (!fq->lone)
		return mf_fq_take_turns(fq, now);
	out.node = mf_fq_take_lone(fq);
	out.size = mf_cb(out.node)->size;
	/* A tier whose packets all come alone must not seem to be down to its floor. */
	tier = &fq->tiers[mf_fq_tier_of(fq, mf_cb(out.node)->value)];
	mf_fq_use_floor(fq, tier, mf_fq_tokens(fq, tier) <= 0, out.size, now);
	return out;
}

#endif
