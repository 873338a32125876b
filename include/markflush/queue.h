/* SPDX-License-Identifier: GPL-2.0 */
/* One queue of markflush, pgreedy or grq: the steps that a packet takes through
 * delay control and the policy. The module and the simulator both take them.
 *
 * The caller classifies packets, reads the clock and drives the link. After each
 * call it collects what was dropped, with mf_take_victims().
 */
#ifndef MARKFLUSH_QUEUE_H
#define MARKFLUSH_QUEUE_H

#include <markflush/delay/hosts.h>
#include <markflush/queue_state.h>

/* The ns that grq plans for @size bytes. */
static inline s64 mf_queue_cost(const struct mf_queue *q, u32 size)
{
	u64 ns = div64_u64((u64)size * NSEC_PER_SEC, q->cfg.opt[TCA_MF_DRAIN]);

	return (s64)min_t(u64, ns, BIT_ULL(MF_COST_BITS) - 1);
}

/* Whether packets can be late. */
static __always_inline bool mf_queue_expires(enum mf_kind kind, const struct mf_queue *q)
{
	return kind == MF_GRQ || q->cfg.opt[TCA_MF_DELAY];
}

static __always_inline bool mf_queue_is_late(enum mf_kind kind, const struct mf_queue *q,
					     struct mf_node *node, s64 now)
{
	s64 earliest = now - (s64)q->cfg.opt[TCA_MF_DELAY];

	if (kind == MF_GRQ)
		return (s64)mf_cb(node)->tag < now;
	return unlikely(mf_cb(node)->arrival < earliest) && q->timed_since < earliest;
}

/* Drop late packets from the head, but for the last @keep. Returns whether the
 * head is late all the same. Where packets can be late, the caller does this
 * before each dequeue.
 */
static __always_inline bool mf_queue_expire(enum mf_kind kind, struct mf_queue *q, s64 now,
					    u32 keep)
{
	u32 budget = kind == MF_MARKFLUSH ? MF_BUDGET : MF_SMALL_BUDGET;
	struct mf_buffer *buf = &q->policy.buf;

	while (mf_queue_len(kind, q)) {
		bool express = kind != MF_GRQ && q->express.len;

		if (!mf_queue_is_late(kind, q, express ? q->express.fifo.next :
						 mf_policy_head(kind, &q->policy), now))
			break;
		if (mf_queue_len(kind, q) <= keep || buf->dropped >= budget)
			return true;
		mf_drop(buf, express ? mf_express_take(&q->express) :
				       mf_policy_take_head(kind, &q->policy), MF_EXPIRED);
	}
	return false;
}

static __always_inline void mf_queue_score(struct mf_queue *q, const struct mf_arrival *a)
{
	if (!mf_queue_len(MF_MARKFLUSH, q) && unlikely(q->score.pfifo.backlog > 0))
		mf_score_idle(&q->score, mf_link_idle(q));
	mf_score_arrive(&q->score, &q->policy.buf, mf_mark_is_expensive(&q->policy.mark, a->value),
			a->size);
}

enum mf_place { MF_IN_FIFO, MF_IN_EXPRESS, MF_NOWHERE };

/* With a target: where an arrival goes. If nowhere, it is among the victims. Out of line, or
 * it would take registers from the packets that skip it.
 */
static noinline enum mf_place mf_queue_place(enum mf_kind kind, struct mf_queue *q,
					     struct mf_node *node, u32 size)
{
	bool source = q->cfg.opt[TCA_MF_FLOW_MODE] == TC_MF_FLOW_DUAL_SRC;
	struct mf_group *hosts = q->aqm->counts.hosts;
	struct mf_sender sender;

	mf_cb(node)->host = hosts ? mf_host_find(hosts, source ? q->flow.src : q->flow.dst,
						 mf_tier_of(q->aqm, node)) : 0;
	if (!q->policy.buf.len || mf_cb(node)->value < q->aqm->lowest)
		q->aqm->lowest = mf_cb(node)->value;
	/* Nothing is refused before the queue is half full. */
	if (!q->express.stamps && !mf_is_filled_to(&q->policy.buf, 16))
		return MF_IN_FIFO;

	sender = mf_sender_of(q->aqm, node, size, mf_cb(node)->arrival);
	if (q->express.stamps &&
	    mf_express_enqueue(&q->express, q->aqm, kind, &q->policy, node, &sender, q->flow))
		return MF_IN_EXPRESS;
	if (!mf_aqm_admits(q->aqm, kind, &q->policy, &sender)) {
		mf_drop(&q->policy.buf, node, MF_REFUSED);
		return MF_NOWHERE;
	}
	if (q->express.stamps)
		mf_express_stamp(q->express.stamps, q->flow.hash, mf_cb(node)->arrival);
	return MF_IN_FIFO;
}

static __always_inline u32 mf_queue_exempt(const struct mf_queue *q)
{
	return q->aqm ? mf_aqm_exempt(q->aqm) : 0;
}

static __always_inline bool mf_queue_admit(enum mf_kind kind, struct mf_queue *q,
					   struct mf_node *node, const struct mf_arrival *a)
{
	if (kind == MF_MARKFLUSH)
		return mf_mark_enqueue(&q->policy.mark, node, a->value);
	if (kind == MF_GRQ)
		return mf_grq_enqueue(&q->policy.grq, node, a->value, a->deadline,
				      mf_queue_cost(q, a->size), a->now);
	return mf_pg_enqueue(&q->policy.pg, node, a->value);
}

/* Returns whether the arrival is queued. If not, it is among the victims. */
static __always_inline bool mf_queue_enqueue(enum mf_kind kind, struct mf_queue *q,
					     struct mf_node *node, const struct mf_arrival *a)
{
	struct mf_buffer *buf = &q->policy.buf;

	mf_cb(node)->arrival = a->now;
	mf_cb(node)->value = a->value;

	/* Behind a stalled link, stale packets must not keep fresh ones out. */
	if (kind != MF_GRQ && unlikely(q->cfg.opt[TCA_MF_DELAY]))
		mf_queue_expire(kind, q, a->now, 0);
	if (kind == MF_MARKFLUSH)
		mf_queue_score(q, a);

	mf_hold(buf, node);
	/* Nothing is pushed out for a packet that could not stay even if it were alone. */
	if (unlikely(mf_node_memory(node) > buf->memlimit || mf_backlog_too_large(buf->backlog))) {
		mf_drop(buf, node, MF_REJECTED);
		return false;
	}
	if (kind != MF_GRQ && q->aqm) {
		enum mf_place place = mf_queue_place(kind, q, node, a->size);

		if (place != MF_IN_FIFO)
			return place == MF_IN_EXPRESS;
	}
	if (kind == MF_PGREEDY && mf_pg_may_preempt(&q->policy.pg, a->value))
		mf_pg_preempt(&q->policy.pg, a->value, mf_queue_exempt(q));
	return mf_queue_admit(kind, q, node, a);
}

/* Take the head, after any flush. @expensive is set to its class in markflush. */
static __always_inline struct mf_node *mf_queue_take(enum mf_kind kind, struct mf_queue *q,
						     bool *expensive)
{
	struct mf_mark *mark = &q->policy.mark;

	if (kind != MF_MARKFLUSH)
		return mf_policy_take_head(kind, &q->policy);
	*expensive = mf_mark_head_is_expensive(mark);
	if (!*expensive && unlikely(mf_mark_flush_due(mark))) {
		mf_mark_flush(mark, mf_queue_exempt(q));
		*expensive = mf_mark_head_is_expensive(mark);
	}
	return mf_mark_take(mark, *expensive);
}

/* With a target: whether a packet from the FIFO is sent. If not, it is among the victims. */
static noinline bool mf_queue_judge(struct mf_queue *q, struct mf_node *node, u32 size, s64 now)
{
	struct mf_sender sender = mf_sender_of(q->aqm, node, size, now);
	s64 wait = now - max_t(s64, mf_cb(node)->arrival, q->timed_since);
	struct mf_buffer *buf = &q->policy.buf;
	enum mf_cause cause;

	cause = mf_aqm_judge(q->aqm, &sender, wait, buf->backlog - mf_node_len(node), now);
	if (unlikely(cause != MF_ADMITTED) && buf->dropped < MF_SMALL_BUDGET &&
	    !(cause == MF_SIGNALLED && q->cfg.opt[TCA_MF_ECN] && mf_link_mark(q, node))) {
		mf_drop(buf, node, cause);
		q->charge += q->aqm->ingress.on ? size : 0;
		return false;
	}
	mf_counts_add(&q->aqm->counts, &sender);
	mf_express_credit(&q->express, node);
	return true;
}

/* The queue is not empty, and so some packet is returned. */
static __always_inline struct mf_departure mf_queue_dequeue(enum mf_kind kind, struct mf_queue *q,
							    s64 now)
{
	bool expensive = false;
	struct mf_departure out;

	if (kind != MF_GRQ && unlikely(q->express.len)) {
		out.node = mf_express_take(&q->express);
		out.size = mf_link_size(q, out.node);
		q->express.sent++;
		expensive = kind == MF_MARKFLUSH &&
			    mf_mark_is_expensive(&q->policy.mark, mf_cb(out.node)->value);
	} else {
		do {
			out.node = mf_queue_take(kind, q, &expensive);
			out.size = mf_link_size(q, out.node);
		} while (kind != MF_GRQ && q->aqm && !mf_queue_judge(q, out.node, out.size, now));
	}

	mf_release(&q->policy.buf, out.node);
	if (kind == MF_MARKFLUSH)
		mf_score_send(&q->score, expensive, out.size);
	return out;
}

static inline void mf_queue_read_score(const struct mf_queue *q, struct tc_mf_score_stats *out)
{
	out->alpha = q->cfg.opt[TCA_MF_ALPHA];
	out->r = q->cfg.opt[TCA_MF_R];
	out->queued.expensive = mf_mark_expensive(&q->policy.mark);
	for (struct mf_node *node = q->express.fifo.next; node; node = node->next)
		out->queued.expensive += mf_mark_is_expensive(&q->policy.mark, mf_cb(node)->value);
	out->queued.cheap = mf_queue_len(MF_MARKFLUSH, q) - out->queued.expensive;
	mf_score_read(&q->score, out);
	if (q->aqm)
		out->flags |= TC_MF_SCORE_TARGET;
}

#endif
