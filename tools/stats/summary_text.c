// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <linux/pkt_sched.h>

#include "../print/human_units.h"
#include "bound.h"
#include "legend.h"
#include "summary_text.h"

struct mf_text printable_device(const struct sample *s)
{
	struct mf_text name = {};

	for (size_t i = 0; s->device[i]; i++)
		name.s[i] = (char)(iscntrl((u8)s->device[i]) ? '?' : s->device[i]);
	return name;
}

void summary_title(FILE *out, const struct sample *s)
{
	u64 rate = s->settings.set.opt[TCA_MF_RATE];

	fprintf(out, "%s: %s %s %s%s", printable_device(s).s, mf_kind_name(s->kind),
		sample_handle(s).s, s->parent == TC_H_ROOT ? "" : "parent ", sample_parent(s).s);
	if (rate)
		fprintf(out, ", shaped to %s", human_rate(8 * (double)rate).s);
	fputc('\n', out);
}

void summary_waits(FILE *out, const struct sample *s)
{
	if (mf_delay_count(&s->stats))
		fprintf(out, "  wait     median %s, 99th percentile %s\n",
			human_time((double)mf_delay_quantile(&s->stats, 0.5)).s,
			human_time((double)mf_delay_quantile(&s->stats, 0.99)).s);
}

void summary_target(FILE *out, const struct sample *s)
{
	const struct mf_stats *st = &s->stats;
	const char *gap = "; flooding: ";

	if (!sample_has(s, TCA_MF_STATS_TARGET))
		return;
	fprintf(out, "  target   %s; paying: %s", human_time((double)st->target.aim).s,
		mf_payer_label(st).s);
	for (u32 tiers = st->target.flooding; tiers; tiers &= tiers - 1, gap = ", ")
		fprintf(out, "%s%s", gap, mf_tier_label(st, __ffs(tiers)).s);
	fputc('\n', out);
}

void summary_score(FILE *out, const struct sample *s)
{
	struct mf_scoreboard board = mf_scoreboard_of(&s->stats.score);
	struct mf_label caveat = mf_score_caveat(&s->stats);

	if (!mf_score_is_comparable(&s->stats) || board.optimum <= 0)
		return;
	fprintf(out, "  score    %s of the optimum so far (guaranteed %s, pfifo would get %s)\n",
		human_share(board.share, 1).s, human_share(board.guaranteed, 1).s,
		human_share(board.pfifo, board.optimum).s);
	if (*caveat.s)
		fprintf(out, "           not exact: %s\n", caveat.s);
}
