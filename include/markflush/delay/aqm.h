/* SPDX-License-Identifier: GPL-2.0 */
/* Active queue management, which `target` turns on. It chooses what to drop or mark,
 * so that the wait stays short and each tier keeps its floor.
 *
 * Senders that react get CoDel's signals, which fall on the heavy flows of the
 * cheapest tier that has more than its floor. Senders that do not react cause
 * overload. Then the cheapest tiers' packets have an allowance, and are dropped if
 * they wait longer. Documentation/architecture.md has the rule. Times are in ns.
 */
#ifndef MARKFLUSH_AQM_H
#define MARKFLUSH_AQM_H

#include <markflush/delay/codel.h>
#include <markflush/delay/ingress.h>
#include <markflush/delay/overload.h>
#include <markflush/options/config.h>
#include <markflush/policies/buffer.h>

#define MF_DECAY_INTERVALS	5
#define MF_LONG_WAIT		4	/* targets; signals keep TCP under this */
#define MF_MIN_FLOOR		2	/* per cent; under less, a stray packet would pay */

struct mf_aqm {
	s64 target, interval;
	s64 since;		/* earlier arrivals may not have been timed */
	s64 decayed;
	u32 floor;		/* of 2^16 */
	u32 cutoff;
	u32 mtu;
	u32 ingress_backlog;	/* as of the last decay */
	bool ingress;
	struct mf_codel codel;
	struct mf_overload overload;
	struct mf_counts counts;
};

enum mf_verdict { MF_SEND, MF_SIGNAL, MF_REFUSE };

/* Forget all but the config. */
static inline void mf_aqm_reset(struct mf_aqm *a, s64 now)
{
	a->since = now;
	a->decayed = now;
	a->ingress_backlog = 0;
	a->codel = (struct mf_codel){};
	a->overload = (struct mf_overload){ .updated = now };
	mf_counts_decay(&a->counts, 31);
}

/* Where a slow link raises the target, the interval grows by as much. */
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
	a->ingress = opt[TCA_MF_INGRESS];
	a->ingress_backlog = a->ingress ? a->ingress_backlog : 0;
	/* What a longer interval has planned must not outlast the new one. */
	a->codel.signal_at = min_t(s64, a->codel.signal_at, now + a->interval);
}

static inline u32 mf_aqm_tier(const struct mf_aqm *a, struct mf_node *node)
{
	return mf_tier_of(mf_cb(node)->value, a->cutoff);
}

/* A flow that has packets in two tiers counts as two. */
static __always_inline struct mf_sender mf_sender_of(struct mf_aqm *a, struct mf_node *node,
						     u32 size)
{
	u32 hash = mf_node_flow(node), tier = mf_aqm_tier(a, node);
	struct mf_counts *c = &a->counts;

	return (struct mf_sender){
		.group = c->hosts ? &c->hosts->groups[mf_cb(node)->host] : &c->tiers[tier],
		.entries[0] = mf_table_entry(c->flows, hash + tier, 0),
		.entries[1] = mf_table_entry(c->flows, hash + tier, 1),
		.tier = tier,
		.size = min_t(u32, size, MF_MAX_COUNT / 2),
	};
}

static inline u32 mf_aqm_halvings_due(const struct mf_aqm *a, s64 now)
{
	return min_t(u64, div64_u64(now - a->decayed, MF_DECAY_INTERVALS * a->interval), 31);
}

static inline __cold void __mf_aqm_decay(struct mf_aqm *a, s64 now)
{
	mf_counts_decay(&a->counts, mf_aqm_halvings_due(a, now));
	if (a->ingress)
		a->ingress_backlog = mf_ingress_backlog(&a->counts, a->mtu);
	a->decayed = now;
}

static __always_inline void mf_aqm_decay(struct mf_aqm *a, s64 now)
{
	if (unlikely(now - a->decayed >= MF_DECAY_INTERVALS * a->interval))
		__mf_aqm_decay(a, now);
}

/* With `ingress`, a drop frees nothing that a flood has taken. */
static inline bool mf_aqm_is_overloaded(const struct mf_aqm *a)
{
	return mf_is_overloaded(&a->overload, a->interval) && !a->ingress;
}

/* The tier that takes the signals. */
static inline u32 mf_aqm_payer(const struct mf_aqm *a)
{
	return mf_cheapest_with(&a->counts, a->floor);
}

/* In overload, the dearest tier whose packets are dropped. The margin is for TCP, which
 * the signals hold at about the floor.
 */
static inline u32 mf_aqm_drop_tier(const struct mf_aqm *a)
{
	return mf_cheapest_with(&a->counts, a->floor * 3 / 2);
}

static inline bool mf_aqm_protects(const struct mf_aqm *a, u32 tier)
{
	return a->counts.shares[tier] < mf_share_of(&a->counts, a->floor, 2);
}

/* In overload, how many targets a heavy packet of @tier may wait; 0 is any number. */
static inline u32 mf_tier_allowance(const struct mf_aqm *a, u32 tier)
{
	u32 drop_tier = mf_aqm_drop_tier(a);

	if (tier > drop_tier || mf_aqm_protects(a, tier))
		return 0;
	return tier < drop_tier ? 3 : 2;
}

/* The same for any packet. */
static __always_inline u32 mf_allowance(const struct mf_aqm *a, const struct mf_sender *s)
{
	u32 targets = mf_tier_allowance(a, s->tier);

	if (!targets || mf_is_heavy(&a->counts, s))
		return targets;
	return mf_is_light(&a->counts, s) ? 0 : targets + 1;
}

/* Bit N: the policy's early drops must pass over the values whose highest bit is N. */
static inline u32 mf_aqm_exempt(const struct mf_aqm *a)
{
	return mf_aqm_is_overloaded(a) ? ~(u32)BIT(mf_aqm_drop_tier(a)) : U32_MAX;
}

/* An arrival of @tier has found the queue full, with nothing cheaper to push out. Its tier
 * gains share from the cheaper ones, so that a valuable flood soon pays. If this starts an
 * overload it gains from all, so that a cheap flood pays before it has had time to send much.
 */
static inline void mf_aqm_overflow(struct mf_aqm *a, u32 tier)
{
	if (a->ingress)
		return;
	if (mf_aqm_is_overloaded(a))
		mf_shares_move(&a->counts, tier, tier, BIT(16) / 32);
	else
		mf_shares_move(&a->counts, tier, MF_TIERS, 2 * a->floor);
	mf_overload_raise(&a->overload, a->interval);
}

/* Whether to drop an arrival that has an allowance. A fast flood, or one of small packets,
 * fills the queue before any wait is long.
 */
static __always_inline bool mf_aqm_refuses(struct mf_aqm *a, const struct mf_sender *s,
					   const struct mf_buffer *buf)
{
	u32 allowance = mf_aqm_is_overloaded(a) ? mf_allowance(a, s) : 0;

	if (!allowance || !mf_is_filled_to(buf, 8 + 4 * allowance))
		return false;
	mf_overload_raise(&a->overload, a->interval);
	return true;
}

/* For each packet taken from the head, which has @backlog bytes behind it. */
static __always_inline enum mf_verdict mf_aqm_judge(struct mf_aqm *a, const struct mf_sender *s,
						    s64 arrival, u32 backlog, s64 now)
{
	s64 wait = now - max_t(s64, arrival, a->since);
	bool due;

	mf_aqm_decay(a, now);
	if (wait < a->target || backlog <= a->mtu ||
	    (backlog <= a->ingress_backlog && wait < MF_INGRESS_MAX_WAIT)) {
		mf_codel_below(&a->codel);
		mf_overload_below(&a->overload, now, a->interval);
		return MF_SEND;
	}
	due = mf_codel_above(&a->codel, now, a->interval);
	mf_overload_above(&a->overload, now - wait, wait > MF_LONG_WAIT * a->target, now,
			  a->interval);
	if (wait > 2 * a->target && mf_aqm_is_overloaded(a)) {
		u32 allowance = mf_allowance(a, s);

		if (allowance && wait > allowance * a->target)
			return MF_REFUSE;
	}
	if (!due || s->tier != mf_aqm_payer(a) || !mf_is_heavy(&a->counts, s))
		return MF_SEND;
	mf_codel_signalled(&a->codel, now, a->interval);
	return MF_SIGNAL;
}

#endif
