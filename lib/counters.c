// SPDX-License-Identifier: GPL-2.0
#include "counters.h"

#define COUNTER(name)	{ #name, offsetof(struct tc_mf_value_stats, name) }
#define CAUSE(name)	{ #name, offsetof(struct tc_mf_port_stats, name) }

static const struct counter {
	const char *name;
	size_t offset;
} counters[MF_COLUMNS] = {
	COUNTER(offered), COUNTER(sent),
	COUNTER(rejected), COUNTER(pushed_out), COUNTER(flushed), COUNTER(expired), COUNTER(purged),
	COUNTER(signalled), COUNTER(refused), COUNTER(marked),
}, causes[MF_PORT_CAUSES] = {
	CAUSE(over_threshold), CAUSE(pool_full), CAUSE(over_memlimit), CAUSE(pushed_out),
	CAUSE(purged),
};

const char *mf_column_name(enum mf_column column)
{
	return counters[column].name;
}

u64 mf_column_total(const struct mf_stats *st, enum mf_column column)
{
	u64 total = 0;

	for (u32 row = 0; row < st->row_count; row++)
		total += mf_row_get(&st->rows[row], column);
	return total;
}

u64 mf_row_get(const struct tc_mf_value_stats *row, enum mf_column column)
{
	return *(const u64 *)((const char *)row + counters[column].offset);
}

void mf_row_set(struct tc_mf_value_stats *row, enum mf_column column, u64 count)
{
	*(u64 *)((char *)row + counters[column].offset) = count;
}

u64 mf_row_drops(const struct tc_mf_value_stats *row)
{
	u64 drops = 0;

	for (int column = MF_COLUMN_REJECTED; column <= MF_COLUMN_REFUSED; column++)
		drops += mf_row_get(row, column);
	return drops;
}

struct mf_text mf_row_name(const struct tc_mf_value_stats *row)
{
	if (row->value == TC_MF_VALUE_CONTROL)
		return (struct mf_text){ "control" };
	if (row->value > MF_MAX_VALUE)
		return (struct mf_text){ "other" };
	return mf_unit_format(MF_UNIT_COUNT, row->value);
}

const char *mf_port_cause_name(int cause)
{
	return causes[cause].name;
}

u64 mf_port_get(const struct tc_mf_port_stats *port, int cause)
{
	return *(const u64 *)((const char *)port + causes[cause].offset);
}

void mf_port_set(struct tc_mf_port_stats *port, int cause, u64 count)
{
	*(u64 *)((char *)port + causes[cause].offset) = count;
}
