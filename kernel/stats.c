// SPDX-License-Identifier: GPL-2.0
/* How the counters reach `tc -s qdisc` and `tc -s class`. */
#include "classify.h"

/* A notification about the qdisc has to fit one page, options and all. The
 * classes come in a message each, and so show every row.
 */
#define MF_ROWS_DUMPED	(MF_ROW_FIRST + 24)

static int mf_put_row(struct sk_buff *skb, const struct mf_queue *q,
		      const struct tc_mf_value_stats *st)
{
	size_t len = q->target ? sizeof(*st) : offsetof(struct tc_mf_value_stats, signalled);

	return nla_put(skb, TCA_MF_STATS_VALUE, len, st);
}

static void mf_row_add(struct tc_mf_value_stats *sum, struct tc_mf_value_stats st)
{
	sum->backlog += st.backlog;
	sum->offered += st.offered;
	sum->sent += st.sent;
	sum->rejected += st.rejected;
	sum->pushed_out += st.pushed_out;
	sum->flushed += st.flushed;
	sum->expired += st.expired;
	sum->purged += st.purged;
	sum->signalled += st.signalled;
	sum->refused += st.refused;
	sum->marked += st.marked;
}

static int mf_put_rows(struct sk_buff *skb, struct Qdisc *sch)
{
	const struct mf_queue *q = qdisc_priv(sch);

	for (u32 row = 0; row < min_t(u32, q->counts.used, MF_ROWS_DUMPED); row++) {
		struct tc_mf_value_stats st = mf_row_read(sch, row);

		if (row == MF_ROW_OTHER)
			for (u32 rest = MF_ROWS_DUMPED; rest < q->counts.used; rest++)
				mf_row_add(&st, mf_row_read(sch, rest));
		if (st.offered && mf_put_row(skb, q, &st))
			return -EMSGSIZE;
	}
	return 0;
}

static int mf_put_legend(struct sk_buff *skb, const struct mf_queue *q)
{
	struct tc_mf_legend legend = {
		.key = mf_opt(q, TCA_MF_KEY),
		.cutoff = mf_opt(q, TCA_MF_CUTOFF),
	};

	for (u32 key = 0; key < TC_MF_KEYS; key++)
		legend.value[key] = mf_value_of(&q->books->cfg, key);
	return nla_put(skb, TCA_MF_STATS_LEGEND, sizeof(legend), &legend);
}

static int mf_put_queue(struct sk_buff *skb, const struct mf_queue *q)
{
	struct tc_mf_queue_stats st = {
		.memory		= q->memory + mf_lane_memory(&q->lane),
		.filtered	= q->counts.filtered,
		.late		= q->counts.late,
	};

	mf_delays_read(&q->counts.delays, &st);
	return nla_put(skb, TCA_MF_STATS_QUEUE, sizeof(st), &st);
}

static int mf_put_score(struct sk_buff *skb, const struct mf_queue *q)
{
	struct tc_mf_score_stats st = { .alpha = mf_opt(q, TCA_MF_ALPHA) };

	if (q->kind != MF_MARKFLUSH)
		return 0;
	mf_mark_read_score(&q->policy.mark, &st);
	if (q->control)
		st.flags |= TC_MF_SCORE_TARGET;
	return nla_put(skb, TCA_MF_STATS_SCORE, sizeof(st), &st);
}

static int mf_put_target(struct sk_buff *skb, struct mf_queue *q)
{
	struct tc_mf_target_stats st;

	if (!q->control)
		return 0;
	mf_control_read(q->control, q->kind, mf_opt(q, TCA_MF_CUTOFF), ktime_get_ns(), &st);
	return nla_put(skb, TCA_MF_STATS_TARGET, sizeof(st), &st);
}

int mf_queue_dump_stats(struct Qdisc *sch, struct gnet_dump *d)
{
	struct nlattr *nest = nla_nest_start_noflag(d->skb, TCA_STATS_APP);
	struct mf_queue *q = qdisc_priv(sch);
	int err;

	if (!nest || mf_put_legend(d->skb, q))
		return -EMSGSIZE;
	/* One snapshot, so that the counters add up. */
	sch_tree_lock(sch);
	err = mf_put_score(d->skb, q) ?: mf_put_target(d->skb, q) ?: mf_put_queue(d->skb, q) ?:
	      mf_put_rows(d->skb, sch);
	sch_tree_unlock(sch);
	return err ?: nla_nest_end(d->skb, nest);
}

static u32 mf_rows_used(const struct mf_counts *c)
{
	/* Pairs with mf_row_find(). */
	return smp_load_acquire(&c->used);
}

/* A value is a class that can be listed, and nothing more. Its id within this
 * file is its row; its minor number is the value.
 */
static void mf_class_walk(struct Qdisc *sch, struct qdisc_walker *arg)
{
	const struct mf_queue *q = qdisc_priv(sch);

	for (u32 row = MF_ROW_FIRST; !arg->stop && row < mf_rows_used(&q->counts); row++)
		tc_qdisc_stats_dump(sch, row, arg);
}

static int mf_class_dump(struct Qdisc *sch, unsigned long row, struct sk_buff *skb,
			 struct tcmsg *tcm)
{
	const struct mf_queue *q = qdisc_priv(sch);

	tcm->tcm_handle |= q->counts.rows[row].value;
	return 0;
}

static int mf_class_dump_stats(struct Qdisc *sch, unsigned long row, struct gnet_dump *d)
{
	const struct mf_queue *q = qdisc_priv(sch);
	struct gnet_stats_queue qstats = {};
	struct tc_mf_value_stats st;
	struct nlattr *nest;

	sch_tree_lock(sch);
	st = mf_row_read(sch, row);
	sch_tree_unlock(sch);

	qstats.drops = st.offered - st.sent - st.backlog;
	if (gnet_stats_copy_queue(d, NULL, &qstats, st.backlog) < 0)
		return -EMSGSIZE;
	nest = nla_nest_start_noflag(d->skb, TCA_STATS_APP);
	if (!nest || mf_put_legend(d->skb, q) || mf_put_row(d->skb, q, &st))
		return -EMSGSIZE;
	return nla_nest_end(d->skb, nest);
}

static struct Qdisc *mf_class_leaf(struct Qdisc *sch, unsigned long row)
{
	return NULL;
}

static unsigned long mf_class_find(struct Qdisc *sch, u32 classid)
{
	return 0;
}

static unsigned long mf_class_bind(struct Qdisc *sch, unsigned long parent, u32 classid)
{
	return 0;
}

static void mf_class_unbind(struct Qdisc *sch, unsigned long row)
{
}

const struct Qdisc_class_ops mf_class_ops = {
	.leaf		= mf_class_leaf,
	.find		= mf_class_find,
	.walk		= mf_class_walk,
	.tcf_block	= mf_filter_block,
	.bind_tcf	= mf_class_bind,
	.unbind_tcf	= mf_class_unbind,
	.dump		= mf_class_dump,
	.dump_stats	= mf_class_dump_stats,
};
