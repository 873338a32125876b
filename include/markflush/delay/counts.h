/* SPDX-License-Identifier: GPL-2.0 */
/* Who has used the link lately: the bytes sent by each tier, host and flow.
 *
 * A tier is a group of flows, or of hosts that are each a group of flows. A group keeps its
 * bytes, and the sum of the squares of its members' bytes. One divided by the other is its
 * mean member, weighted by byte. So a member can be weighed without visiting the others.
 */
#ifndef MARKFLUSH_COUNTS_H
#define MARKFLUSH_COUNTS_H

#include <markflush/types.h>

#define MF_TIERS	17
#define MF_HOST_BITS	8

/* A flow has an entry in each of two tables, and may share either with others. */
#define MF_FLOW_BITS	10
#define MF_FLOW_ENTRIES	(2 << MF_FLOW_BITS)

/* Counts decay when their total passes this, so no product of two overflows. */
#define MF_MAX_COUNT	BIT(30)

struct mf_group {
	u64 squares;
	u32 bytes;
	u32 id;		/* of a host */
};

struct mf_counts {
	u32 total, largest;	/* of the shares */
	u32 shares[MF_TIERS];	/* each tier's bytes, but for mf_shares_move() */
	struct mf_group tiers[MF_TIERS];
	u32 *flows;
	struct mf_group *hosts;	/* or NULL */
};

/* Where a packet counts. */
struct mf_sender {
	struct mf_group *group;	/* its host if hosts share a tier, and else the tier */
	u32 *first, *second;	/* its flow's entries */
	u32 bytes;		/* of its flow: the smaller of those */
	u32 tier, size;		/* the size is at most half of MF_MAX_COUNT */
};

enum mf_weight { MF_LIGHT, MF_MEDIUM, MF_HEAVY };

static __always_inline u32 *mf_table_entry(u32 *tables, u32 hash, u32 table)
{
	return &tables[2 * mf_hash_part(hash, MF_FLOW_BITS, table) + table];
}

/* As if it had over 32 equal members, as a flood from random ports does. */
static inline bool mf_is_crowded(const struct mf_group *g)
{
	return g->squares < (u64)g->bytes * g->bytes / 32;
}

/* Heavy starts one part in @slack under the mean, so the largest member always is. */
static __always_inline enum mf_weight mf_weight_in(const struct mf_group *g, u64 member, u32 slack)
{
	if (member * g->bytes >= g->squares - g->squares / slack)
		return MF_HEAVY;
	return member * g->bytes < g->squares / 2 && !mf_is_crowded(g) ? MF_LIGHT : MF_MEDIUM;
}

/* The lesser of the flow's weight and its host's. The packet itself counts, or on a slow
 * link every flow would seem to have sent nothing. A host gets less slack, as a single TCP
 * flow stays well under the rate at which it is signalled.
 */
static __always_inline enum mf_weight mf_weight_of(const struct mf_counts *c,
						   const struct mf_sender *s)
{
	enum mf_weight flow = mf_weight_in(s->group, s->bytes + s->size, 8);

	if (!c->hosts)
		return flow;
	return min_t(u32, flow, mf_weight_in(&c->tiers[s->tier], s->group->bytes + s->size, 32));
}

static inline void mf_groups_decay(struct mf_group *g, u32 count, u32 halvings)
{
	for (; count; count--, g++) {
		g->squares >>= 2 * halvings;
		g->bytes >>= halvings;
	}
}

/* @halvings is at most 31, which leaves nothing. */
static noinline __cold void mf_counts_decay(struct mf_counts *c, u32 halvings)
{
	c->total >>= halvings;
	c->largest >>= halvings;
	for (u32 tier = 0; tier < MF_TIERS; tier++)
		c->shares[tier] >>= halvings;
	mf_groups_decay(c->tiers, MF_TIERS, halvings);
	mf_groups_decay(c->hosts, c->hosts ? BIT(MF_HOST_BITS) : 0, halvings);
	for (u32 i = 0; i < MF_FLOW_ENTRIES; i++)
		c->flows[i] >>= halvings;
}

/* A member that had @member bytes sends @len more. */
static inline void mf_group_add(struct mf_group *g, u64 member, u32 len)
{
	g->squares += (2 * member + len) * len;
	g->bytes += len;
}

static __always_inline void mf_counts_add(struct mf_counts *c, const struct mf_sender *s)
{
	if (c->hosts)
		mf_group_add(&c->tiers[s->tier], s->group->bytes, s->size);
	mf_group_add(s->group, s->bytes, s->size);
	*s->first += s->size;
	*s->second += s->size;
	c->shares[s->tier] += s->size;
	c->largest = max_t(u32, c->largest, c->shares[s->tier]);
	c->total += s->size;
	if (unlikely(c->total > MF_MAX_COUNT))
		mf_counts_decay(c, 1);
}

/* @fraction of the total, where 2^16 is all of it. So that there is always a tier to
 * charge, however many there are, it is at most @quarters of the largest share.
 */
static __always_inline u32 mf_share_of(const struct mf_counts *c, u32 fraction, u32 quarters)
{
	return min_t(u32, (u64)c->total * fraction >> 16, c->largest / 4 * quarters);
}

static __always_inline u32 mf_cheapest_with(const struct mf_counts *c, u32 fraction)
{
	u32 least = mf_share_of(c, fraction, 3), tier = 0;

	while (c->shares[tier] < least)
		tier++;
	return tier;
}

/* Each tier under @end gives the tier @to a @fraction of its share, where 2^16 is all. */
static inline __cold void mf_shares_move(struct mf_counts *c, u32 end, u32 fraction, u32 to)
{
	c->largest = 0;
	for (u32 tier = 0; tier < MF_TIERS; tier++) {
		u32 part = tier < end ? (u64)c->shares[tier] * fraction >> 16 : 0;

		c->shares[tier] -= part;
		c->shares[to] += part;
		c->largest = max_t(u32, c->largest, c->shares[tier]);
	}
	c->largest = max_t(u32, c->largest, c->shares[to]);
}

#endif
