// SPDX-License-Identifier: GPL-2.0
/* Only the rounding of its whole numbers follows the headers, so that the two can agree. */
#include <math.h>

#include "control_model.h"

static u32 tier_of(const struct rule *r, const struct rule_packet *p)
{
	return (u32)log2(p->value) + (r->cutoff && p->value >= r->cutoff);
}

static struct rule_group *host_of(struct rule *r, const struct rule_packet *p)
{
	return r->by_host ? &r->hosts[tier_of(r, p)][p->host] : &r->tiers[tier_of(r, p)];
}

static u64 backlog_of(const struct rule_queue *q)
{
	u64 bytes = 0;

	for (u32 i = 0; i < q->len; i++)
		bytes += q->packets[i].len;
	return bytes;
}

static struct rule_packet take(struct rule_queue *q, u32 at)
{
	struct rule_packet p = q->packets[at];

	memmove(q->packets + at, q->packets + at + 1, (--q->len - at) * sizeof(p));
	return p;
}

/* Counts */

static void halve_group(struct rule_group *g)
{
	g->bytes /= 2;
	g->squares /= 4;
}

static void halve(struct rule *r)
{
	r->total /= 2;
	for (u32 tier = 0; tier < RULE_TIERS; tier++) {
		r->shares[tier] /= 2;
		halve_group(&r->tiers[tier]);
		for (u32 host = 0; host < RULE_HOSTS; host++)
			halve_group(&r->hosts[tier][host]);
		for (u32 flow = 0; flow < RULE_FLOWS; flow++)
			r->flows[tier][flow] /= 2;
	}
}

static u64 busy_backlog(const struct rule_group *g)
{
	if (!g->bytes)
		return 0;
	return min_t(u64, 4 * g->bytes * RULE_MTU / (g->squares / g->bytes + 1), g->bytes / 5);
}

static void decay(struct rule *r, s64 now)
{
	s64 due = (now - r->decayed) / (5 * r->interval);

	if (!due)
		return;
	for (s64 i = 0; i < due && i < 40; i++)
		halve(r);
	r->decayed += due * 5 * r->interval;
	r->ingress_backlog = 0;
	for (u32 tier = 0; r->ingress && tier < RULE_TIERS; tier++)
		for (u32 host = 0; host < (r->by_host ? RULE_HOSTS : 1); host++)
			r->ingress_backlog += busy_backlog(r->by_host ? &r->hosts[tier][host] :
									&r->tiers[tier]);
}

static void grow(struct rule_group *g, u64 member, u64 len)
{
	g->squares += (member + len) * (member + len) - member * member;
	g->bytes += len;
}

static void count(struct rule *r, const struct rule_packet *p)
{
	u32 tier = tier_of(r, p);

	if (r->by_host)
		grow(&r->tiers[tier], host_of(r, p)->bytes, p->len);
	grow(host_of(r, p), r->flows[tier][p->flow], p->len);
	r->flows[tier][p->flow] += p->len;
	r->shares[tier] += p->len;
	r->total += p->len;
	if (r->total > BIT(30))
		halve(r);
}

static bool large(const struct rule_group *g, u64 member, u32 slack)
{
	return member * g->bytes >= g->squares - g->squares / slack;
}

static bool small(const struct rule_group *g, u64 member)
{
	return member * g->bytes < g->squares / 4;
}

static bool crowded(const struct rule_group *g)
{
	return g->squares < g->bytes * g->bytes / 32;
}

static bool heavy(struct rule *r, const struct rule_packet *p)
{
	u32 tier = tier_of(r, p);

	if (r->by_host && !large(&r->tiers[tier], host_of(r, p)->bytes + p->len, 32))
		return false;
	return large(host_of(r, p), r->flows[tier][p->flow] + p->len, 8);
}

static bool light(struct rule *r, const struct rule_packet *p)
{
	const struct rule_group *tier = &r->tiers[tier_of(r, p)], *host = host_of(r, p);

	if (r->by_host && (host->bytes + p->len) * tier->bytes < tier->squares / 2 &&
	    !crowded(tier))
		return true;
	return (r->flows[tier_of(r, p)][p->flow] + p->len) * host->bytes < host->squares / 2 &&
	       !crowded(host);
}

/* Who pays */

static u64 largest_share(const struct rule *r)
{
	u64 largest = 0;

	for (u32 tier = 0; tier < RULE_TIERS; tier++)
		largest = max_t(u64, largest, r->shares[tier]);
	return largest;
}

/* Whether it has so many @eighths of the floor, which is kept in 65536ths. */
static bool has_share(const struct rule *r, u32 tier, u32 eighths)
{
	u64 floor = max_t(u64, r->floor_percent, 2) * 65536 / 100 * eighths / 8;

	return r->shares[tier] >= r->total * floor / 65536 ||
	       r->shares[tier] >= largest_share(r) / 4 * 3;
}

static u32 cheapest_with(const struct rule *r, u32 eighths)
{
	u32 tier = 0;

	while (!has_share(r, tier, eighths))
		tier++;
	return tier;
}

static bool protected(const struct rule *r, u32 tier)
{
	return !has_share(r, tier, 8) && r->shares[tier] < largest_share(r) / 4 * 2;
}

static bool overloaded(const struct rule *r)
{
	return !r->ingress && r->pressure > 3 * r->interval;
}

static u32 allowance(struct rule *r, const struct rule_packet *p)
{
	u32 tier = tier_of(r, p), drop_tier = cheapest_with(r, 11);

	if (tier > drop_tier || protected(r, tier) || light(r, p))
		return 0;
	return 2 + (tier < drop_tier) + !heavy(r, p);
}

/* Arrivals */

static bool overtakes(struct rule *r, const struct rule_packet *p)
{
	u32 tier = tier_of(r, p), payer = cheapest_with(r, 8);
	const struct rule_group *host = host_of(r, p);
	u64 flow = r->flows[tier][p->flow];
	s64 parts = 1 + (flow <= r->total / 32 && !crowded(host)) + (tier > payer);
	bool sparse = small(host, flow) || (r->by_host && small(&r->tiers[tier], host->bytes)) ||
		      (r->tiers[tier].bytes < r->total / 4 && tier != payer);

	if (!r->fifo.len)
		r->deficit = 0;
	else if (r->joined[p->flow] / 1024 >= r->fifo.packets[0].arrival / 1024 ||
		 (overloaded(r) && allowance(r, p) && r->shares[tier] < largest_share(r)))
		return false;
	return sparse && (s64)backlog_of(&r->express) < parts * 2 * RULE_MTU &&
	       r->deficit < 3 * parts * 2 * RULE_MTU;
}

/* The oldest of the lowest value. markflush looks at its first 64 packets, and at its
 * oldest cheap one.
 */
static u32 cheapest_packet(const struct rule *r)
{
	const struct rule_packet *p = r->fifo.packets;
	u32 found = 0;

	for (u32 i = 0; i < r->fifo.len; i++) {
		bool first_cheap = p[i].value < r->cutoff && p[found].value >= r->cutoff;

		if (p[i].value < p[found].value && (!r->cutoff || i < 64 || first_cheap))
			found = i;
	}
	return found;
}

static void overflow(struct rule *r, u32 tier)
{
	if (r->ingress)
		return;
	for (u32 cheaper = 0; cheaper < tier; cheaper++) {
		r->shares[tier] += r->shares[cheaper] / 32;
		r->shares[cheaper] -= r->shares[cheaper] / 32;
	}
	r->pressure = 6 * r->interval;
}

/* Returns why @p is dropped, or SENT. */
static u32 find_a_place(struct rule *r, const struct rule_packet *p)
{
	u32 tier = tier_of(r, p), at = cheapest_packet(r), len = r->fifo.len;
	const struct rule_packet *victim = &r->fifo.packets[at];

	if (overloaded(r) && allowance(r, p) && 8 * len >= (2 + allowance(r, p)) * r->limit) {
		r->pressure = 6 * r->interval;
		return MF_REFUSED;
	}
	if (32 * len < 31 * r->limit)
		return SENT;
	if (tier_of(r, victim) >= tier && !light(r, p) && !protected(r, tier)) {
		overflow(r, tier);
		return MF_REFUSED;
	}
	if (len < r->limit)
		return SENT;
	if (tier_of(r, victim) >= tier)
		overflow(r, tier);
	if (tier_of(r, victim) > tier)
		return MF_REFUSED;
	r->tell(take(&r->fifo, at).id, MF_PUSHED_OUT, 0);
	return SENT;
}

void rule_arrive(struct rule *r, struct rule_packet p)
{
	u32 fate;

	decay(r, p.arrival);
	if (r->order_flow && overtakes(r, &p)) {
		r->deficit += r->fifo.len ? 3 * (s64)p.len : 0;
		r->express.packets[r->express.len++] = p;
		count(r, &p);
		return;
	}
	fate = find_a_place(r, &p);
	if (fate != SENT) {
		r->tell(p.id, fate, 0);
		return;
	}
	r->joined[p.flow] = p.arrival;
	r->fifo.packets[r->fifo.len++] = p;
}

/* Departures */

static bool signal_is_due(struct rule *r, bool above, s64 now)
{
	if (!above || !r->above) {
		r->signalling = false;
		r->above_since = now;
	}
	r->above = above;
	return above && now >= (r->signalling ? r->signal_at : r->above_since + r->interval);
}

static void plan_next_signal(struct rule *r, s64 now)
{
	if (r->signalling) {
		r->count = min_t(u32, r->count + 1, 65535);
	} else {
		r->count -= r->last_count;
		if (r->count < 2 || now - r->signal_at >= 16 * r->interval)
			r->count = 1;
		r->last_count = r->count;
		r->signal_at = now;
		r->signalling = true;
	}
	r->signal_at += r->interval * 256 / (s64)(256 * sqrt(r->count));
	r->signal_at = max_t(s64, r->signal_at, now);
}

static void press(struct rule *r, const struct rule_packet *p, bool above, s64 now)
{
	s64 above_from = above ? max_t(s64, p->arrival, r->departed) : now;

	r->pressure = max_t(s64, r->pressure - 16 * (above_from - r->departed), 0);
	if (now - p->arrival > 4 * r->target || overloaded(r))
		r->pressure = min_t(s64, r->pressure + now - above_from, 6 * r->interval);
	r->departed = now;
}

static void take_shares(struct rule *r, const struct rule_packet *p)
{
	u64 fraction = 65536ULL * p->len / (r->total / 2 + p->len + 1), taken = 0;

	for (u32 tier = 0; tier < RULE_TIERS; tier++) {
		taken += r->shares[tier] * fraction / 65536;
		r->shares[tier] -= r->shares[tier] * fraction / 65536;
	}
	r->shares[tier_of(r, p)] += taken;
}

static u32 judge(struct rule *r, const struct rule_packet *p, s64 now)
{
	s64 wait = now - p->arrival;
	u64 behind = backlog_of(&r->fifo);
	bool above, due, late;

	decay(r, now);
	above = wait >= r->target && behind > RULE_MTU &&
		(behind > r->ingress_backlog || wait >= 100000000);
	due = signal_is_due(r, above, now);
	press(r, p, above, now);
	if (above && wait > 4 * r->target && !overloaded(r) && !r->ingress)
		take_shares(r, p);
	late = allowance(r, p) && wait > allowance(r, p) * r->target;
	if (above && late && overloaded(r))
		return MF_REFUSED;
	if (!due || !heavy(r, p) || !(late || tier_of(r, p) == cheapest_with(r, 8)))
		return SENT;
	plan_next_signal(r, now);
	return r->ecn && p->ect ? SENT_MARKED : MF_SIGNALLED;
}

void rule_depart(struct rule *r, s64 now)
{
	u32 charge = 0;

	if (r->express.len) {
		r->tell(take(&r->express, 0).id, SENT_EXPRESS, 0);
		return;
	}
	while (r->fifo.len) {
		struct rule_packet p = take(&r->fifo, 0);
		u32 fate = judge(r, &p, now);

		r->tell(p.id, fate, fate >= SENT ? charge : 0);
		if (fate >= SENT) {
			count(r, &p);
			r->deficit = max_t(s64, r->deficit - p.len, 0);
			return;
		}
		charge += r->ingress ? p.len : 0;
	}
}
