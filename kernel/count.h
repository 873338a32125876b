/* SPDX-License-Identifier: GPL-2.0 */
/* Where packets went, per value. Values take rows as they first appear; once
 * the rows are gone, the rest share one.
 */
#ifndef MF_COUNT_H
#define MF_COUNT_H

#include <markflush/config.h>
#include <net/sch_generic.h>

enum {
	MF_ROW_OTHER,
	MF_ROW_CONTROL,
	MF_ROW_FIRST,
};

/* markflush has two classes, and an idle one stays under 2 KiB. */
#define MF_ROWS_SMALL	(MF_ROW_FIRST + 8)
#define MF_ROWS_LARGE	(MF_ROW_FIRST + 64)
#define MF_ROW_SLOTS	128

/* The backlog is what the other counters leave of @offered. */
struct mf_row {
	u32 value;	/* 0 in MF_ROW_OTHER, so that no packet matches it */
	u64 offered;
	u64 sent;
	u64 dropped[MF_QUEUE_CAUSES];
};

/* The bulky part of an instance. It has its own cache, which is charged to the
 * creator's cgroup and does not round it up to a power of two.
 */
struct mf_books {
	struct mf_config cfg;
	struct mf_row rows[];
};

struct mf_counts {
	struct mf_row *rows;
	u8 used, size;
	u8 row_at[MF_ROW_SLOTS];	/* open addressing; MF_ROW_OTHER: free */
	u64 filtered, late;
	u64 delay_samples, delay_sum, delay_max;
};

/* The row of @value, unless it has none or collided with another. */
static __always_inline u32 mf_row_guess(const struct mf_counts *c, u32 value)
{
	return c->row_at[value % MF_ROW_SLOTS];
}

static __always_inline void mf_count_delay(struct mf_counts *c, u64 ns)
{
	c->delay_samples++;
	c->delay_sum += ns;
	c->delay_max = max(c->delay_max, ns);
}

int mf_books_init(void);
void mf_books_exit(void);
struct mf_books *mf_books_open(enum mf_kind kind, struct mf_counts *c);
void mf_books_close(enum mf_kind kind, struct mf_books *books);

u32 mf_row_find(struct mf_counts *c, u32 value);
void mf_count_purge(struct mf_counts *c);
int mf_count_dump(struct Qdisc *sch, struct gnet_dump *d);

extern const struct Qdisc_class_ops mf_class_ops;

#endif
