// SPDX-License-Identifier: GPL-2.0
/* One screen of `markflush watch`. */
#include <linux/pkt_sched.h>
#include <net/if.h>

#include "../print/human_units.h"
#include "bound.h"
#include "legend.h"
#include "netlink_snapshot.h"

#define BAR	30

struct view {
	FILE *out;
	const struct sample *now, *before;
	double seconds;
};

/* A counter that fell belongs to a new qdisc under the old name. */
static double growth(u64 now, u64 before)
{
	return (double)(now >= before ? now - before : now);
}

static double per_second(const struct view *v, u64 now, u64 before)
{
	return fraction(growth(now, before), v->seconds);
}

static void print_title(const struct view *v)
{
	const struct sample *s = v->now;
	u64 rate = s->settings.set.opt[TCA_MF_RATE];
	char dev[IF_NAMESIZE];

	fprintf(v->out, "%s: %s %x:", if_indextoname(s->ifindex, dev) ?: "?", mf_kind_name(s->kind),
		TC_H_MAJ(s->handle) >> 16);
	if (s->parent == TC_H_ROOT)
		fputs(" root", v->out);
	else
		fprintf(v->out, " parent %x:%x", TC_H_MAJ(s->parent) >> 16, TC_H_MIN(s->parent));
	if (rate)
		fprintf(v->out, ", shaped to %s", human_rate(8 * (double)rate).s);
	fputc('\n', v->out);
}

static void print_bar(const struct view *v, const char *label, u64 used, u64 limit)
{
	fprintf(v->out, "  %-8s [", label);
	for (u64 i = 0; i < BAR; i++)
		fputc(i * limit < used * BAR ? '#' : '.', v->out);
	fprintf(v->out, "] %llu of %llu packets\n", used, limit);
}

static void print_flow(const struct view *v)
{
	const struct tc_mf_queue_stats *q = &v->now->stats.queue, *old = &v->before->stats.queue;
	double waits = growth(q->delay_samples, old->delay_samples);
	/* The sum may wrap. */
	u64 waited = q->delay_sum - (q->delay_samples < old->delay_samples ? 0 : old->delay_sum);
	const struct sample *s = v->now;

	print_bar(v, "backlog", s->qlen, s->settings.set.opt[TCA_MF_LIMIT]);
	fprintf(v->out, "  sending  %s, %.0f packets/s",
		human_rate(8 * per_second(v, s->bytes, v->before->bytes)).s,
		per_second(v, s->packets, v->before->packets));
	if (waits > 0)
		fprintf(v->out, ", after a wait of %s", human_time((double)waited / waits).s);
	fprintf(v->out, "\n  dropping %.0f packets/s\n", per_second(v, s->drops, v->before->drops));
}

static u64 drops_of(const struct tc_mf_value_stats *row)
{
	return row->rejected + row->pushed_out + row->flushed + row->expired + row->purged +
	       row->signalled + row->refused;
}

static const char *main_cause(const struct tc_mf_value_stats *row,
			      const struct tc_mf_value_stats *old)
{
	const struct {
		const char *name;
		double count;
	} causes[] = {
		{ "-", 0 },
		{ "rejected", growth(row->rejected, old->rejected) },
		{ "pushed out", growth(row->pushed_out, old->pushed_out) },
		{ "flushed", growth(row->flushed, old->flushed) },
		{ "expired", growth(row->expired, old->expired) },
		{ "purged", growth(row->purged, old->purged) },
		{ "signalled", growth(row->signalled, old->signalled) },
		{ "refused", growth(row->refused, old->refused) },
	};
	size_t most = 0;

	for (size_t i = 1; i < ARRAY_SIZE(causes); i++)
		if (causes[i].count > causes[most].count)
			most = i;
	return causes[most].name;
}

static struct tc_mf_value_stats earlier_row(const struct view *v, u32 value)
{
	for (u32 i = 0; i < v->before->stats.row_count; i++)
		if (v->before->stats.rows[i].value == value)
			return v->before->stats.rows[i];
	return (struct tc_mf_value_stats){};
}

static void print_value(const struct view *v, u32 value)
{
	if (value > MF_MAX_VALUE)
		fprintf(v->out, "  %7s", value == TC_MF_VALUE_CONTROL ? "control" : "other");
	else
		fprintf(v->out, "  %7u", value);
}

static void print_row(const struct view *v, const struct tc_mf_value_stats *row)
{
	struct tc_mf_value_stats old = earlier_row(v, row->value);
	double sent = per_second(v, row->sent, old.sent);
	double dropped = per_second(v, drops_of(row), drops_of(&old));

	print_value(v, row->value);
	fprintf(v->out, " %7u %9.0f %9.0f %9.0f %6s %10s %12llu\n", row->backlog,
		per_second(v, row->offered, old.offered), sent, dropped,
		human_share(dropped, sent + dropped).s, main_cause(row, &old), drops_of(row));
}

static void print_rows(const struct view *v)
{
	const struct mf_stats *st = &v->now->stats;

	if (st->row_count)
		fprintf(v->out, "\n  %7s %7s %9s %9s %9s %6s %10s %12s\n", "value", "queued",
			"offered/s", "sent/s", "dropped/s", "loss", "mostly", "drops in all");
	for (u32 i = st->row_count; i--;)
		print_row(v, &st->rows[i]);
}

static bool has_target(const struct view *v)
{
	return v->now->stats.present & BIT(TCA_MF_STATS_TARGET);
}

/* A table of its own, as the first fills a terminal's 80 columns. */
static void print_labels(const struct view *v)
{
	const struct mf_stats *st = &v->now->stats;
	bool titled = false;

	for (u32 i = st->row_count; i--;) {
		const struct tc_mf_value_stats *row = &st->rows[i];
		struct tc_mf_value_stats old = earlier_row(v, row->value);
		struct mf_label label = mf_row_label(st, row->value);

		if (!*label.s && !has_target(v))
			continue;
		if (!titled)
			fprintf(v->out, "\n  %7s%s  class\n", "value",
				has_target(v) ? "  marked/s signalled/s refused/s" : "");
		titled = true;
		print_value(v, row->value);
		if (has_target(v))
			fprintf(v->out, " %9.0f %11.0f %9.0f",
				per_second(v, row->marked, old.marked),
				per_second(v, row->signalled, old.signalled),
				per_second(v, row->refused, old.refused));
		fprintf(v->out, "%s%s\n", *label.s ? "  " : "", label.s);
	}
}

static void print_target(const struct view *v)
{
	const struct mf_stats *st = &v->now->stats;
	const char *gap = "; flooding: ";

	fprintf(v->out, "  target   %s; paying: %s", human_time((double)st->target.aim).s,
		mf_payer_label(st).s);
	for (u32 tiers = st->target.flooding; tiers; tiers &= tiers - 1, gap = ", ")
		fprintf(v->out, "%s%s", gap, mf_tier_label(st, __ffs(tiers)).s);
	fputc('\n', v->out);
}

static void print_score(const struct view *v)
{
	const struct mf_stats *st = &v->now->stats;
	struct mf_scoreboard board = mf_scoreboard_of(&st->score);
	struct mf_label caveat = mf_score_caveat(st);

	if (board.optimum <= 0)
		return;
	fprintf(v->out, "  score    %s of the optimum so far (", human_share(board.share, 1).s);
	if (!(st->score.flags & TC_MF_SCORE_TARGET))
		fprintf(v->out, "guaranteed %s, ", human_share(board.guaranteed, 1).s);
	fprintf(v->out, "pfifo would get %s)\n", human_share(board.pfifo, board.optimum).s);
	if (*caveat.s)
		fprintf(v->out, "           not exact: %s\n", caveat.s);
}

static void print_pool(const struct view *v)
{
	const struct tc_mf_port_stats *p = &v->now->stats.port, *old = &v->before->stats.port;

	fprintf(v->out,
		"           %.0f over the threshold of %u, %.0f pool full, %.0f over memlimit\n",
		per_second(v, p->over_threshold, old->over_threshold), p->threshold,
		per_second(v, p->pool_full, old->pool_full),
		per_second(v, p->over_memlimit, old->over_memlimit));
	print_bar(v, "pool", p->pool_used, p->pool_limit);
}

/* A qdisc that is new shows no rates until the next screen. */
static const struct sample *earlier(const struct snapshot *before, const struct sample *s)
{
	for (u32 i = 0; i < before->count; i++) {
		const struct sample *old = &before->samples[i];

		if (old->ifindex == s->ifindex && old->handle == s->handle &&
		    old->parent == s->parent && old->kind == s->kind)
			return old;
	}
	return s;
}

void view_print(FILE *out, const struct snapshot *now, const struct snapshot *before)
{
	if (!now->count)
		fputs("No markflush, pgreedy, grq or harmonic qdisc is left.\n\n", out);
	for (u32 i = 0; i < now->count; i++) {
		const struct sample *s = &now->samples[i];
		struct view v = { out, s, earlier(before, s), now->seconds - before->seconds };

		print_title(&v);
		print_flow(&v);
		if (has_target(&v))
			print_target(&v);
		if (s->stats.present & BIT(TCA_MF_STATS_SCORE))
			print_score(&v);
		if (s->stats.present & BIT(TCA_MF_STATS_PORT))
			print_pool(&v);
		print_rows(&v);
		print_labels(&v);
		fputc('\n', out);
	}
}
