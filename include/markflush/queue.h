/* SPDX-License-Identifier: GPL-2.0 */
/* One queue of markflush, pgreedy or grq: the steps that a packet takes through
 * delay control and the policy. The module and the simulator both take them.
 *
 * The caller classifies packets, reads the clock and drives the link. After each
 * call it collects what was dropped, with mf_take_victims().
 */
#ifndef MARKFLUSH_QUEUE_H
#define MARKFLUSH_QUEUE_H

#include <markflush/delay/control.h>
#include <markflush/options/config.h>
#include <markflush/policies/policy.h>
#include <markflush/stats/score.h>

struct mf_queue {
	union mf_policy policy;
	struct mf_score score;		/* markflush only */
	struct mf_control *aqm;		/* NULL without a target */
	s64 aqm_since;
	s64 delay_since;		/* earlier arrivals may not have been timed */
	struct mf_config cfg;
};

/* What the caller knows of an arrival, apart from its control block. */
struct mf_arrival {
	s64 now;
	s64 deadline;		/* grq only */
	u32 value;
	u32 size;		/* bytes on the line */
	bool too_large;		/* for some limit of the caller's own */
};

/* The caller defines these two, as only it knows the link. They give the bytes
 * that a packet takes on the line, and the bytes for which the line has had time
 * since it last sent or was asked, or U64_MAX if nobody knows.
 */
static __always_inline u32 mf_link_size(struct mf_queue *q, struct mf_node *node);
static inline u64 mf_link_idle(struct mf_queue *q);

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
	if (kind == MF_GRQ)
		return (s64)mf_cb(node)->tag < now;
	return max_t(s64, mf_cb(node)->arrival, q->delay_since) + (s64)q->cfg.opt[TCA_MF_DELAY] <
	       now;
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

	while (buf->len && mf_queue_is_late(kind, q, mf_policy_head(kind, &q->policy), now)) {
		if (buf->len <= keep || buf->dropped >= budget)
			return true;
		mf_drop(buf, mf_policy_take_head(kind, &q->policy), MF_EXPIRED);
	}
	return false;
}

static __always_inline void mf_queue_score(struct mf_queue *q, const struct mf_arrival *a)
{
	if (!q->policy.buf.len && unlikely(q->score.pfifo.backlog > 0))
		mf_score_idle(&q->score, mf_link_idle(q));
	mf_score_arrive(&q->score, &q->policy.buf, mf_mark_is_expensive(&q->policy.mark, a->value),
			a->size);
}

static inline bool mf_queue_describe(const struct mf_queue *q, struct mf_node *node,
				     struct mf_controlled *p)
{
	*p = (struct mf_controlled){
		.arrival = mf_cb(node)->arrival, .len = mf_node_len(node),
		.tier = mf_cb(node)->tier, .flow = mf_node_flow(node),
	};
	return mf_cb(node)->arrival >= q->aqm_since;
}

static inline bool mf_queue_refuses(enum mf_kind kind, struct mf_queue *q, struct mf_node *node)
{
	struct mf_controlled p;

	mf_cb(node)->tier = mf_tier_of(kind, mf_cb(node)->value, q->cfg.opt[TCA_MF_CUTOFF]);
	if (!mf_queue_describe(q, node, &p))
		return false;
	if (mf_control_refuses(q->aqm, &p))
		return true;
	mf_control_hold(q->aqm, p.tier, p.len);
	return false;
}

/* The caller does this for each victim. */
static inline void mf_queue_release(struct mf_queue *q, struct mf_node *node)
{
	struct mf_controlled p;

	if (q->aqm && mf_cb(node)->tag != MF_REFUSED && mf_cb(node)->tag != MF_SIGNALLED &&
	    mf_queue_describe(q, node, &p))
		mf_control_release(q->aqm, p.tier, p.len);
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

	buf->memory += mf_node_memory(node);
	if (kind != MF_GRQ && q->aqm && mf_queue_refuses(kind, q, node)) {
		mf_drop(buf, node, MF_REFUSED);
		return false;
	}
	/* Nothing is pushed out for a packet that could not stay even if it were alone. */
	if (unlikely(a->too_large || mf_node_memory(node) > buf->memlimit)) {
		mf_drop(buf, node, MF_REJECTED);
		return false;
	}

	if (kind == MF_MARKFLUSH)
		return mf_mark_enqueue(&q->policy.mark, node, a->value);
	if (kind == MF_PGREEDY)
		return mf_pg_enqueue(&q->policy.pg, node, a->value);
	return mf_grq_enqueue(&q->policy.grq, node, a->value, a->deadline,
			      mf_queue_cost(q, a->size), a->now);
}

enum mf_verdict { MF_SEND, MF_MARK, MF_DROP };

static inline enum mf_verdict mf_queue_control(struct mf_queue *q, struct mf_node *node, s64 now)
{
	enum mf_verdict verdict = MF_SEND;
	struct mf_controlled p;

	if (!mf_queue_describe(q, node, &p))
		return MF_SEND;
	mf_control_release(q->aqm, p.tier, p.len);
	if (mf_control_watch(q->aqm, &p, now) && q->policy.buf.len) {
		mf_codel_advance(q->aqm, now);
		if (!q->cfg.opt[TCA_MF_ECN] || !mf_node_set_ce(node))
			return MF_DROP;
		verdict = MF_MARK;
	}
	mf_control_sent(q->aqm, &p);
	return verdict;
}

/* The queue is not empty, and so some packet is returned. */
static __always_inline struct mf_departure mf_queue_dequeue(enum mf_kind kind, struct mf_queue *q,
							    s64 now)
{
	struct mf_buffer *buf = &q->policy.buf;
	enum mf_verdict verdict = MF_SEND;
	bool expensive = false;
	struct mf_node *node;
	u32 size;

	for (;;) {
		if (kind == MF_MARKFLUSH) {
			expensive = mf_mark_prepare(&q->policy.mark);
			node = mf_mark_take(&q->policy.mark, expensive);
		} else {
			node = mf_policy_take_head(kind, &q->policy);
		}
		if (kind != MF_GRQ && q->aqm)
			verdict = mf_queue_control(q, node, now);
		if (likely(verdict != MF_DROP))
			break;
		mf_drop(buf, node, MF_SIGNALLED);
	}

	buf->memory -= mf_node_memory(node);
	size = mf_link_size(q, node);
	if (kind == MF_MARKFLUSH)
		mf_score_send(&q->score, expensive, size);
	return (struct mf_departure){ .node = node, .size = size, .marked = verdict == MF_MARK };
}

/* Evict towards the limits in @cfg, one budget's worth. Returns whether they are
 * met. Until then arrivals may replace packets, but not add to them.
 */
static inline bool mf_queue_shrink(enum mf_kind kind, struct mf_queue *q,
				   const struct mf_config *cfg)
{
	struct mf_buffer *buf = &q->policy.buf;

	while (buf->len > cfg->opt[TCA_MF_LIMIT] || buf->memory > cfg->opt[TCA_MF_MEMLIMIT]) {
		if (buf->dropped >= MF_SMALL_BUDGET) {
			buf->limit = buf->len;
			buf->memlimit = buf->memory;
			return false;
		}
		mf_drop(buf, mf_policy_evict(kind, &q->policy), MF_PUSHED_OUT);
	}
	return true;
}

static inline s64 mf_queue_recost(void *q, struct mf_node *node)
{
	return mf_queue_cost(q, mf_link_size(q, node));
}

/* The head stands in for the sizes of all that is queued. */
static inline void mf_queue_restart_score(struct mf_queue *q)
{
	struct mf_mark *mark = &q->policy.mark;

	mf_score_restart(&q->score, &mark->buf, mf_mark_expensive(mark),
			 mark->buf.len ? mf_link_size(q, mf_mark_head(mark)) : 1);
}

/* Put @cfg into force. The caller has shrunk the queue, grown the node pool and
 * set @q->aqm.
 */
static inline void mf_queue_configure(enum mf_kind kind, struct mf_queue *q,
				      const struct mf_config *cfg)
{
	bool target_toggled = !q->cfg.opt[TCA_MF_TARGET] != !cfg->opt[TCA_MF_TARGET];
	const u64 *opt = cfg->opt;
	u64 changed = 0;

	for (u32 attr = 1; attr < MF_SCALARS; attr++)
		if (q->cfg.opt[attr] != opt[attr])
			changed |= BIT_ULL(attr);
	q->cfg = *cfg;
	q->policy.buf.limit = opt[TCA_MF_LIMIT];
	q->policy.buf.memlimit = opt[TCA_MF_MEMLIMIT];

	if (kind == MF_MARKFLUSH) {
		mf_mark_configure(&q->policy.mark, opt[TCA_MF_LIMIT], opt[TCA_MF_R],
				  opt[TCA_MF_CUTOFF], opt[TCA_MF_EAGER]);
		/* The bound speaks of one setting of these at a time. */
		if (changed & (BIT(TCA_MF_LIMIT) | BIT(TCA_MF_ALPHA) | BIT(TCA_MF_R)) ||
		    target_toggled)
			mf_queue_restart_score(q);
	} else if (kind == MF_PGREEDY) {
		mf_pg_configure(&q->policy.pg, opt[TCA_MF_LIMIT], opt[TCA_MF_BETA],
				opt[TCA_MF_EAGER]);
	} else if (changed & (BIT(TCA_MF_DRAIN) | MF_FRAMING_OPTIONS)) {
		mf_plan_recost(&q->policy.grq.plan, MF_BUDGET, mf_queue_recost, q);
	}
}

/* Every packet becomes a victim, with no cause in its tag. */
static inline void mf_queue_purge(enum mf_kind kind, struct mf_queue *q)
{
	mf_policy_purge(kind, &q->policy);
	if (kind == MF_MARKFLUSH)
		mf_queue_restart_score(q);
	if (q->aqm)
		mf_control_reset(q->aqm);
}

static inline void mf_queue_read_score(const struct mf_queue *q, struct tc_mf_score_stats *out)
{
	out->alpha = q->cfg.opt[TCA_MF_ALPHA];
	out->r = q->cfg.opt[TCA_MF_R];
	out->queued.expensive = mf_mark_expensive(&q->policy.mark);
	out->queued.cheap = q->policy.buf.len - out->queued.expensive;
	mf_score_read(&q->score, out);
	if (q->aqm)
		out->flags |= TC_MF_SCORE_TARGET;
}

#endif
