/* SPDX-License-Identifier: GPL-2.0 */
/* Which column of a CSV trace is which. */
#ifndef MF_CSV_HEADER_H
#define MF_CSV_HEADER_H

#include "text_lines.h"
#include "trace.h"

/* In the order that they have in a file with no header. */
enum column {
	COLUMN_TIME,
	COLUMN_BYTES,
	COLUMN_VALUE,
	COLUMN_DEADLINE,
	COLUMN_PORT,
	COLUMN_DSCP,
	COLUMNS
};

#define ABSENT	(-1)

struct header {
	char separator;
	int width;		/* in cells */
	int cell[COLUMNS];	/* or ABSENT */
	int shift[COLUMNS];	/* a time x 10^shift is in ns */
	char ignored[32];	/* the first column that is none of ours */
	int twice, odd_unit;	/* a column that is at fault, or ABSENT */
};

const char *column_name(enum column column);

/* Reads past any title. If the file has no header, *@row is its first row. */
bool header_find(struct lines *lines, struct header *header, char **row);

#endif
