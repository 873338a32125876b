// SPDX-License-Identifier: GPL-2.0
#include <linux/hash.h>
#include <linux/slab.h>

#include "queue.h"

static struct kmem_cache *mf_books_cache;

int mf_books_init(void)
{
	mf_books_cache = KMEM_CACHE(mf_books, SLAB_ACCOUNT);
	return mf_books_cache ? 0 : -ENOMEM;
}

void mf_books_exit(void)
{
	kmem_cache_destroy(mf_books_cache);
}

struct mf_books *mf_books_open(enum mf_kind kind, struct mf_counts *c)
{
	struct mf_books *books = kmem_cache_zalloc(mf_books_cache, GFP_KERNEL);

	if (!books)
		return NULL;
	mf_config_init(&books->cfg, kind);
	c->rows = books->rows;
	c->used = MF_ROW_FIRST;
	c->size = MF_ROWS_FEW;
	return books;
}

void mf_books_close(struct mf_books *books, struct mf_counts *c)
{
	if (c->size == MF_ROWS_MANY)
		kfree(c->rows);
	if (books)
		kmem_cache_free(mf_books_cache, books);
}

static u8 *mf_bucket(struct mf_counts *c, u32 value)
{
	return &c->rows[reciprocal_scale(hash_32(value, 32), c->size)].first;
}

static void mf_row_link(struct mf_counts *c, u32 row)
{
	u8 *first = mf_bucket(c, c->rows[row].value);

	c->rows[row].next = *first;
	*first = row;
}

/* Whether the settings in @cfg call for mf_rows_move(). */
bool mf_rows_lacking(const struct mf_counts *c, enum mf_kind kind, const struct mf_config *cfg)
{
	return c->size == MF_ROWS_FEW &&
	       (kind != MF_MARKFLUSH || memchr_inv(cfg->values, 0, sizeof(cfg->values)));
}

/* Into @many, which is zeroed. Rows keep their numbers, as packets hold those. */
void mf_rows_move(struct mf_counts *c, struct mf_row *many)
{
	for (u32 row = 0; row < c->used; row++) {
		many[row] = c->rows[row];
		many[row].first = 0;
	}
	c->rows = many;
	c->size = MF_ROWS_MANY;
	for (u32 row = MF_ROW_FIRST; row < c->used; row++)
		mf_row_link(c, row);
}

u32 mf_row_find(struct mf_counts *c, u32 value)
{
	u32 row;

	for (row = *mf_bucket(c, value); row; row = c->rows[row].next)
		if (c->rows[row].value == value)
			return row;
	row = c->used;
	if (row == c->size)
		return MF_ROW_OTHER;

	c->rows[row].value = value;
	mf_row_link(c, row);
	/* Pairs with mf_rows_used(): a dump sees no row without its value. */
	smp_store_release(&c->used, row + 1);
	return row;
}

/* Under the root lock. */
struct tc_mf_value_stats mf_row_read(struct Qdisc *sch, u32 row)
{
	const struct mf_queue *q = qdisc_priv(sch);
	const struct mf_row *r = &q->counts.rows[row];
	struct tc_mf_value_stats st = {
		.value		= r->value,
		.sent		= r->sent,
		.rejected	= r->dropped[MF_REJECTED],
		.pushed_out	= r->dropped[MF_PUSHED_OUT],
		.flushed	= r->dropped[MF_FLUSHED],
		.expired	= r->dropped[MF_EXPIRED],
		.purged		= r->dropped[MF_PURGED],
	};

	if (row < MF_ROW_FIRST)
		st.value = row == MF_ROW_OTHER ? TC_MF_VALUE_OTHER : TC_MF_VALUE_CONTROL;
	if (q->target && row != MF_ROW_CONTROL) {
		const struct mf_signals *signals = mf_signals_of(q, row);

		st.signalled = signals->signalled;
		st.refused = signals->refused;
		st.marked = signals->marked;
	}
	st.offered = st.sent + st.rejected + st.pushed_out + st.flushed + st.expired + st.purged +
		     st.signalled + st.refused;
	st.backlog = r->offered - (u32)st.offered;
	st.offered += st.backlog;
	return st;
}

void mf_count_purge(struct Qdisc *sch)
{
	struct mf_queue *q = qdisc_priv(sch);

	for (u32 row = 0; row < q->counts.used; row++)
		q->counts.rows[row].dropped[MF_PURGED] += mf_row_read(sch, row).backlog;
}
