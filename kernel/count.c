// SPDX-License-Identifier: GPL-2.0
/* The counters, and how they reach `tc -s qdisc` and `tc -s class`. */
#include <linux/slab.h>

#include "classify.h"
#include "queue.h"

/* A notification about the qdisc has to fit one page, options and all. The
 * classes come in a message each, and so show every row.
 */
#define MF_ROWS_DUMPED	(MF_ROW_FIRST + 24)

static struct kmem_cache *mf_small_books, *mf_large_books;

static struct kmem_cache *mf_books_cache(const char *name, u32 rows)
{
	return kmem_cache_create(name, sizeof(struct mf_books) + rows * sizeof(struct mf_row),
				 0, SLAB_ACCOUNT, NULL);
}

int mf_books_init(void)
{
	mf_small_books = mf_books_cache("markflush_small", MF_ROWS_SMALL);
	mf_large_books = mf_books_cache("markflush_large", MF_ROWS_LARGE);
	if (mf_small_books && mf_large_books)
		return 0;
	mf_books_exit();
	return -ENOMEM;
}

void mf_books_exit(void)
{
	kmem_cache_destroy(mf_small_books);
	kmem_cache_destroy(mf_large_books);
}

struct mf_books *mf_books_open(enum mf_kind kind, struct mf_counts *c)
{
	bool small = kind == MF_MARKFLUSH;
	struct mf_books *books;

	books = kmem_cache_zalloc(small ? mf_small_books : mf_large_books, GFP_KERNEL);
	if (!books)
		return NULL;
	mf_config_init(&books->cfg, kind);
	c->rows = books->rows;
	c->rows[MF_ROW_CONTROL].value = TC_MF_VALUE_CONTROL;
	c->used = MF_ROW_FIRST;
	c->size = small ? MF_ROWS_SMALL : MF_ROWS_LARGE;
	return books;
}

void mf_books_close(enum mf_kind kind, struct mf_books *books)
{
	if (books)
		kmem_cache_free(kind == MF_MARKFLUSH ? mf_small_books : mf_large_books, books);
}

/* Half the slots at least are free, so the probing ends. */
u32 mf_row_find(struct mf_counts *c, u32 value)
{
	u32 slot = value % MF_ROW_SLOTS;

	for (; c->row_at[slot]; slot = (slot + 1) % MF_ROW_SLOTS)
		if (c->rows[c->row_at[slot]].value == value)
			return c->row_at[slot];
	if (c->used == c->size)
		return MF_ROW_OTHER;

	c->rows[c->used].value = value;
	c->row_at[slot] = c->used;
	/* Pairs with mf_rows_used(): a dump sees no row without its value. */
	smp_store_release(&c->used, c->used + 1);
	return c->row_at[slot];
}

static u32 mf_rows_used(const struct mf_counts *c)
{
	/* Pairs with mf_row_find(). */
	return smp_load_acquire(&c->used);
}

static u64 mf_row_drops(const struct mf_row *row)
{
	u64 drops = 0;

	for (u32 cause = 0; cause < MF_QUEUE_CAUSES; cause++)
		drops += row->dropped[cause];
	return drops;
}

static u32 mf_row_backlog(const struct mf_row *row)
{
	return row->offered - row->sent - mf_row_drops(row);
}

void mf_count_purge(struct mf_counts *c)
{
	for (u32 i = 0; i < c->used; i++)
		c->rows[i].dropped[MF_PURGED] += mf_row_backlog(&c->rows[i]);
}

static void mf_row_add(struct tc_mf_value_stats *st, const struct mf_row *row)
{
	st->backlog += mf_row_backlog(row);
	st->offered += row->offered;
	st->sent += row->sent;
	st->rejected += row->dropped[MF_REJECTED];
	st->pushed_out += row->dropped[MF_PUSHED_OUT];
	st->flushed += row->dropped[MF_FLUSHED];
	st->expired += row->dropped[MF_EXPIRED];
	st->purged += row->dropped[MF_PURGED];
}

static int mf_put_rows(struct sk_buff *skb, const struct mf_counts *c)
{
	for (u32 i = 0; i < min_t(u32, c->used, MF_ROWS_DUMPED); i++) {
		struct tc_mf_value_stats st = { .value = c->rows[i].value ?: TC_MF_VALUE_OTHER };

		mf_row_add(&st, &c->rows[i]);
		if (i == MF_ROW_OTHER)
			for (u32 rest = MF_ROWS_DUMPED; rest < c->used; rest++)
				mf_row_add(&st, &c->rows[rest]);
		if (st.offered && nla_put(skb, TCA_MF_STATS_VALUE, sizeof(st), &st))
			return -EMSGSIZE;
	}
	return 0;
}

static int mf_put_stats(struct sk_buff *skb, const struct mf_queue *q)
{
	struct tc_mf_queue_stats st = {
		.memory		= q->memory,
		.filtered	= q->counts.filtered,
		.late		= q->counts.late,
		.delay_samples	= q->counts.delay_samples,
		.delay_sum	= q->counts.delay_sum,
		.delay_max	= q->counts.delay_max,
	};

	if (q->kind == MF_MARKFLUSH) {
		struct tc_mf_score_stats score = { .alpha = mf_opt(q, TCA_MF_ALPHA) };

		mf_mark_read_score(&q->policy.mark, &score);
		if (nla_put(skb, TCA_MF_STATS_SCORE, sizeof(score), &score))
			return -EMSGSIZE;
	}
	return nla_put(skb, TCA_MF_STATS_QUEUE, sizeof(st), &st) ?: mf_put_rows(skb, &q->counts);
}

int mf_count_dump(struct Qdisc *sch, struct gnet_dump *d)
{
	struct nlattr *nest = nla_nest_start_noflag(d->skb, TCA_STATS_APP);
	int err;

	if (!nest)
		return -EMSGSIZE;
	/* One snapshot, so that the counters add up. */
	sch_tree_lock(sch);
	err = mf_put_stats(d->skb, qdisc_priv(sch));
	sch_tree_unlock(sch);
	return err ?: nla_nest_end(d->skb, nest);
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

static int mf_class_dump_stats(struct Qdisc *sch, unsigned long index, struct gnet_dump *d)
{
	const struct mf_queue *q = qdisc_priv(sch);
	const struct mf_row *row = &q->counts.rows[index];
	struct tc_mf_value_stats st = { .value = row->value };
	struct gnet_stats_queue qstats = {};
	struct nlattr *nest;

	sch_tree_lock(sch);
	mf_row_add(&st, row);
	qstats.drops = mf_row_drops(row);
	sch_tree_unlock(sch);

	if (gnet_stats_copy_queue(d, NULL, &qstats, st.backlog) < 0)
		return -EMSGSIZE;
	nest = nla_nest_start_noflag(d->skb, TCA_STATS_APP);
	if (!nest || nla_put(d->skb, TCA_MF_STATS_VALUE, sizeof(st), &st))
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
