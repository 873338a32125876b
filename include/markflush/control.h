/* SPDX-License-Identifier: GPL-2.0 */
/* `target`: a short wait and no starvation, in one FIFO. The controller chooses
 * what is dropped or marked, and never what goes first.
 *
 * Who pays. Values fall into tiers. The payer is the cheapest tier that has had
 * more than `floor` of the bytes sent lately, and within it the heavy flows pay:
 * those that have sent about as much as the tier's mean, or more.
 *
 * When, for senders that react. CoDel (RFC 8289) says when a signal is due. It
 * falls on the next packet at the head that is heavy and of the paying tier.
 *
 * When, for those that do not. If signals leave the wait long, the payer is
 * flagged as flooding, and its arrivals are refused beyond a short backlog.
 *
 * Counts fade once a period, which is 4/25 of the interval: 16 ms by default.
 * The payer and the room are worked out then too. Times are in ns.
 */
#ifndef MARKFLUSH_CONTROL_H
#define MARKFLUSH_CONTROL_H

#include <markflush/config.h>

#define MF_TIERS		16
#define MF_FLOW_BITS		8
#define MF_FLOW_SLOTS		BIT(MF_FLOW_BITS)

/* In each period a tier's count loses 1/32, and a flow's 1/8. */
#define MF_TIER_FADE		5
#define MF_FLOW_FADE		3
#define MF_MEAN_WEIGHT		4

#define MF_FLOOD_INTERVALS	3
#define MF_FLOOD_AIMS		3
#define MF_CODEL_MEMORY		16	/* intervals */
#define MF_CODEL_MAX_COUNT	65535

/* A packet, to the controller. */
struct mf_controlled {
	u64 arrival;
	u32 len;
	u32 tier;
	u32 flow;		/* a hash */
};

struct mf_tier {
	u64 sent;
	u64 flooding_until;
	u32 backlog;
	u32 mean;		/* of its flows' counts, weighted by packet */
};

struct mf_control {
	u64 aim, interval;
	u32 floor;		/* of 2^32 */
	u32 mtu;

	u64 fade_at;
	u32 backlog;
	u32 room;		/* what the link sends in MF_FLOOD_AIMS aims */

	u64 above_since;	/* while @above */
	u64 signal_at;		/* while @signalling */
	u16 count, last_count;
	bool above, signalling;
	bool signalled;		/* since @signalling began */
	u8 payer;

	struct mf_tier tiers[MF_TIERS];
	u32 flows[2][MF_FLOW_SLOTS];
};

static __always_inline u32 mf_tier_of(enum mf_kind kind, u32 value, u32 cutoff)
{
	return kind == MF_MARKFLUSH ? value >= cutoff : __fls(value);
}

static inline u64 mf_control_period(const struct mf_control *c)
{
	return div64_u64(c->interval * 4, 25);
}

/* @c starts zeroed, and keeps what it has learnt through a change. Where a slow
 * link raises the aim, the interval grows by as much, and so stays above it.
 */
static inline void mf_control_configure(struct mf_control *c, const u64 *opt,
					const struct mf_link *link, u64 now)
{
	u64 target = opt[TCA_MF_TARGET], rate = opt[TCA_MF_RATE], interval = c->interval;
	u64 least = rate ? div64_u64((u64)mf_full_size(opt, link) * NSEC_PER_SEC, rate) * 3 / 2 : 0;

	c->aim = max_t(u64, target, min_t(u64, least, MF_MAX_TIME));
	c->interval = opt[TCA_MF_INTERVAL] + c->aim - target;
	c->floor = div64_u64(opt[TCA_MF_FLOOR], 100);
	c->mtu = link->mtu;

	/* Nothing that a longer interval has planned may outlast the new one. */
	if (c->interval >= interval)
		return;
	c->fade_at = min_t(u64, c->fade_at, now + mf_control_period(c));
	c->signal_at = min_t(u64, c->signal_at, now + c->interval);
	for (struct mf_tier *t = c->tiers; t < c->tiers + MF_TIERS; t++)
		t->flooding_until = min_t(u64, t->flooding_until, now + c->interval);
}

/* Forget all but the settings. The queue is empty. */
static inline void mf_control_reset(struct mf_control *c)
{
	size_t settings = offsetof(struct mf_control, fade_at);

	memset((char *)c + settings, 0, sizeof(*c) - settings);
}

/* (1 - 2^-@shift) to the power of @periods, of 2^32: by squaring, rounded down. */
static inline u64 mf_fade_factor(u32 shift, u64 periods)
{
	u64 factor = BIT_ULL(32), square = factor - (factor >> shift);

	for (; periods; periods >>= 1) {
		if (periods & 1)
			factor = factor * square >> 32;
		square = square * square >> 32;
	}
	return factor;
}

static inline u64 mf_control_total(const struct mf_control *c)
{
	u64 total = 0;

	for (u32 tier = 0; tier < MF_TIERS; tier++)
		total += c->tiers[tier].sent;
	return total;
}

/* The cheapest tier that has more than the floor; if none has, the largest. */
static inline u32 mf_control_payer(const struct mf_control *c, u64 total)
{
	u64 floor = mul_u64_u64_shr(total, c->floor, 32);
	u32 largest = 0;

	for (u32 tier = 0; tier < MF_TIERS; tier++) {
		if (c->tiers[tier].sent > floor)
			return tier;
		if (c->tiers[tier].sent > c->tiers[largest].sent)
			largest = tier;
	}
	return largest;
}

/* Close the periods that have ended, all at once. Before it fades, the total of
 * a busy link is what it sends in 32 periods; that gives the room.
 */
static inline void mf_control_fade(struct mf_control *c, u64 now)
{
	u64 period = mf_control_period(c), periods = div64_u64(now - c->fade_at, period) + 1;
	u64 slow = mf_fade_factor(MF_TIER_FADE, periods), total = mf_control_total(c);
	u64 fast = mf_fade_factor(MF_FLOW_FADE, periods);
	u64 share = div64_u64(MF_FLOOD_AIMS * c->aim << 20, period << MF_TIER_FADE);

	c->fade_at += periods * period;
	c->payer = mf_control_payer(c, total);
	c->room = min_t(u64, mul_u64_u64_shr(total, share, 20), U32_MAX / 2);

	for (struct mf_tier *t = c->tiers; t < c->tiers + MF_TIERS; t++) {
		t->sent = mul_u64_u64_shr(t->sent, slow, 32);
		t->mean = t->mean * fast >> 32;
	}
	for (u32 slot = 0; slot < MF_FLOW_SLOTS; slot++) {
		c->flows[0][slot] = c->flows[0][slot] * fast >> 32;
		c->flows[1][slot] = c->flows[1][slot] * fast >> 32;
	}
}

static __always_inline void mf_control_tick(struct mf_control *c, u64 now)
{
	if (unlikely(now >= c->fade_at))
		mf_control_fade(c, now);
}

/* A flow has a count in each table, found by the top two bytes of a product. */
static __always_inline u32 *mf_flow_slot(struct mf_control *c, const struct mf_controlled *p,
					 u32 table)
{
	u32 mixed = (p->flow + p->tier) * 0x9e3779b1U;

	return &c->flows[table][(mixed >> (32 - (table + 1) * MF_FLOW_BITS)) % MF_FLOW_SLOTS];
}

static __always_inline u32 mf_flow_count(struct mf_control *c, const struct mf_controlled *p)
{
	return min_t(u32, *mf_flow_slot(c, p, 0), *mf_flow_slot(c, p, 1));
}

/* From 7/8 of its tier's mean up. */
static __always_inline bool mf_flow_is_heavy(struct mf_control *c, const struct mf_controlled *p)
{
	u32 mean = c->tiers[p->tier].mean;

	return mf_flow_count(c, p) >= mean - mean / 8;
}

/* Every packet counts from its arrival until it is sent or dropped. */
static __always_inline void mf_control_hold(struct mf_control *c, u32 tier, u32 len)
{
	c->tiers[tier].backlog += len;
	c->backlog += len;
}

static __always_inline void mf_control_release(struct mf_control *c, u32 tier, u32 len)
{
	c->tiers[tier].backlog -= len;
	c->backlog -= len;
}

static __always_inline bool mf_control_floods(const struct mf_control *c, u32 tier, u64 now)
{
	return now < c->tiers[tier].flooding_until;
}

/* Whether to refuse an arrival, which is not held yet. */
static __always_inline bool mf_control_refuses(struct mf_control *c,
					       const struct mf_controlled *p)
{
	struct mf_tier *t = &c->tiers[p->tier];
	bool refused;

	if (!mf_control_floods(c, p->tier, p->arrival))
		return false;
	mf_control_tick(c, p->arrival);
	if (!mf_flow_is_heavy(c, p))
		refused = t->backlog > 2 * c->room;
	else
		refused = (p->tier == c->payer ? c->backlog : t->backlog) > c->room;
	if (refused)
		t->flooding_until = p->arrival + c->interval;
	return refused;
}

/* Take up where the last round of signals left off, if that was lately. */
static inline void mf_codel_begin(struct mf_control *c, u64 now)
{
	u32 added = c->count - c->last_count;
	bool lately = now < c->signal_at + MF_CODEL_MEMORY * c->interval;

	c->count = added > 1 && lately ? added : 1;
	c->last_count = c->count;
	c->signal_at = now;
	c->signalling = true;
	c->signalled = false;
}

/* The next signal is due interval / sqrt(count) after this one was, with the
 * root taken to 8 binary places. One that had to wait for its packet leaves no
 * more than one other overdue.
 */
static inline void mf_codel_advance(struct mf_control *c, u64 now)
{
	if (c->signalled && c->count < MF_CODEL_MAX_COUNT)
		c->count++;
	c->signalled = true;
	c->signal_at += div64_u64(c->interval << 8, int_sqrt((unsigned long)c->count << 16));
	c->signal_at = max_t(u64, c->signal_at, now);
}

/* For each packet taken from the head, and released. Returns whether a signal
 * falls on it; if the host then gives it, it calls mf_codel_advance().
 */
static __always_inline bool mf_control_watch(struct mf_control *c, const struct mf_controlled *p,
					     u64 now)
{
	u64 wait = now - p->arrival;

	mf_control_tick(c, now);
	if (wait < c->aim || c->backlog <= c->mtu) {
		c->above = false;
		c->signalling = false;
		return false;
	}
	if (!c->above) {
		c->above = true;
		c->above_since = now;
	}
	if (wait > MF_FLOOD_AIMS * c->aim && now - c->above_since >= MF_FLOOD_INTERVALS * c->interval)
		c->tiers[c->payer].flooding_until = now + c->interval;
	if (!c->signalling && now - c->above_since >= c->interval)
		mf_codel_begin(c, now);
	return c->signalling && now >= c->signal_at && p->tier == c->payer &&
	       mf_flow_is_heavy(c, p);
}

/* For each packet sent, after mf_control_watch(). A flow's counts stop at 2^31. */
static __always_inline void mf_control_sent(struct mf_control *c, const struct mf_controlled *p)
{
	struct mf_tier *t = &c->tiers[p->tier];

	t->sent += p->len;
	t->mean += (mf_flow_count(c, p) >> MF_MEAN_WEIGHT) - (t->mean >> MF_MEAN_WEIGHT);
	for (u32 table = 0; table < 2; table++) {
		u32 *count = mf_flow_slot(c, p, table);

		*count = min_t(u64, (u64)*count + p->len, BIT(31));
	}
}

static inline void mf_control_read(struct mf_control *c, enum mf_kind kind, u32 cutoff, u64 now,
				   struct tc_mf_target_stats *out)
{
	u64 total;

	mf_control_tick(c, now);
	total = mf_control_total(c);
	*out = (struct tc_mf_target_stats){ .aim = c->aim, .payer = mf_control_payer(c, total) };
	for (u32 tier = 0; tier < MF_TIERS; tier++)
		out->flooding |= (u32)mf_control_floods(c, tier, now) << tier;
	if (!total)
		return;
	if (kind == MF_MARKFLUSH) {
		out->payer_min = out->payer ? cutoff : 1;
		out->payer_max = out->payer ? MF_MAX_VALUE : cutoff - 1;
	} else {
		out->payer_min = BIT(out->payer);
		out->payer_max = 2 * out->payer_min - 1;
	}
}

#endif
