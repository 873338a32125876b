/* SPDX-License-Identifier: GPL-2.0 */
/* A text file as rows of cells, whether it is a table or names each value. */
#ifndef MF_TEXT_ROWS_H
#define MF_TEXT_ROWS_H

#include <markflush/frames/flow.h>

#include "csv_header.h"

#define KEYED_SPACE	80

/* What keyed_rows.c keeps between rows. */
struct keyed {
	char values[COLUMNS][KEYED_SPACE];
	bool filled;
	char *rest;		/* of the line, still to be read */
	int depth, row_depth;	/* in JSON's braces */
};

struct rows {
	/* Returns false at the end, and on an error. */
	bool (*next)(struct rows *rows);
	struct header header;
	u64 line;		/* of this row */
	struct mf_flow flow;
	int count;
	char *cells[MAX_CELLS];

	char separators[2];	/* the header's one, for @lines */
	char mark;		/* the decimal mark of the times so far */
	s64 clock;		/* the last time of day, with the midnights passed */
	s64 day;		/* of the last date, since 1970; or 0 */
	struct keyed keyed;
	struct lines lines;
};

/* Empty if the row has none. */
static inline const char *row_cell(const struct rows *rows, enum column column)
{
	int cell = rows->header.cell[column];

	/* ABSENT is beyond any count, once it is unsigned. */
	return (u32)cell < (u32)rows->count ? rows->cells[cell] : "";
}

void row_add_to_flow(struct rows *rows, enum column column, const char *text);

/* These three record what is wrong, with the line and the cell, and return false. */
bool row_refuse(struct rows *rows, enum column column, const char *why);
bool row_time(struct rows *rows, enum column column, s64 *ns);
bool row_decimal(struct rows *rows, enum column column, u32 min, u32 max, u32 *out);

/* row_decimal(), with a short cut for bare digits. */
static __always_inline bool row_whole(struct rows *rows, enum column column, u32 min, u32 max,
				      u32 *out)
{
	const char *text = row_cell(rows, column), *end = text;
	u32 whole = 0;

	for (; *end >= '0' && *end <= '9' && whole <= max; end++)
		whole = 10 * whole + (*end - '0');
	*out = whole;
	return (end > text && !*end && whole >= min && whole <= max) ||
	       row_decimal(rows, column, min, max, out);
}

#endif
