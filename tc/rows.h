/* SPDX-License-Identifier: GPL-2.0 */
/* The table of counters, with a row for each value. */
#ifndef MF_ROWS_H
#define MF_ROWS_H

#include "decode.h"

enum mf_column {
	MF_COLUMN_OFFERED,
	MF_COLUMN_SENT,
	MF_COLUMN_REJECTED,	/* the first cause of drops */
	MF_COLUMN_PUSHED_OUT,
	MF_COLUMN_FLUSHED,
	MF_COLUMN_EXPIRED,
	MF_COLUMN_PURGED,
	MF_COLUMN_SIGNALLED,	/* the first that only `target` fills */
	MF_COLUMN_REFUSED,	/* the last cause of drops */
	MF_COLUMN_MARKED,
	MF_COLUMNS
};

const char *mf_column_name(enum mf_column column);
u64 mf_column_total(const struct mf_stats *st, enum mf_column column);

/* JSON has every column; the text has `target`'s only where they can matter. */
bool mf_column_in_text(const struct mf_stats *st, enum mf_column column);

void mf_print_rows(const struct mf_stats *st, bool first_line);

#endif
