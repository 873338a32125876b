/* SPDX-License-Identifier: GPL-2.0 */
/* The cells of one line of CSV, and the numbers in them. */
#ifndef MF_CSV_CELLS_H
#define MF_CSV_CELLS_H

#include <markflush/types.h>

#define MAX_CELLS	256

/* digits x 10^exponent */
struct decimal {
	u64 digits;
	int exponent;
	bool negative;
	char mark;	/* the point or the comma, or 0 */
	u32 places;	/* after the mark */
};

struct cell_style {
	char separator;
	bool apostrophes;	/* may quote a cell too */
	bool every_space;	/* separates, where otherwise a run of them does */
};

/* Cuts @line up in place, without the quotes and the padding. Returns how many
 * cells there are, or -1 if a quote is left open. Past MAX_CELLS, the rest is one cell.
 */
int cells_split(char *line, struct cell_style style, char *cells[MAX_CELLS]);

/* How many are left without the empty ones at the end. */
static inline int cells_used(char *const *cells, int count)
{
	while (count > 0 && !*cells[count - 1])
		count--;
	return count;
}

/* With a point or a comma, and perhaps an exponent. */
bool decimal_parse(const char *text, struct decimal *number);

/* Whether its mark could as well separate the thousands, as in 1,500. */
bool decimal_may_be_grouped(const struct decimal *number);

/* @number x 10^@shift, to the nearest whole number. Returns false on overflow. */
bool decimal_round(const struct decimal *number, int shift, s64 *whole, bool *exact);

#endif
