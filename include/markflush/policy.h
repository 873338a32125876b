/* SPDX-License-Identifier: GPL-2.0 */
/* The three single-queue policies behind one interface, and the rule for late
 * packets that they share. Where @kind is a constant, the choice costs nothing.
 */
#ifndef MARKFLUSH_POLICY_H
#define MARKFLUSH_POLICY_H

#include <markflush/config.h>
#include <markflush/grq.h>
#include <markflush/markflush.h>
#include <markflush/pgreedy.h>

union mf_policy {
	struct mf_fill fill;
	struct mf_mark mark;
	struct mf_pg pg;
	struct mf_grq grq;
};

/* @p is zeroed, and stays where it is from now on. */
static inline void mf_policy_init(enum mf_kind kind, union mf_policy *p)
{
	if (kind == MF_MARKFLUSH)
		mf_mark_init(&p->mark);
	else if (kind == MF_PGREEDY)
		mf_pg_init(&p->pg);
	else if (kind == MF_GRQ)
		mf_grq_init(&p->grq);
}

/* NULL for the kinds that need none. */
static inline struct mf_spares *mf_policy_spares(enum mf_kind kind, union mf_policy *p)
{
	if (kind == MF_PGREEDY)
		return &p->pg.spares;
	return kind == MF_GRQ ? &p->grq.spares : NULL;
}

/* How many blocks the host must add to the spares before it sets @limit. */
static inline u32 mf_policy_blocks_lacking(enum mf_kind kind, const union mf_policy *p, u32 limit)
{
	if (kind == MF_MARKFLUSH)
		return 0;
	if (kind == MF_PGREEDY)
		return mf_spares_lacking(&p->pg.spares, mf_pg_forks(limit), sizeof(struct mf_fork));
	return mf_spares_lacking(&p->grq.spares, mf_grq_slots(limit), sizeof(struct mf_slot));
}

/* Go from the options @old to @opt. The host has evicted down to the new limit,
 * sets fill.room itself, and already answers for sizes and costs by @opt.
 */
static inline void mf_policy_configure(enum mf_kind kind, union mf_policy *p,
				       const struct mf_host *h, const u64 *old, const u64 *opt)
{
	u64 sizes = BIT_ULL(TCA_MF_OVERHEAD) | BIT_ULL(TCA_MF_MPU) | BIT_ULL(TCA_MF_FRAMING);
	u64 changed = 0;

	for (u32 attr = 1; attr < MF_SCALARS; attr++)
		if (old[attr] != opt[attr])
			changed |= BIT_ULL(attr);

	if (kind == MF_MARKFLUSH) {
		mf_mark_configure(&p->mark, opt[TCA_MF_LIMIT], opt[TCA_MF_R],
				  opt[TCA_MF_CUTOFF], opt[TCA_MF_EAGER]);
		/* The bound speaks of one setting of these at a time. */
		if (changed & (BIT(TCA_MF_LIMIT) | BIT(TCA_MF_ALPHA) | BIT(TCA_MF_R)) ||
		    !old[TCA_MF_TARGET] != !opt[TCA_MF_TARGET])
			mf_mark_restart_score(&p->mark, h);
	} else if (kind == MF_PGREEDY) {
		mf_pg_configure(&p->pg, opt[TCA_MF_LIMIT], opt[TCA_MF_BETA], opt[TCA_MF_EAGER]);
	} else if (changed & (BIT(TCA_MF_DRAIN) | sizes)) {
		mf_plan_recost(&p->grq.plan, h, MF_BUDGET);
	}
}

/* Returns whether the arrival is still queued. Only grq reads the two times. */
static __always_inline bool mf_policy_arrive(enum mf_kind kind, union mf_policy *p,
					     struct mf_host *h, struct mf_node *node,
					     u32 value, s64 deadline, s64 now)
{
	if (kind == MF_MARKFLUSH)
		return mf_mark_arrive(&p->mark, h, node, value);
	if (kind == MF_PGREEDY)
		return mf_pg_arrive(&p->pg, h, node, value);
	return mf_grq_arrive(&p->grq, h, node, value, deadline, now);
}

/* Drop an arrival that the policy never sees, though its rivals do. Returns false. */
static __always_inline bool mf_policy_refuse(enum mf_kind kind, union mf_policy *p,
					     struct mf_host *h, struct mf_node *node,
					     u32 value, enum mf_cause cause)
{
	if (kind == MF_MARKFLUSH) {
		mf_score_arrive(&p->mark.score, &p->fill, mf_mark_is_expensive(&p->mark, value),
				mf_host_size(h, node));
		mf_mark_note_empty(&p->mark);
	}
	mf_host_drop(h, node, cause);
	return false;
}

/* Whether mf_policy_catch_up() has anything to do. It comes before each arrival. */
static __always_inline bool mf_policy_is_behind(enum mf_kind kind, const union mf_policy *p)
{
	return kind == MF_MARKFLUSH && p->mark.score.behind;
}

static __always_inline void mf_policy_catch_up(enum mf_kind kind, union mf_policy *p,
					       struct mf_host *h)
{
	if (unlikely(mf_policy_is_behind(kind, p)))
		mf_score_catch_up(&p->mark.score, !p->fill.len, p->fill.len ? 0 : mf_host_idle(h));
}

/* From here to mf_policy_expire() the queue is not empty. A departure is a flush,
 * a take and, if the packet is sent, a note of that. Between them they pass on
 * whether markflush's head is expensive.
 */
static __always_inline bool mf_policy_flush(enum mf_kind kind, union mf_policy *p,
					    struct mf_host *h)
{
	return kind == MF_MARKFLUSH && mf_mark_prepare(&p->mark, h);
}

static __always_inline struct mf_node *mf_policy_take(enum mf_kind kind, union mf_policy *p,
						      bool expensive)
{
	if (kind == MF_MARKFLUSH)
		return mf_mark_take(&p->mark, expensive);
	return kind == MF_PGREEDY ? mf_pg_take_head(&p->pg) : mf_grq_take_end(&p->grq, true);
}

static __always_inline struct mf_node *mf_policy_sent(enum mf_kind kind, union mf_policy *p,
						      const struct mf_host *h,
						      struct mf_node *node, bool expensive)
{
	if (kind == MF_MARKFLUSH) {
		mf_score_send(&p->mark.score, expensive, mf_host_size(h, node));
		mf_mark_note_empty(&p->mark);
	}
	return node;
}

static __always_inline struct mf_node *mf_policy_take_head(enum mf_kind kind, union mf_policy *p)
{
	if (kind == MF_MARKFLUSH)
		return mf_mark_discard(&p->mark, mf_mark_head_is_expensive(&p->mark));
	return mf_policy_take(kind, p, false);
}

static __always_inline bool mf_policy_is_calm(enum mf_kind kind, union mf_policy *p)
{
	return kind != MF_MARKFLUSH || mf_mark_is_calm(&p->mark);
}

/* A departure from a calm queue, which flushes nothing, with no controller. */
static __always_inline struct mf_node *mf_policy_send_head(enum mf_kind kind, union mf_policy *p,
							   const struct mf_host *h)
{
	bool expensive = kind == MF_MARKFLUSH && mf_mark_head_is_expensive(&p->mark);

	return mf_policy_sent(kind, p, h, mf_policy_take(kind, p, expensive), expensive);
}

/* Take the packet that the policy would miss least. */
static inline struct mf_node *mf_policy_evict(enum mf_kind kind, union mf_policy *p)
{
	if (kind == MF_MARKFLUSH)
		return mf_mark_evict(&p->mark);
	return kind == MF_PGREEDY ? mf_pg_evict(&p->pg) : mf_grq_take_end(&p->grq, false);
}

static __always_inline bool mf_policy_head_is_late(enum mf_kind kind, union mf_policy *p,
						   const struct mf_host *h, s64 now)
{
	if (kind == MF_GRQ)
		return mf_grq_head_is_late(&p->grq, now);
	return mf_host_overdue(h, kind == MF_PGREEDY ? mf_pg_head(&p->pg) : mf_mark_head(&p->mark));
}

/* Drop late packets from the head, but for the last @keep. Returns whether the
 * head is late all the same. For grq, and for the others with a `delay`, this
 * comes before each departure; for those others, before each arrival too.
 */
static __always_inline bool mf_policy_expire(enum mf_kind kind, union mf_policy *p,
					     struct mf_host *h, s64 now, u32 keep)
{
	u32 budget = kind == MF_MARKFLUSH ? MF_BUDGET : MF_SMALL_BUDGET;

	while (p->fill.len && mf_policy_head_is_late(kind, p, h, now)) {
		if (p->fill.len <= keep || mf_host_dropped(h) >= budget)
			return true;
		mf_host_drop(h, mf_policy_take_head(kind, p), MF_EXPIRED);
	}
	return false;
}

static inline void mf_policy_purge(enum mf_kind kind, union mf_policy *p, struct mf_host *h)
{
	if (kind == MF_MARKFLUSH)
		mf_mark_purge(&p->mark, h);
	else if (kind == MF_PGREEDY)
		mf_pg_purge(&p->pg, h);
	else
		mf_grq_purge(&p->grq, h);
}

#endif
