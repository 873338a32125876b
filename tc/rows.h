/* SPDX-License-Identifier: GPL-2.0 */
/* The table of counters, with a row for each value. */
#ifndef MF_ROWS_H
#define MF_ROWS_H

#include "counters.h"

/* JSON has every column; the text has `target`'s only where they can matter. */
bool mf_column_in_text(const struct mf_stats *st, enum mf_column column);

void mf_print_rows(const struct mf_stats *st, bool first_line);

#endif
