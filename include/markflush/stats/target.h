/* SPDX-License-Identifier: GPL-2.0 */
/* The state of delay control, as the statistics show it. */
#ifndef MARKFLUSH_TARGET_H
#define MARKFLUSH_TARGET_H

#include <markflush/delay/aqm.h>

static inline u32 mf_tier_lowest_value(const struct mf_aqm *a, u32 tier)
{
	return a->cutoff && tier > __fls(a->cutoff) ? max_t(u32, BIT(tier - 1), a->cutoff) :
						      BIT(tier);
}

/* markflush names a tier by its class, and pgreedy by its number. */
static inline u32 mf_tier_name(const struct mf_aqm *a, u32 tier)
{
	return a->cutoff ? tier > __fls(a->cutoff) : tier;
}

/* No packet may have come lately, so this first brings @a up to @now, as the next one would. */
static inline void mf_aqm_read(struct mf_aqm *a, u64 rate, bool empty, s64 now,
			       struct tc_mf_target_stats *out)
{
	u64 raised;

	mf_aqm_decay(a, now);
	if (empty)
		mf_overload_below(&a->overload, now);
	raised = rate ? div64_u64((u64)a->ingress.backlog * NSEC_PER_SEC, rate) : 0;
	raised = min_t(u64, raised, MF_INGRESS_MAX_WAIT);
	*out = (struct tc_mf_target_stats){ .aim = max_t(u64, a->target, raised) };
	if (!a->counts.total)
		return;
	out->payer = mf_tier_name(a, mf_payer(a));
	out->payer_min = mf_tier_lowest_value(a, mf_payer(a));
	out->payer_max = mf_tier_lowest_value(a, mf_payer(a) + 1) - 1;
	for (u32 tier = 0; tier < MF_TIERS && mf_is_overloaded(&a->overload); tier++)
		out->flooding |= mf_allowance(a, tier, MF_HEAVY) ? BIT(mf_tier_name(a, tier)) : 0;
}

#endif
