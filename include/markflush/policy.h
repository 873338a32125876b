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
 * sets fill.room itself, and already answers mf_host_cost() by the new drain.
 */
static inline void mf_policy_configure(enum mf_kind kind, union mf_policy *p,
				       const struct mf_host *h, const u64 *old, const u64 *opt)
{
	u64 changed = 0;

	for (u32 attr = 1; attr < MF_SCALARS; attr++)
		if (old[attr] != opt[attr])
			changed |= BIT_ULL(attr);

	if (kind == MF_MARKFLUSH) {
		mf_mark_configure(&p->mark, opt[TCA_MF_LIMIT], opt[TCA_MF_R],
				  opt[TCA_MF_CUTOFF], opt[TCA_MF_EAGER]);
		/* The bound speaks of one setting of these at a time. */
		if (changed & (BIT(TCA_MF_LIMIT) | BIT(TCA_MF_ALPHA) | BIT(TCA_MF_R)))
			mf_mark_restart_score(&p->mark);
	} else if (kind == MF_PGREEDY) {
		mf_pg_configure(&p->pg, opt[TCA_MF_LIMIT], opt[TCA_MF_BETA], opt[TCA_MF_EAGER]);
	} else if (changed & (BIT(TCA_MF_DRAIN) | BIT(TCA_MF_OVERHEAD))) {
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

/* In the next four the queue is not empty. */
static __always_inline struct mf_node *mf_policy_take_head(enum mf_kind kind, union mf_policy *p)
{
	if (kind == MF_MARKFLUSH)
		return mf_mark_take_head(&p->mark);
	return kind == MF_PGREEDY ? mf_pg_take_head(&p->pg) : mf_grq_take_head(&p->grq);
}

static __always_inline struct mf_node *mf_policy_depart(enum mf_kind kind, union mf_policy *p,
							struct mf_host *h)
{
	return kind == MF_MARKFLUSH ? mf_mark_depart(&p->mark, h) : mf_policy_take_head(kind, p);
}

/* Take the packet that the policy would miss least. */
static inline struct mf_node *mf_policy_evict(enum mf_kind kind, union mf_policy *p)
{
	if (kind == MF_MARKFLUSH)
		return mf_mark_evict(&p->mark);
	return kind == MF_PGREEDY ? mf_pg_evict(&p->pg) : mf_grq_evict(&p->grq);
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
