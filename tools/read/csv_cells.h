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

/* Cuts @line up in place, without the quotes and the padding. Returns how many
 * cells there are up to the last that is not empty, or -1 if a quote is left open.
 * Past MAX_CELLS, the rest is one cell.
 */
int cells_split(char *line, char separator, char *cells[MAX_CELLS]);

/* With a point or a comma, and perhaps an exponent. */
bool decimal_parse(const char *text, struct decimal *number);

/* Whether its mark could as well separate the thousands, as in 1,500. */
bool decimal_may_be_grouped(const struct decimal *number);

/* @number x 10^@shift, to the nearest whole number. Returns false on overflow. */
bool decimal_round(const struct decimal *number, int shift, s64 *whole, bool *exact);

#endif
