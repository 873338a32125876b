/* SPDX-License-Identifier: GPL-2.0 */
/* The kinds of text that rows come from, each in a file of its own. */
#ifndef MF_ROW_SOURCES_H
#define MF_ROW_SOURCES_H

#include "text_rows.h"

/* The last two return whether @sample is of their kind. */
void csv_rows_start(struct rows *rows);
bool keyed_rows_start(struct rows *rows, const char *sample);
bool ffprobe_columns_find(struct lines *sample, struct header *header);

#endif
