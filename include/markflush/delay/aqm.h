/* SPDX-License-Identifier: GPL-2.0 */
/* Active queue management, which `target` turns on. It chooses what to drop or mark,
 * so that the wait stays short and each tier keeps its floor.
 *
 * Senders that react get CoDel's signals, which fall on the heavy flows of the cheapest
 * tier that has its floor. Senders that do not react cause overload. Then the cheapest
 * tiers' packets are dropped if they wait longer than their allowance.
 * Documentation/architecture.md has the rule. Times are in ns.
 */
#ifndef MARKFLUSH_AQM_H
#define MARKFLUSH_AQM_H

#include <markflush/delay/codel.h>
#include <markflush/delay/ingress.h>
#include <markflush/delay/overload.h>
#include <markflush/options/config.h>
#include <markflush/policies/policy.h>

#define MF_DECAY_INTERVALS	5
#define MF_PRESSURE_INTERVALS	6	/* at the most */
#define MF_LONG_WAIT		4	/* targets; signals keep TCP under this */
#define MF_MIN_FLOOR		2	/* per cent; under less, a stray packet would pay */

struct mf_aqm {
	s64 target, interval;
	s64 decayed;
	u32 floor;		/* of 2^16 */
	u32 cutoff, mtu;
	u32 lowest;		/* value offered since the FIFO was last empty */
	struct mf_ingress ingress;
	struct mf_codel codel;
	struct mf_overload overload;
	struct mf_counts counts;
};

/* Forget all but the config. */
static inline void mf_aqm_reset(struct mf_aqm *a, s64 now)
{
	a->decayed = now;
	a->ingress.backlog = 0;
	a->codel = (struct mf_codel){};
	a->overload = (struct mf_overload){ .top = a->overload.top, .updated = now };
	mf_counts_decay(&a->counts, 31);
}

/* Where a slow link raises the target, the interval grows by as much. With `ingress` there
 * is no overload, as a drop frees nothing that a flood has taken.
 */
static inline void mf_aqm_configure(struct mf_aqm *a, const u64 *opt, const struct mf_link *link,
				    s64 now)
{
	u64 floor = max_t(u64, opt[TCA_MF_FLOOR], MF_MIN_FLOOR * MF_ONE), rate = opt[TCA_MF_RATE];
	u64 least = rate ? div64_u64((u64)mf_full_size(opt, link) * NSEC_PER_SEC, rate) * 3 / 2 : 0;

	a->target = (s64)max_t(u64, opt[TCA_MF_TARGET], min_t(u64, least, MF_MAX_TIME));
	a->interval = (s64)(opt[TCA_MF_INTERVAL] - opt[TCA_MF_TARGET]) + a->target;
	a->floor = div_u64(floor, 100) >> (TC_MF_FRACTION_BITS - 16);
	a->cutoff = opt[TCA_MF_CUTOFF];
	a->mtu = link->mtu;
	mf_ingress_configure(&a->ingress, opt[TCA_MF_INGRESS]);
	a->overload.top = a->ingress.on ? 0 : MF_PRESSURE_INTERVALS * a->interval;
	/* What a longer interval has left behind must not outlast the new one. */
	a->overload.pressure = min_t(s64, a->overload.pressure, a->overload.top);
	a->codel.signal_at = min_t(s64, a->codel.signal_at, now + a->interval);
}

/* There is a tier for each doubling of value. A cutoff other than 0 parts two more. */
static inline u32 mf_tier_of(const struct mf_aqm *a, struct mf_node *node)
{
	return __fls(mf_cb(node)->value) + (a->cutoff && mf_cb(node)->value >= a->cutoff);
}

/* Bring the counts up to @now. */
static __always_inline void mf_aqm_decay(struct mf_aqm *a, s64 now)
{
	s64 period = MF_DECAY_INTERVALS * a->interval, periods;

	if (likely(now - a->decayed < period))
		return;
	periods = (s64)div64_u64(now - a->decayed, period);
	a->decayed += periods * period;
	mf_counts_decay(&a->counts, min_t(s64, periods, 31));
	mf_ingress_update(&a->ingress, &a->counts, a->mtu);
}

/* A packet's counts, as of @now. A flow that has packets in two tiers counts as two. */
static __always_inline struct mf_sender mf_sender_of(struct mf_aqm *a, struct mf_node *node,
						     u32 size, s64 now)
{
	u32 tier = mf_tier_of(a, node), hash = mf_node_flow(node) + tier;
	struct mf_sender s = { .tier = tier, .size = min_t(u32, size, MF_MAX_COUNT / 2) };

	mf_aqm_decay(a, now);
	s.group = a->counts.hosts ? &a->counts.hosts[mf_cb(node)->host] : &a->counts.tiers[tier];
	s.first = mf_table_entry(a->counts.flows, hash, 0);
	s.second = mf_table_entry(a->counts.flows, hash, 1);
	s.bytes = min_t(u32, *s.first, *s.second);
	return s;
}

/* The tier that takes the signals. */
static __always_inline u32 mf_payer(const struct mf_aqm *a)
{
	return mf_cheapest_with(&a->counts, a->floor);
}

/* The dearest tier that has an allowance. The margin is for TCP, which the signals hold at
 * about the floor. A wider one would cost valuable traffic that nearly fills the link.
 */
static __always_inline u32 mf_drop_tier(const struct mf_aqm *a)
{
	return mf_cheapest_with(&a->counts, a->floor * 11 / 8);
}

/* Where all tiers are under the floor, the cheap ones must still give way to the dear. */
static __always_inline bool mf_is_protected(const struct mf_aqm *a, u32 tier)
{
	return a->counts.shares[tier] < mf_share_of(&a->counts, a->floor, 2);
}

/* How many targets a packet may wait; 0 is any number. */
static __always_inline u32 mf_allowance(const struct mf_aqm *a, u32 tier, enum mf_weight weight)
{
	u32 drop_tier = mf_drop_tier(a);

	if (tier > drop_tier || weight == MF_LIGHT || mf_is_protected(a, tier))
		return 0;
	return 2 + (tier < drop_tier) + (weight < MF_HEAVY);
}

/* Bit N: the policy's early drops must pass over the values whose highest bit is N. */
static inline u32 mf_aqm_exempt(const struct mf_aqm *a)
{
	return mf_is_overloaded(&a->overload) ? ~(u32)BIT(mf_drop_tier(a)) : U32_MAX;
}

/* Returns whether an arrival may be offered to the policy @p. A fast flood, or one of small
 * packets, fills the queue before any wait is long, so here an allowance is a part of the limit.
 */
static __always_inline bool mf_aqm_admits(struct mf_aqm *a, enum mf_kind kind, union mf_policy *p,
					  const struct mf_sender *s)
{
	enum mf_weight weight = mf_weight_of(&a->counts, s);
	u32 allowance = mf_is_overloaded(&a->overload) ? mf_allowance(a, s->tier, weight) : 0;
	struct mf_node *victim;
	bool welcome;
	u32 cheapest;

	if (allowance && mf_is_filled_to(&p->buf, 8 + 4 * allowance)) {
		a->overload.pressure = a->overload.top;
		return false;
	}
	if (!mf_is_filled_to(&p->buf, 31) || !p->buf.len)
		return true;

	/* The last places are for what can push a packet out, for light flows and for floors. */
	victim = mf_policy_cheapest(kind, p, a->lowest);
	cheapest = mf_tier_of(a, victim);
	welcome = cheapest < s->tier || weight == MF_LIGHT || mf_is_protected(a, s->tier);
	if (welcome && !mf_is_full(&p->buf))
		return true;
	/* A tier that loses its own packets gains share, so that a valuable flood soon pays. */
	if (cheapest >= s->tier && !a->ingress.on) {
		mf_shares_move(&a->counts, s->tier, BIT(16) / 32, s->tier);
		a->overload.pressure = a->overload.top;
	}
	if (!welcome || cheapest > s->tier)
		return false;
	mf_drop(&p->buf, mf_policy_remove(kind, p, victim), MF_PUSHED_OUT);
	return true;
}

/* For each packet taken from the head, which has @backlog bytes behind it. Returns
 * MF_ADMITTED if it may be sent.
 *
 * A signal to a tier near its floor shortens the queue by little. So a packet that is past
 * its allowance takes a signal too, or a dearer sender could go unchecked for seconds.
 */
static __always_inline enum mf_cause mf_aqm_judge(struct mf_aqm *a, const struct mf_sender *s,
						  s64 wait, u32 backlog, s64 now)
{
	bool due, late, long_wait = wait > MF_LONG_WAIT * a->target;
	struct mf_counts *c = &a->counts;
	enum mf_weight weight;
	s64 allowance;

	if (wait < a->target || backlog <= a->mtu ||
	    mf_ingress_allows(&a->ingress, backlog, wait)) {
		mf_codel_below(&a->codel);
		mf_overload_below(&a->overload, now);
		return MF_ADMITTED;
	}
	due = mf_codel_above(&a->codel, now, a->interval);
	mf_overload_above(&a->overload, now - wait, now, long_wait);
	/* When overload begins, the shares must show who fills the queue, and not who used an
	 * idle link earlier. So until then a packet takes about twice its size from them.
	 */
	if (long_wait && !mf_is_overloaded(&a->overload) && !a->ingress.on)
		mf_shares_move(c, MF_TIERS, div_u64((u64)s->size << 16, c->total / 2 + s->size + 1),
			       s->tier);
	if (!due && !mf_is_overloaded(&a->overload))
		return MF_ADMITTED;

	weight = mf_weight_of(c, s);
	allowance = mf_allowance(a, s->tier, weight) * a->target;
	late = allowance && wait > allowance;
	if (late && mf_is_overloaded(&a->overload))
		return MF_REFUSED;
	if (!due || weight != MF_HEAVY || (!late && s->tier != mf_payer(a)))
		return MF_ADMITTED;
	mf_codel_signalled(&a->codel, now, a->interval);
	return MF_SIGNALLED;
}

#endif
