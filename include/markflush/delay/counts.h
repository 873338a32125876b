/* SPDX-License-Identifier: GPL-2.0 */
/* Who has used the link lately: the bytes sent by each tier, host and flow. */
#ifndef MARKFLUSH_COUNTS_H
#define MARKFLUSH_COUNTS_H

#include <markflush/delay/groups.h>

#define MF_TIERS	17
#define MF_FLOW_BITS	10

/* Counts decay before their total passes this, so no product of two overflows. */
#define MF_MAX_COUNT	BIT(30)

struct mf_sender {
	struct mf_group *group;	/* its host if hosts share a tier, and else the tier */
	u32 *entries[2];	/* of its flow */
	u32 tier;
	u32 size;		/* of its packet; at most half of MF_MAX_COUNT */
};

/* A flow has an entry in each of two tables, and may share either with others. */
struct mf_flow_table {
	u32 entries[2][1 << MF_FLOW_BITS];
};

struct mf_counts {
	u32 total, largest;	/* of the shares */
	u32 shares[MF_TIERS];	/* each tier's bytes, but for mf_shares_move() */
	struct mf_group tiers[MF_TIERS];
	struct mf_flow_table *flows;
	struct mf_host_table *hosts;	/* or NULL */
};

/* There is a tier for each doubling of value. A @cutoff other than 0 parts two more. */
static inline u32 mf_tier_of(u32 value, u32 cutoff)
{
	return __fls(value) + (cutoff && value >= cutoff);
}

static __always_inline u32 *mf_table_entry(struct mf_flow_table *t, u32 hash, u32 table)
{
	return &t->entries[table][mf_hash_part(hash, MF_FLOW_BITS, table)];
}

static __always_inline u32 mf_flow_bytes(const struct mf_sender *s)
{
	return min_t(u32, *s->entries[0], *s->entries[1]);
}

/* Whether its host is large in its tier, and its flow large in its host. The packet itself
 * counts, or on a slow link every flow would seem to have sent nothing. A host gets less
 * slack, as a single TCP flow stays well under the rate at which it is signalled.
 */
static __always_inline bool mf_is_heavy(const struct mf_counts *c, const struct mf_sender *s)
{
	const struct mf_group *tier = &c->tiers[s->tier];

	return mf_is_large(s->group, mf_flow_bytes(s) + s->size, 8) &&
	       (!c->hosts || mf_is_large(tier, s->group->bytes + s->size, 32));
}

/* Whether either is light in its group. */
static __always_inline bool mf_is_light(const struct mf_counts *c, const struct mf_sender *s)
{
	const struct mf_group *tier = &c->tiers[s->tier];

	return mf_is_light_in(s->group, mf_flow_bytes(s) + s->size) ||
	       (c->hosts && mf_is_light_in(tier, s->group->bytes + s->size));
}

/* @halvings is at most 31, which leaves nothing. */
static inline __cold void mf_counts_decay(struct mf_counts *c, u32 halvings)
{
	c->total >>= halvings;
	c->largest >>= halvings;
	for (u32 tier = 0; tier < MF_TIERS; tier++) {
		c->shares[tier] >>= halvings;
		mf_group_decay(&c->tiers[tier], halvings);
	}
	for (u32 i = 0; c->hosts && i < BIT(MF_HOST_BITS); i++)
		mf_group_decay(&c->hosts->groups[i], halvings);
	for (u32 i = 0; i < BIT(MF_FLOW_BITS); i++) {
		c->flows->entries[0][i] >>= halvings;
		c->flows->entries[1][i] >>= halvings;
	}
}

static __always_inline void mf_counts_add(struct mf_counts *c, const struct mf_sender *s)
{
	if (unlikely(c->total + s->size > MF_MAX_COUNT))
		mf_counts_decay(c, 1);
	if (c->hosts)
		mf_group_add(&c->tiers[s->tier], s->group->bytes, s->size);
	mf_group_add(s->group, mf_flow_bytes(s), s->size);
	*s->entries[0] += s->size;
	*s->entries[1] += s->size;
	c->shares[s->tier] += s->size;
	c->largest = max_t(u32, c->largest, c->shares[s->tier]);
	c->total += s->size;
}

/* @fraction of the total, where 2^16 is all of it. So that there is always a tier to
 * charge, however many there are, it is at most @quarters of the largest share.
 */
static inline u32 mf_share_of(const struct mf_counts *c, u32 fraction, u32 quarters)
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

/* Each tier below @below gives @to a @fraction of its share. */
static inline void mf_shares_move(struct mf_counts *c, u32 to, u32 below, u32 fraction)
{
	u32 moved = 0;

	c->largest = 0;
	for (u32 tier = 0; tier < MF_TIERS; tier++) {
		u32 part = tier < below ? (u64)c->shares[tier] * fraction >> 16 : 0;

		moved += part;
		c->shares[tier] -= part;
		c->largest = max_t(u32, c->largest, c->shares[tier]);
	}
	c->shares[to] += moved;
	c->largest = max_t(u32, c->largest, c->shares[to]);
}

#endif
