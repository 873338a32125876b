/* SPDX-License-Identifier: GPL-2.0 */
/* The counters of a value's row and of a pool's port, by number and name. */
#ifndef MF_COUNTERS_H
#define MF_COUNTERS_H

#include "decode.h"
#include "units.h"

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

u64 mf_row_get(const struct tc_mf_value_stats *row, enum mf_column column);
void mf_row_set(struct tc_mf_value_stats *row, enum mf_column column, u64 count);
u64 mf_row_drops(const struct tc_mf_value_stats *row);

/* The row's value in digits, or "control" or "other". */
struct mf_text mf_row_name(const struct tc_mf_value_stats *row);

/* A port counts its drops by this many causes. */
#define MF_PORT_CAUSES	5

const char *mf_port_cause_name(int cause);
u64 mf_port_get(const struct tc_mf_port_stats *port, int cause);
void mf_port_set(struct tc_mf_port_stats *port, int cause, u64 count);

#endif
