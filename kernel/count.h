/* SPDX-License-Identifier: GPL-2.0 */
/* Where packets went, per value. Values take rows as they first appear; once
 * the rows are gone, the rest share one.
 */
#ifndef MF_COUNT_H
#define MF_COUNT_H

#include <markflush/config.h>
#include <markflush/delays.h>
#include <net/sch_generic.h>

enum {
	MF_ROW_CONTROL,
	MF_ROW_OTHER,
	MF_ROW_FIRST,
};

/* markflush has few until values are mapped, so an idle one stays under 2 KiB. */
#define MF_ROWS_FEW	(MF_ROW_FIRST + 8)
#define MF_ROWS_MANY	(MF_ROW_FIRST + 64)

/* The rows are also the buckets of the hash table in which they are found. */
struct mf_row {
	u32 offered;		/* wraps; the other counters leave the backlog of it */
	u16 value;
	u8 first, next;		/* in this bucket, and in that of @value; 0: none */
	u64 sent;
	u64 dropped[MF_QUEUE_CAUSES];
};

/* What a row gains with a target. */
struct mf_signals {
	u64 signalled, refused, marked;
};

/* The bulky part of an instance. It has its own cache, which is charged to the
 * creator's cgroup and does not round it up to a power of two.
 */
struct mf_books {
	struct mf_config cfg;
	struct mf_row rows[MF_ROWS_FEW];
};

struct mf_counts {
	struct mf_row *rows;
	u8 used, size;
	u64 filtered, late;
	struct mf_delays delays;
};

int mf_books_init(void);
void mf_books_exit(void);
struct mf_books *mf_books_open(enum mf_kind kind, struct mf_counts *c);
void mf_books_close(struct mf_books *books, struct mf_counts *c);

bool mf_rows_lacking(const struct mf_counts *c, enum mf_kind kind, const struct mf_config *cfg);
void mf_rows_move(struct mf_counts *c, struct mf_row *many);
u32 mf_row_find(struct mf_counts *c, u32 value);
struct tc_mf_value_stats mf_row_read(struct Qdisc *sch, u32 row);
void mf_count_purge(struct Qdisc *sch);

#endif
