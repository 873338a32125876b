/* SPDX-License-Identifier: GPL-2.0 */
/* Words for what the statistics hold as numbers: rows, tiers, and how far to trust the score. */
#ifndef MF_LEGEND_H
#define MF_LEGEND_H

#include "decode.h"

/* Returned by value, so that it can stand in a printf(). */
struct mf_label {
	char s[192];
};

/* Bit N: DSCP N has @value. 0 unless the key is the DSCP. */
u64 mf_row_dscps(const struct mf_stats *st, u32 value);

/* Whether the kind has just two tiers, cheap and expensive. */
bool mf_has_cutoff(const struct mf_stats *st);

/* As "expensive: va ef cs6 cs7", "cheap" or "le cs1"; "" if there is nothing to say. */
struct mf_label mf_row_label(const struct mf_stats *st, u32 value);

/* "cheap", "expensive", or the tier's values, as "4-7". */
struct mf_label mf_tier_label(const struct mf_stats *st, u32 tier);

/* The label of the tier that pays now, or "none". */
struct mf_label mf_payer_label(const struct mf_stats *st);

/* What in the scoreboard is not exact, and why; "" if all of it is. */
struct mf_label mf_score_caveat(const struct mf_stats *st);

#endif
