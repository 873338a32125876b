/* SPDX-License-Identifier: GPL-2.0 */
/* Changing and resetting a queue. For a change the caller allocates what is lacking,
 * calls mf_queue_shrink() until that is done, and then mf_queue_configure().
 */
#ifndef MARKFLUSH_QUEUE_CONFIG_H
#define MARKFLUSH_QUEUE_CONFIG_H

#include <markflush/queue.h>

/* @q is zeroed, and stays where it is from now on. */
static inline void mf_queue_init(enum mf_kind kind, struct mf_queue *q)
{
	mf_config_init(&q->cfg, kind);
	mf_policy_init(kind, &q->policy);
	mf_fifo_init(&q->express.fifo);
}

/* The bytes of @part that the options @opt need. */
static inline size_t mf_part_size(u32 part, const u64 *opt)
{
	switch (part) {
	case MF_PART_AQM:
		return opt[TCA_MF_TARGET] ? sizeof(struct mf_aqm) : 0;
	case MF_PART_FLOWS:
		return opt[TCA_MF_TARGET] ? MF_FLOW_ENTRIES * sizeof(u32) : 0;
	case MF_PART_HOSTS:
		return opt[TCA_MF_FLOW_MODE] ? sizeof(struct mf_group) << MF_HOST_BITS : 0;
	default:
		return opt[TCA_MF_ORDER] ? MF_FLOW_ENTRIES * sizeof(u32) : 0;
	}
}

static inline size_t mf_part_lacking(const struct mf_queue *q, u32 part, const u64 *opt)
{
	return q->parts[part] ? 0 : mf_part_size(part, opt);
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
			buf->limit = max_t(u32, buf->len, 1);
			buf->memlimit = buf->memory;
			return false;
		}
		mf_drop(buf, buf->len ? mf_policy_evict(kind, &q->policy) :
					mf_express_take(&q->express), MF_PUSHED_OUT);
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

/* The express queue outlasts its option, and is served first until it is empty. */
static inline void mf_queue_configure_aqm(struct mf_queue *q, u64 changed,
					  const struct mf_link *link, s64 now)
{
	bool fresh = !q->aqm;

	if (!q->express.stamps)
		q->express.since = now;
	q->express.stamps = q->parts[MF_PART_STAMPS];
	q->aqm = q->parts[MF_PART_AQM];
	if (!q->aqm)
		return;
	q->aqm->counts.flows = q->parts[MF_PART_FLOWS];
	q->aqm->counts.hosts = q->parts[MF_PART_HOSTS];
	if (fresh)
		mf_aqm_reset(q->aqm, now);
	else if (changed & BIT_ULL(TCA_MF_FLOW_MODE))
		mf_counts_decay(&q->aqm->counts, 31);
	mf_aqm_configure(q->aqm, q->cfg.opt, link, now);
}

/* Put @cfg into force. @parts has the lacking ones, zeroed. They are exchanged for
 * those that are no longer needed, which the caller frees.
 */
static inline void mf_queue_configure(enum mf_kind kind, struct mf_queue *q,
				      const struct mf_config *cfg, const struct mf_link *link,
				      void **parts, s64 now)
{
	bool target_toggled = !q->cfg.opt[TCA_MF_TARGET] != !cfg->opt[TCA_MF_TARGET];
	const u64 *opt = cfg->opt;
	u64 changed = 0;

	for (u32 attr = 1; attr < MF_SCALARS; attr++)
		if (q->cfg.opt[attr] != opt[attr])
			changed |= BIT_ULL(attr);
	for (u32 part = 0; part < MF_PARTS; part++) {
		void *old = q->parts[part];

		if (!old != !mf_part_size(part, opt)) {
			q->parts[part] = parts[part];
			parts[part] = old;
		}
	}
	q->cfg = *cfg;
	mf_queue_configure_aqm(q, changed, link, now);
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
static inline void mf_queue_purge(enum mf_kind kind, struct mf_queue *q, s64 now)
{
	mf_express_purge(&q->express, &q->policy.buf);
	mf_policy_purge(kind, &q->policy);
	if (kind == MF_MARKFLUSH)
		mf_queue_restart_score(q);
	if (q->aqm)
		mf_aqm_reset(q->aqm, now);
}

#endif
