// SPDX-License-Identifier: GPL-2.0
/*
 * Where the header has fixed point, this has real numbers. After each step it
 * checks that the header's are within rounding of its own, and then takes them
 * over, so that the two do not drift apart. Its integers are checked for
 * overflow, which the sanitizers allow in unsigned ones.
 */
#include <math.h>
#include <stdint.h>

#include "control_model.h"

static void adopt(struct rule *r, double *ours, u64 theirs, double slack, const char *what)
{
	require(r, fabs(*ours - (double)theirs) <= slack + *ours / 1e12, what);
	*ours = (double)theirs;
}

static u64 adopted(struct rule *r, double ours, u64 theirs, double slack, const char *what)
{
	adopt(r, &ours, theirs, slack, what);
	return theirs;
}

/* Whether @a is above @b. Within @slack of it, either answer is right. */
static bool above(struct rule *r, double a, double b, double slack, bool theirs)
{
	bool tie = fabs(a - b) <= slack && theirs != (a > b);

	r->ties += tie;
	return tie ? theirs : a > b;
}

static u64 plus(struct rule *r, u64 a, u64 b)
{
	require(r, !__builtin_add_overflow(a, b, &a), "a sum overflows");
	return a;
}

static u64 times(struct rule *r, u64 a, u64 b)
{
	require(r, !__builtin_mul_overflow(a, b, &a), "a product overflows");
	return a;
}

static u64 period_of(const struct rule *r)
{
	return r->interval * 16 / 100;
}

static u64 periods_ended(const struct rule *r, u64 now)
{
	return now < r->period_end ? 0 : 1 + (now - r->period_end) / period_of(r);
}

static double total_of(const struct rule *r)
{
	double total = 0;

	for (int tier = 0; tier < MF_TIERS; tier++)
		total += r->sent[tier];
	return total;
}

/* A @tier of -1 is every tier. */
static double backlog_of(const struct rule *r, int tier)
{
	u64 bytes = 0;

	for (u32 i = 0; i < r->len; i++)
		if (tier < 0 || r->queue[i].tier == (u32)tier)
			bytes += r->queue[i].len;
	return (double)bytes;
}

static bool is_flagged(const struct rule *r, u32 tier)
{
	return r->period < r->flagged_until[tier];
}

static bool is_quiet(const struct rule *r, u32 tier)
{
	double offered = (double)(r->sum[tier] + (tier == r->payer ? r->denied : 0)), all = 0;

	for (int other = 0; other < MF_TIERS; other++)
		all += (double)r->sum[other];
	return offered < floor(r->floor * all) && offered < 1 << 25;
}

static u32 payer_of(struct rule *r, bool even_if_quiet, u32 theirs)
{
	double total = total_of(r), most = 0;
	u32 tier;

	for (tier = 0; tier < MF_TIERS; tier++) {
		if (r->sent[tier] > 0 && (even_if_quiet || !is_quiet(r, tier)) &&
		    above(r, r->sent[tier], r->floor * total, total / 1e12, theirs == tier))
			return tier;
		most = fmax(most, r->sent[tier]);
	}
	for (tier = 0; r->sent[tier] < most; tier++)
		;
	return tier;
}

static void choose_payer(struct rule *r)
{
	u32 payer = payer_of(r, false, r->subject->payer);

	r->stand_in = payer != payer_of(r, true, payer);
	if (payer != r->payer)
		r->denied = 0;
	r->payer = payer;
}

static void halve_flows(struct rule *r)
{
	r->light /= 2;
	r->denied /= 2;
	for (int slot = 0; slot < 256; slot++) {
		r->flows[0][slot] /= 2;
		r->flows[1][slot] /= 2;
	}
	for (int tier = 0; tier < MF_TIERS; tier++) {
		r->sum[tier] /= 2;
		r->squares[tier] /= 4;
	}
}

static void close_periods(struct rule *r, u64 now)
{
	u64 ended = periods_ended(r, now), halvings = (r->period + ended) / 8 - r->period / 8;
	double kept, total, window;
	bool flood = false;

	if (!ended)
		return;
	kept = pow(31.0 / 32, (double)ended);
	total = total_of(r);
	r->slack = 1 + (total + r->withheld + r->idle) / 1e8;
	choose_payer(r);
	r->minor = r->sent[r->payer] < total / 4;
	r->period += ended;
	r->period_end += ended * period_of(r);
	for (int tier = 0; tier < MF_TIERS; tier++) {
		r->sent[tier] *= kept;
		flood |= is_flagged(r, tier);
		r->minor &= tier == (int)r->payer || !is_flagged(r, tier);
	}
	r->withheld *= kept;
	r->idle = flood ? r->idle * kept : 0;

	window = 32 * (double)period_of(r);
	r->room = fmin(total * fmin((3 * (double)r->aim + r->idle) / window, 1), INT32_MAX);
	adopt(r, &r->room, r->subject->room,
	      1 + total / 1e6 + (flood ? total * r->slack / window : 0), "the room");
	for (u64 i = 0; i < halvings && i < 64; i++)
		halve_flows(r);
}

static void compare(struct rule *r)
{
	const struct mf_control *c = r->subject;

	for (int tier = 0; tier < MF_TIERS; tier++) {
		adopt(r, &r->sent[tier], c->tiers[tier].sent, r->slack, "a tier's count");
		require(r, is_flagged(r, tier) == !!c->flooding[tier], "who floods");
		require(r, r->sum[tier] == c->tiers[tier].sum &&
			r->squares[tier] == c->tiers[tier].squares, "a tier's mean");
	}
	adopt(r, &r->withheld, c->withheld, r->slack, "the bytes withheld");
	require(r, r->light == c->light, "the bytes of light flows");
	require(r, r->denied == c->denied, "the bytes denied to the payer");
	adopt(r, &r->idle, c->idle, r->slack, "the idle time");
	require(r, r->payer == c->payer && r->stand_in == c->stand_in, "who pays");
	r->slack = 0;
}

static u64 *slot_of(struct rule *r, const struct mf_controlled *p, int table)
{
	u64 hash = (u64)(u32)(p->flow + p->tier) * 2654435761U;

	return &r->flows[table][hash >> (table ? 16 : 24) & 255];
}

static u64 count_of(struct rule *r, const struct mf_controlled *p)
{
	u64 first = *slot_of(r, p, 0), second = *slot_of(r, p, 1);

	return first < second ? first : second;
}

static bool is_heavy(struct rule *r, const struct mf_controlled *p)
{
	return times(r, 8 * count_of(r, p), r->sum[p->tier]) >= times(r, 7, r->squares[p->tier]);
}

void rule_configure(struct rule *r, const struct rule_settings *s, u64 now)
{
	double packets = s->rate ? fmin(1.5e9 * s->mtu / (double)s->rate, 1e12) : 0;
	u64 before = r->interval;

	r->aim = adopted(r, fmax((double)s->target, packets), r->subject->aim, 2, "the aim");
	r->interval = s->interval + (r->aim - s->target);
	r->floor = floor((double)s->floor / MF_ONE / 100 * 65536) / 65536;
	r->mtu = s->mtu;
	if (r->interval < before && r->period_end > now + period_of(r))
		r->period_end = now + period_of(r);
	if (r->interval < before && r->signal_at > now + r->interval)
		r->signal_at = now + r->interval;
}

void rule_reset(struct rule *r)
{
	*r = (struct rule){
		.subject = r->subject, .fault = r->fault, .ties = r->ties,
		.aim = r->aim, .interval = r->interval, .floor = r->floor, .mtu = r->mtu,
	};
}

static bool overflows(struct rule *r, const struct mf_controlled *p)
{
	double own = backlog_of(r, (int)p->tier), all = backlog_of(r, -1);
	bool pays = p->tier == r->payer;

	if (is_heavy(r, p))
		return pays ? all > r->room : own > r->room;
	r->light += p->len;
	if (r->light > 1 << 27)
		r->light = 1 << 27;
	if (2 * r->light <= r->sum[p->tier])
		return false;
	return pays ? all > 2 * r->room && own > r->room : own > 2 * r->room;
}

static bool renews_flag(struct rule *r, const struct mf_controlled *p)
{
	bool pays = p->tier == r->payer;

	if (pays)
		r->denied = r->denied + p->len < 1 << 27 ? r->denied + p->len : 1 << 27;
	else
		r->withheld += p->len;
	if (r->flagged_until[p->tier] <= r->period + 6)
		return false;
	return pays || above(r, r->withheld, r->sent[r->payer], 2 * r->slack,
			     r->subject->flooding[p->tier] == 32);
}

void rule_arrive(struct rule *r, const struct mf_controlled *p, bool refused)
{
	if (is_flagged(r, p->tier))
		close_periods(r, p->arrival);
	require(r, refused == (is_flagged(r, p->tier) && overflows(r, p)), "a refusal");
	if (!refused)
		r->queue[r->len++] = *p;
	else if (renews_flag(r, p))
		r->flagged_until[p->tier] = r->period + 32;
	compare(r);
}

struct mf_controlled rule_remove(struct rule *r, u32 place)
{
	struct mf_controlled p = r->queue[place];

	memmove(r->queue + place, r->queue + place + 1, (--r->len - place) * sizeof(p));
	return p;
}

static void watch_wait(struct rule *r, const struct mf_controlled *p, u64 now)
{
	double behind = backlog_of(r, -1);
	bool was_above = r->above;

	r->above = now - p->arrival >= r->aim && behind > r->mtu && behind > r->room / 3;
	if (r->above && !was_above)
		r->above_since = now;
	if (!r->above && !was_above && p->arrival > r->last_departure)
		r->idle += (double)(p->arrival - r->last_departure);
	r->last_departure = now;
	r->signalling &= r->above;
}

static void start_signalling(struct rule *r, u64 now)
{
	s64 added = (s64)r->count - r->last_count;
	bool lately = (s64)now - (s64)r->signal_at < 16 * (s64)r->interval;

	r->count = lately && added > 1 ? added : 1;
	r->last_count = r->count;
	r->signal_at = now;
	r->signalling = true;
	r->signalled = false;
}

void rule_watch(struct rule *r, const struct mf_controlled *p, u64 now, bool signal)
{
	u64 intervals;

	close_periods(r, now);
	watch_wait(r, p, now);
	intervals = r->above ? (now - r->above_since) / r->interval : 0;
	if (intervals && !r->signalling)
		start_signalling(r, now);
	if (intervals >= 3 && now - p->arrival > 3 * r->aim && !r->stand_in) {
		if (backlog_of(r, (int)r->payer) > r->room)
			r->flagged_until[r->payer] = r->period + 32;
		if (r->minor && r->flagged_until[r->payer] < r->period + 6)
			r->flagged_until[r->payer] = r->period + 6;
	}
	require(r, signal == (intervals && now >= r->signal_at && p->tier == r->payer &&
			      is_heavy(r, p)), "a signal");
	compare(r);
}

void rule_signal(struct rule *r, u64 now)
{
	double gap, next;

	if (r->signalled && r->count < 65535)
		r->count++;
	r->signalled = true;
	gap = (double)r->interval / sqrt(r->count);
	next = fmax(gap - (double)(now - r->signal_at), 0);
	r->signal_at = now + adopted(r, next, r->subject->signal_at - now,
				     1 + gap / (256 * sqrt(r->count) - 1), "the next signal");
}

void rule_sent(struct rule *r, const struct mf_controlled *p)
{
	u64 len = p->len < 1 << 26 ? p->len : 1 << 26, count = count_of(r, p);

	r->sent[p->tier] += p->len;
	if (r->sum[p->tier] < 1 << 27) {
		r->sum[p->tier] += len;
		r->squares[p->tier] = plus(r, r->squares[p->tier],
					   times(r, count + len, count + len) - count * count);
		for (int table = 0; table < 2; table++) {
			*slot_of(r, p, table) += len;
			require(r, *slot_of(r, p, table) <= U32_MAX, "a flow's count overflows");
		}
	}
	compare(r);
}

void rule_read(struct rule *r, enum mf_kind kind, u32 cutoff, u64 now,
	       const struct tc_mf_target_stats *stats)
{
	u64 ended = periods_ended(r, now);
	double total = total_of(r), left = total * pow(31.0 / 32, (double)ended);
	u32 payer = payer_of(r, false, stats->payer);
	u32 min = stats->payer_min, max = stats->payer_max;

	require(r, stats->aim == r->aim, "the aim shown");
	for (int tier = 0; tier < MF_TIERS; tier++)
		require(r, (stats->flooding >> tier & 1) ==
			(r->period + ended < r->flagged_until[tier]), "the floods shown");
	require(r, min ? left > 0.99 : left < 1 + total / 1e8, "whether the link is shown idle");
	if (!min)
		return;
	require(r, stats->payer == payer, "the payer shown");
	require(r, mf_tier_of(kind, min, cutoff) == payer &&
		mf_tier_of(kind, max, cutoff) == payer &&
		(min == 1 || mf_tier_of(kind, min - 1, cutoff) != payer) &&
		(max == MF_MAX_VALUE || mf_tier_of(kind, max + 1, cutoff) != payer),
		"the payer's values");
}
