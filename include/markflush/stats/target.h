/* SPDX-License-Identifier: GPL-2.0 */
/* The state of delay control, as the statistics show it. */
#ifndef MARKFLUSH_TARGET_H
#define MARKFLUSH_TARGET_H

#include <markflush/delay/aqm.h>

static inline bool mf_tier_is_expensive(const struct mf_aqm *a, u32 tier)
{
	return a->cutoff && tier > __fls(a->cutoff);
}

/* markflush names a tier by its class, and pgreedy by its number. */
static inline u32 mf_tier_name(const struct mf_aqm *a, u32 tier)
{
	return a->cutoff ? mf_tier_is_expensive(a, tier) : tier;
}

/* As things stand at @now, though no departure may have come to update them. */
static inline void mf_aqm_read(const struct mf_aqm *a, u64 rate, bool empty, s64 now,
			       struct tc_mf_target_stats *out)
{
	u32 payer = mf_aqm_payer(a), lowest = BIT(payer - mf_tier_is_expensive(a, payer));
	struct mf_overload overload = a->overload;

	*out = (struct tc_mf_target_stats){ .aim = a->target };
	if (!(a->counts.total >> mf_aqm_halvings_due(a, now)))
		return;
	if (rate) {
		u64 wait = div64_u64((u64)a->ingress_backlog * NSEC_PER_SEC, rate);

		out->aim = max_t(u64, out->aim, min_t(u64, wait, MF_INGRESS_MAX_WAIT));
	}
	out->payer = mf_tier_name(a, payer);
	out->payer_min = lowest;
	out->payer_max = 2 * lowest - 1;
	if (mf_tier_is_expensive(a, payer))
		out->payer_min = max_t(u32, lowest, a->cutoff);
	else if (a->cutoff > lowest)
		out->payer_max = min_t(u32, out->payer_max, a->cutoff - 1);

	if (empty)
		mf_overload_below(&overload, now, a->interval);
	if (a->ingress || !mf_is_overloaded(&overload, a->interval))
		return;
	for (u32 tier = 0; tier < MF_TIERS; tier++)
		out->flooding |= mf_tier_allowance(a, tier) ? BIT(mf_tier_name(a, tier)) : 0;
}

#endif
