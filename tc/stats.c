// SPDX-License-Identifier: GPL-2.0
/* The statistics of a qdisc or of one value's class. In JSON they land beside
 * tc's own, so no key at the top level may be one of tc's.
 */
#include "bound.h"
#include "print.h"
#include "units.h"

#define COLUMN		11
#define COUNTER(name)	{ #name, offsetof(struct tc_mf_value_stats, name) }
#define FIRST_DROP	2

static const struct counter {
	const char *name;
	size_t offset;
} counters[] = {
	COUNTER(offered), COUNTER(sent),
	COUNTER(rejected), COUNTER(pushed_out), COUNTER(flushed), COUNTER(expired), COUNTER(purged),
};

static u64 counter_of(const struct tc_mf_value_stats *row, size_t i)
{
	return *(const u64 *)((const char *)row + counters[i].offset);
}

static void new_line(const char *label)
{
	print_nl();
	mf_text("  %s", label);
}

static void print_count(const char *key, u64 count)
{
	mf_json_number(key, "%llu", count);
	mf_text(" %s %llu", key, count);
}

static void print_time(const char *key, u64 ns)
{
	mf_json_number(key, "%s", mf_scaled(ns, NSEC_PER_USEC).s);
	mf_text(" %s %sms", key, mf_scaled(ns / NSEC_PER_USEC, 1000).s);
}

static void print_worth(const char *key, double value)
{
	mf_json_number(key, "%.15g", value);
	mf_text(" %s %.0f", key, value);
}

static void print_share(const char *key, double share)
{
	mf_json_number(key, "%.6f", share);
	mf_text(" %s %.1f%%", key, 100 * share);
}

static void print_queue(const struct mf_stats *st)
{
	const struct tc_mf_queue_stats *q = &st->queue;

	mf_text("  drops:");
	for (size_t i = FIRST_DROP; i < ARRAY_SIZE(counters); i++) {
		u64 total = 0;

		for (u32 row = 0; row < st->row_count; row++)
			total += counter_of(&st->rows[row], i);
		print_count(counters[i].name, total);
	}
	print_count("filtered", q->filtered);

	new_line("queue:");
	print_count("memory_used", q->memory);
	print_count("late", q->late);

	new_line("delay:");
	open_json_object("queue_delay");
	print_time("mean", q->delay_samples ? q->delay_sum / q->delay_samples : 0);
	print_time("max", q->delay_max);
	print_count("samples", q->delay_samples);
	close_json_object();
}

static void print_score(const struct tc_mf_score_stats *st)
{
	struct mf_scoreboard board = mf_scoreboard_of(st);

	new_line("scoreboard:");
	open_json_object("scoreboard");
	print_worth("delivered", board.delivered);
	print_worth("queued", board.queued);
	print_worth("optimum", board.optimum);
	print_worth("pfifo", board.pfifo);
	new_line("           ");
	print_share("share", board.share);
	print_share("guaranteed", board.guaranteed);
	mf_text(" at r %.4f", mf_decimal(st->r));
	close_json_object();
}

static void print_row(const struct tc_mf_value_stats *row)
{
	const char *name = row->value == TC_MF_VALUE_CONTROL ? "control" :
			   row->value > MF_MAX_VALUE ? "other" : NULL;

	new_line("");
	open_json_object(name);
	if (name) {
		mf_text("%7s", name);
	} else {
		mf_json_number("value", "%u", row->value);
		mf_text("%7u", row->value);
	}
	for (size_t i = 0; i < ARRAY_SIZE(counters); i++) {
		mf_json_number(counters[i].name, "%llu", counter_of(row, i));
		mf_text(" %*llu", COLUMN - 1, counter_of(row, i));
	}
	mf_json_number("backlog", "%u", row->backlog);
	mf_text(" %7u", row->backlog);
	close_json_object();
}

static void print_rows(const struct mf_stats *st, bool first_line)
{
	u32 row = 0;

	if (st->row_count) {
		if (!first_line)
			print_nl();
		mf_text("  %7s", "value");
		for (size_t i = 0; i < ARRAY_SIZE(counters); i++)
			mf_text(" %*s", COLUMN - 1, counters[i].name);
		mf_text(" backlog");
	}
	open_json_array(TC_PRINT_JSON, "values");
	for (; row < st->row_count && st->rows[row].value <= MF_MAX_VALUE; row++)
		print_row(&st->rows[row]);
	close_json_array(TC_PRINT_JSON, NULL);
	for (; row < st->row_count && st->rows[row].value <= TC_MF_VALUE_CONTROL; row++)
		print_row(&st->rows[row]);
}

static void print_port(const struct tc_mf_port_stats *st)
{
	mf_text("  port:");
	print_count("length", st->length);
	print_count("threshold", st->threshold);

	new_line("drops:");
	print_count("over_threshold", st->over_threshold);
	print_count("pool_full", st->pool_full);
	print_count("over_memlimit", st->over_memlimit);
	print_count("pushed_out", st->pushed_out);
	print_count("purged", st->purged);

	new_line("pool:");
	open_json_object("pool");
	print_count("used", st->pool_used);
	print_count("limit", st->pool_limit);
	print_count("peak", st->pool_peak);
	print_count("members", st->pool_members);
	print_count("memory_used", st->pool_memory);
	close_json_object();
}

void mf_print_stats(const struct mf_stats *st)
{
	bool whole_queue = st->present & BIT(TCA_MF_STATS_QUEUE);

	if (st->present & BIT(TCA_MF_STATS_PORT)) {
		print_port(&st->port);
		return;
	}
	if (whole_queue)
		print_queue(st);
	if (st->present & BIT(TCA_MF_STATS_SCORE))
		print_score(&st->score);
	print_rows(st, !whole_queue);
}
