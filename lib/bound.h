/* SPDX-License-Identifier: GPL-2.0 */
/* markflush's guarantee and its scoreboard, in floating point for people. */
#ifndef MF_BOUND_H
#define MF_BOUND_H

#include <markflush/types.h>

struct mf_scoreboard {
	double delivered, queued, optimum, pfifo;	/* value, a cheap packet being 1 */
	double share;		/* of the optimum, delivered or still queued */
	double guaranteed;	/* the least that @share can be */
};

static inline double mf_decimal(u64 fixed)
{
	return (double)fixed / (double)MF_ONE;
}

/* The most that optimum / delivered can be (Lotker and Patt-Shamir, Lemma 4.11). */
static inline double mf_bound(double alpha, double r)
{
	return max_t(double, 1 + r / alpha, alpha * (2 + r) / (1 + alpha * (1 + r)));
}

static inline double mf_haul_value(const struct tc_mf_haul *haul, double alpha)
{
	return (double)haul->cheap + alpha * (double)haul->expensive;
}

static inline struct mf_scoreboard mf_scoreboard_of(const struct tc_mf_score_stats *st)
{
	double alpha = mf_decimal(max_t(u64, st->alpha, MF_ONE));
	struct mf_scoreboard board = {
		.delivered	= mf_haul_value(&st->delivered, alpha),
		.queued		= mf_haul_value(&st->queued, alpha),
		.optimum	= mf_haul_value(&st->optimum, alpha),
		.pfifo		= mf_haul_value(&st->pfifo, alpha),
		.guaranteed	= 1 / mf_bound(alpha, mf_decimal(st->r)),
	};

	board.share = board.optimum > 0 ? (board.delivered + board.queued) / board.optimum : 1;
	return board;
}

#endif
