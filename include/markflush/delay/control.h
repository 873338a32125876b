/* SPDX-License-Identifier: GPL-2.0 */
/* `target`: a short wait and no starvation, in one FIFO. The controller chooses
 * what is dropped or marked, and never what goes first.
 *
 * Who pays. Values fall into tiers. The payer is the cheapest tier that has had
 * more than `floor` of the bytes sent lately, unless it has gone quiet. Within it
 * the heavy flows pay: those that have sent about as much as its mean, or more.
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

#include <markflush/options/config.h>

#define MF_TIERS		16
#define MF_FLOW_BITS		8
#define MF_FLOW_SLOTS		BIT(MF_FLOW_BITS)

/* A flow's count is halved in every eighth period. The rest lose 1/32 in each. */
#define MF_FLOW_PERIODS		8
#define MF_FADE			5

/* No flow is counted while its tier's sum is this high, nor any packet for more
 * than half of it. So nothing overflows, and a faster link is sampled.
 */
#define MF_FLOW_CAP		BIT(27)

#define MF_FLOOD_INTERVALS	3	/* of a long wait, before a tier is flagged */
#define MF_FLOOD_PERIODS	32	/* how long the flag lasts */
#define MF_BRIEF_PERIODS	6	/* or an interval: see mf_flag_payer() */
#define MF_ROOM_AIMS		3
#define MF_MAX_ROOM		(U32_MAX / 2)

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
	u32 backlog;
	/* Of its flows' counts. The quotient is their mean, weighted by byte. */
	u32 sum;
	u64 squares;
};

enum mf_codel_state {
	MF_CODEL_CALM,
	MF_CODEL_ABOVE,		/* the aim, but for less than an interval */
	MF_CODEL_FIRST,		/* the first signal is due */
	MF_CODEL_REPEATING,
};

struct mf_control {
	u64 aim, interval;
	u32 mtu;
	u16 floor;		/* of 2^16 */

	u8 state;		/* enum mf_codel_state */
	u8 payer:4;
	u8 minor:1;		/* the payer has under a quarter, and no other floods */
	u8 phase:3;		/* periods since the flows' counts were halved */
	u64 fade_at;
	u32 backlog;
	u32 room;		/* the backlog that a flood is held to */
	u64 idle;		/* how long the link has stood still during floods */
	u64 withheld;		/* bytes refused to tiers that did not pay */

	u64 since;		/* the last departure while calm, else the first after */
	u64 signal_at;
	u16 count, last_count;
	u32 light;		/* offered by light flows of flagged tiers; counts as a flow does */
	u32 denied;		/* refused to the present payer; likewise */
	u8 flooding[MF_TIERS];	/* for so many periods more */
	bool stand_in;		/* the payer pays only because another is quiet */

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
	c->floor = div64_u64(opt[TCA_MF_FLOOR], 100) >> (TC_MF_FRACTION_BITS - 16);
	c->mtu = link->mtu;

	/* Nothing that a longer interval has planned may outlast the new one. */
	if (c->interval >= interval)
		return;
	c->fade_at = min_t(u64, c->fade_at, now + mf_control_period(c));
	c->signal_at = min_t(u64, c->signal_at, now + c->interval);
}

/* Forget all but the settings. The queue is empty. */
static inline void mf_control_reset(struct mf_control *c)
{
	size_t settings = offsetof(struct mf_control, state);

	memset((char *)c + settings, 0, sizeof(*c) - settings);
}

/* How many have ended since the counts last faded. */
static inline u64 mf_control_periods(const struct mf_control *c, u64 now)
{
	return now < c->fade_at ? 0 : div64_u64(now - c->fade_at, mf_control_period(c)) + 1;
}

/* (31/32) to the power of @periods, of 2^32: by squaring, rounded down. */
static inline u64 mf_fade_factor(u64 periods)
{
	u64 factor = BIT_ULL(32), square = factor - (factor >> MF_FADE);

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

/* A tier that stops sending stays above the floor for up to a second. Meanwhile
 * nothing would check the dearer ones, and its smallest flows would take every
 * signal. The flows' counts fade faster, so they tell when a tier is quiet: it
 * offers less than the floor of them. A sum that may have been capped never is.
 */
static inline u32 mf_quiet_below(const struct mf_control *c)
{
	u64 sum = 0;

	for (u32 tier = 0; tier < MF_TIERS; tier++)
		sum += c->tiers[tier].sum;
	return min_t(u64, sum * c->floor >> 16, MF_FLOW_CAP / 4);
}

/* The cheapest tier that has more than the floor, and offers at least @least;
 * if there is none, the largest.
 */
static inline u32 mf_control_payer(const struct mf_control *c, u64 total, u32 least)
{
	u64 floor = mul_u64_u64_shr(total, c->floor, 16);
	u32 largest = 0;

	for (u32 tier = 0; tier < MF_TIERS; tier++) {
		if (c->tiers[tier].sent > floor &&
		    c->tiers[tier].sum + (tier == c->payer ? c->denied : 0) >= least)
			return tier;
		if (c->tiers[tier].sent > c->tiers[largest].sent)
			largest = tier;
	}
	return largest;
}

/* What the link sends in three aims, given that @total is what it sends in 32
 * periods. A flood that comes in bursts would leave it idle between them, so the
 * idle time is added. The share of @total has 20 binary places, and is at most 1.
 */
static inline u32 mf_control_room(const struct mf_control *c, u64 total)
{
	u64 window = mf_control_period(c) << MF_FADE;
	u64 time = min_t(u64, MF_ROOM_AIMS * c->aim + c->idle, window);

	return min_t(u64, mul_u64_u64_shr(total, div64_u64(time << 20, window), 20), MF_MAX_ROOM);
}

static inline void mf_flows_fade(struct mf_control *c, u64 periods)
{
	u32 halvings = min_t(u64, (c->phase + periods) / MF_FLOW_PERIODS, 31);

	c->phase = (c->phase + periods) % MF_FLOW_PERIODS;
	if (!halvings)
		return;
	c->light >>= halvings;
	c->denied >>= halvings;
	for (struct mf_tier *t = c->tiers; t < c->tiers + MF_TIERS; t++) {
		t->sum >>= halvings;
		t->squares >>= 2 * halvings;
	}
	for (u32 slot = 0; slot < MF_FLOW_SLOTS; slot++) {
		c->flows[0][slot] >>= halvings;
		c->flows[1][slot] >>= halvings;
	}
}

/* Close the periods that have ended, all at once. */
static inline void mf_control_fade(struct mf_control *c, u64 now)
{
	u64 periods = mf_control_periods(c, now);
	u64 factor = mf_fade_factor(periods), total = mf_control_total(c);
	u32 payer = mf_control_payer(c, total, mf_quiet_below(c)), flooding = 0;

	c->fade_at += periods * mf_control_period(c);
	if (payer != c->payer)
		c->denied = 0;
	c->payer = payer;
	c->stand_in = payer != mf_control_payer(c, total, 0);
	c->minor = 4 * c->tiers[c->payer].sent < total;
	for (u32 tier = 0; tier < MF_TIERS; tier++) {
		c->tiers[tier].sent = mul_u64_u64_shr(c->tiers[tier].sent, factor, 32);
		c->flooding[tier] -= min_t(u64, c->flooding[tier], periods);
		flooding |= c->flooding[tier] ? BIT(tier) : 0;
	}
	if (flooding & ~BIT(c->payer))
		c->minor = false;
	c->withheld = mul_u64_u64_shr(c->withheld, factor, 32);
	c->idle = flooding ? mul_u64_u64_shr(c->idle, factor, 32) : 0;
	c->room = mf_control_room(c, total);
	mf_flows_fade(c, periods);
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

static __always_inline u64 mf_flow_count(struct mf_control *c, const struct mf_controlled *p)
{
	return min_t(u32, *mf_flow_slot(c, p, 0), *mf_flow_slot(c, p, 1));
}

/* From 7/8 of its tier's mean up, which the largest flow always is. */
static __always_inline bool mf_flow_is_heavy(struct mf_control *c, const struct mf_controlled *p)
{
	const struct mf_tier *t = &c->tiers[p->tier];

	return mf_flow_count(c, p) * t->sum >= t->squares - t->squares / 8;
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

/* The payer answers for the whole queue, and another tier for its own packets. A
 * light flow has twice the room, and all it wants while its tier is within one.
 * Nor is it refused while light flows are too few to keep the queue from draining.
 */
static __always_inline bool mf_flood_overflows(struct mf_control *c, const struct mf_controlled *p)
{
	const struct mf_tier *t = &c->tiers[p->tier];
	u32 backlog = p->tier == c->payer ? c->backlog : t->backlog;

	if (mf_flow_is_heavy(c, p))
		return backlog > c->room;
	c->light = min_t(u64, (u64)c->light + p->len, MF_FLOW_CAP);
	return backlog > 2 * c->room && t->backlog > c->room && c->light > t->sum / 2;
}

/* Whether to refuse an arrival, which is not held yet. That renews a long flag.
 * But a tier that does not pay, and loses less than the payer sends, would fit
 * the link: what overflows is then a burst, and the flag must run out.
 */
static __always_inline bool mf_control_refuses(struct mf_control *c,
					       const struct mf_controlled *p)
{
	if (!c->flooding[p->tier])
		return false;
	mf_control_tick(c, p->arrival);
	if (!c->flooding[p->tier] || !mf_flood_overflows(c, p))
		return false;
	if (p->tier == c->payer)
		c->denied = min_t(u64, (u64)c->denied + p->len, MF_FLOW_CAP);
	else
		c->withheld += p->len;
	if (c->flooding[p->tier] > MF_BRIEF_PERIODS &&
	    (p->tier == c->payer || c->withheld > c->tiers[c->payer].sent))
		c->flooding[p->tier] = MF_FLOOD_PERIODS;
	return true;
}

/* Take up where the last round of signals left off, if that was lately. */
static inline void mf_codel_begin(struct mf_control *c, u64 now)
{
	u32 added = c->count - c->last_count;
	bool lately = now < c->signal_at + MF_CODEL_MEMORY * c->interval;

	c->count = added > 1 && lately ? added : 1;
	c->last_count = c->count;
	c->signal_at = now;
	c->state = MF_CODEL_FIRST;
}

/* The next signal is due interval / sqrt(count) after this one was, with the
 * root taken to 8 binary places. One that had to wait for its packet leaves no
 * more than one other overdue.
 */
static inline void mf_codel_advance(struct mf_control *c, u64 now)
{
	if (c->state == MF_CODEL_REPEATING && c->count < MF_CODEL_MAX_COUNT)
		c->count++;
	c->state = MF_CODEL_REPEATING;
	c->signal_at += div64_u64(c->interval << 8, int_sqrt((unsigned long)c->count << 16));
	c->signal_at = max_t(u64, c->signal_at, now);
}

/* A payer that only waits among dearer packets is no flood, and is left to the
 * signals. But those relieve little in a minor tier, and until they had worn it
 * down to the floor nothing would check the dearer one. So it gives way at once.
 * A stand-in has not yet ignored any signal.
 */
static __always_inline void mf_flag_payer(struct mf_control *c)
{
	u8 *flag = &c->flooding[c->payer];

	if (c->stand_in)
		return;
	if (c->tiers[c->payer].backlog > c->room)
		*flag = MF_FLOOD_PERIODS;
	else if (c->minor && *flag < MF_BRIEF_PERIODS)
		*flag = MF_BRIEF_PERIODS;
}

/* For each packet taken from the head, and released. Returns whether a signal
 * falls on it; if the host then gives it, it calls mf_codel_advance().
 *
 * A long wait with less than an aim's bytes behind it is the end of a burst.
 */
static __always_inline bool mf_control_watch(struct mf_control *c, const struct mf_controlled *p,
					     u64 now)
{
	u64 wait = now - p->arrival;

	mf_control_tick(c, now);
	if (wait < c->aim || c->backlog <= max_t(u32, c->mtu, c->room / MF_ROOM_AIMS)) {
		if (c->state == MF_CODEL_CALM && p->arrival > c->since)
			c->idle += p->arrival - c->since;
		c->state = MF_CODEL_CALM;
		c->since = now;
		return false;
	}
	if (c->state == MF_CODEL_CALM) {
		c->state = MF_CODEL_ABOVE;
		c->since = now;
	}
	if (now - c->since < c->interval)
		return false;
	if (c->state == MF_CODEL_ABOVE)
		mf_codel_begin(c, now);
	if (wait > MF_ROOM_AIMS * c->aim && now - c->since >= MF_FLOOD_INTERVALS * c->interval)
		mf_flag_payer(c);
	return now >= c->signal_at && p->tier == c->payer && mf_flow_is_heavy(c, p);
}

/* For each packet sent, after mf_control_watch(). */
static __always_inline void mf_control_sent(struct mf_control *c, const struct mf_controlled *p)
{
	u32 len = min_t(u32, p->len, MF_FLOW_CAP / 2);
	struct mf_tier *t = &c->tiers[p->tier];

	t->sent += p->len;
	if (unlikely(t->sum >= MF_FLOW_CAP))
		return;
	t->sum += len;
	t->squares += (2 * mf_flow_count(c, p) + len) * len;
	*mf_flow_slot(c, p, 0) += len;
	*mf_flow_slot(c, p, 1) += len;
}

/* As things stand at @now, though no packet may have come to close the periods. */
static inline void mf_control_read(const struct mf_control *c, enum mf_kind kind, u32 cutoff,
				   u64 now, struct tc_mf_target_stats *out)
{
	u64 periods = mf_control_periods(c, now), total = mf_control_total(c);

	*out = (struct tc_mf_target_stats){ .aim = c->aim };
	for (u32 tier = 0; tier < MF_TIERS; tier++)
		out->flooding |= c->flooding[tier] > periods ? BIT(tier) : 0;
	if (!mul_u64_u64_shr(total, mf_fade_factor(periods), 32))
		return;
	out->payer = mf_control_payer(c, total, mf_quiet_below(c));
	if (kind == MF_MARKFLUSH) {
		out->payer_min = out->payer ? cutoff : 1;
		out->payer_max = out->payer ? MF_MAX_VALUE : cutoff - 1;
	} else {
		out->payer_min = BIT(out->payer);
		out->payer_max = 2 * out->payer_min - 1;
	}
}

#endif
