// SPDX-License-Identifier: GPL-2.0
#include "dscp.h"
#include "legend.h"
#include "print.h"
#include "rows.h"
#include "units.h"

#define USUAL_WIDTH	10
#define COUNTER(name)	{ #name, offsetof(struct tc_mf_value_stats, name) }

static const struct counter {
	const char *name;
	size_t offset;
} counters[MF_COLUMNS] = {
	COUNTER(offered), COUNTER(sent),
	COUNTER(rejected), COUNTER(pushed_out), COUNTER(flushed), COUNTER(expired), COUNTER(purged),
	COUNTER(signalled), COUNTER(refused), COUNTER(marked),
};

static u64 counter_of(const struct tc_mf_value_stats *row, enum mf_column column)
{
	return *(const u64 *)((const char *)row + counters[column].offset);
}

const char *mf_column_name(enum mf_column column)
{
	return counters[column].name;
}

u64 mf_column_total(const struct mf_stats *st, enum mf_column column)
{
	u64 total = 0;

	for (u32 row = 0; row < st->row_count; row++)
		total += counter_of(&st->rows[row], column);
	return total;
}

/* The counts outlive a target that is taken away. */
static bool shows_target(const struct mf_stats *st)
{
	for (int column = MF_COLUMN_SIGNALLED; column < MF_COLUMNS; column++)
		if (mf_column_total(st, column))
			return true;
	return st->present & BIT(TCA_MF_STATS_TARGET);
}

bool mf_column_in_text(const struct mf_stats *st, enum mf_column column)
{
	return column < MF_COLUMN_SIGNALLED || shows_target(st);
}

/* 0 for a column that is left out. With all of them, each gets only what it needs. */
static int width_of(const struct mf_stats *st, enum mf_column column)
{
	size_t digits = strlen(mf_unit_format(MF_UNIT_COUNT, mf_column_total(st, column)).s);

	if (!mf_column_in_text(st, column))
		return 0;
	return max_t(int, digits, shows_target(st) ? strlen(counters[column].name) : USUAL_WIDTH);
}

static void print_legend(const struct mf_stats *st, u32 value)
{
	struct mf_label label = mf_row_label(st, value);

	if (*label.s)
		mf_text("  %s", label.s);
	if (mf_has_cutoff(st))
		mf_json_bool("expensive", value >= st->legend.cutoff);
	if (st->legend.key != TC_MF_KEY_DSCP)
		return;
	open_json_array(TC_PRINT_JSON, "dscp");
	for (u64 dscps = mf_row_dscps(st, value); dscps; dscps &= dscps - 1)
		if (mf_dscp_name(__builtin_ctzll(dscps)))
			mf_json_string(NULL, mf_dscp_name(__builtin_ctzll(dscps)));
	close_json_array(TC_PRINT_JSON, NULL);
}

static void print_row(const struct mf_stats *st, const struct tc_mf_value_stats *row,
		      const int *widths)
{
	const char *name = row->value == TC_MF_VALUE_CONTROL ? "control" :
			   row->value > MF_MAX_VALUE ? "other" : NULL;

	print_nl();
	open_json_object(name);
	if (!name)
		mf_json_number("value", "%u", row->value);
	mf_text("  %7s", name ?: mf_unit_format(MF_UNIT_COUNT, row->value).s);
	for (int column = 0; column < MF_COLUMNS; column++) {
		mf_json_number(counters[column].name, "%llu", counter_of(row, column));
		if (widths[column])
			mf_text(" %*llu", widths[column], counter_of(row, column));
	}
	mf_json_number("backlog", "%u", row->backlog);
	mf_text(" %7u", row->backlog);
	if (!name)
		print_legend(st, row->value);
	close_json_object();
}

static void print_heading(const int *widths, bool first_line)
{
	if (!first_line)
		print_nl();
	mf_text("  %7s", "value");
	for (int column = 0; column < MF_COLUMNS; column++)
		if (widths[column])
			mf_text(" %*s", widths[column], counters[column].name);
	mf_text(" backlog");
}

void mf_print_rows(const struct mf_stats *st, bool first_line)
{
	int widths[MF_COLUMNS];
	u32 row = 0;

	for (int column = 0; column < MF_COLUMNS; column++)
		widths[column] = width_of(st, column);
	if (st->row_count)
		print_heading(widths, first_line);
	open_json_array(TC_PRINT_JSON, "values");
	for (; row < st->row_count && st->rows[row].value <= MF_MAX_VALUE; row++)
		print_row(st, &st->rows[row], widths);
	close_json_array(TC_PRINT_JSON, NULL);
	for (; row < st->row_count && st->rows[row].value <= TC_MF_VALUE_CONTROL; row++)
		print_row(st, &st->rows[row], widths);
}
