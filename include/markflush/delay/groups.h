/* SPDX-License-Identifier: GPL-2.0 */
/* A tier is a group of hosts or of flows, and a host is a group of flows.
 *
 * A group keeps its bytes, and the sum of the squares of its members' bytes. One divided
 * by the other is its mean member, weighted by byte. So a member can be called large or
 * small without visiting the others.
 */
#ifndef MARKFLUSH_GROUPS_H
#define MARKFLUSH_GROUPS_H

#include <markflush/types.h>

#define MF_HOST_BITS	8
#define MF_HOST_WAYS	8

struct mf_group {
	u64 squares;
	u32 bytes;
	u32 id;		/* of a host */
};

struct mf_host_table {
	struct mf_group groups[1 << MF_HOST_BITS];
};

/* From the mean up, less one part in @slack. So the largest member always is. */
static inline bool mf_is_large(const struct mf_group *g, u64 member, u32 slack)
{
	return member * g->bytes >= g->squares - g->squares / slack;
}

static inline bool mf_is_small(const struct mf_group *g, u64 member)
{
	return member * g->bytes < g->squares / 4;
}

/* As if it had over 32 equal members, as a flood from random ports does. */
static inline bool mf_is_crowded(const struct mf_group *g)
{
	return g->squares < (u64)g->bytes * g->bytes / 32;
}

/* Under half of the mean, and not as one of a crowd. */
static inline bool mf_is_light_in(const struct mf_group *g, u64 member)
{
	return member * g->bytes < g->squares / 2 && !mf_is_crowded(g);
}

/* A member that had @member bytes sends @len more. */
static inline void mf_group_add(struct mf_group *g, u64 member, u32 len)
{
	g->squares += (2 * member + len) * len;
	g->bytes += len;
}

static inline void mf_group_decay(struct mf_group *g, u32 halvings)
{
	g->squares >>= 2 * halvings;
	g->bytes >>= halvings;
}

/* The index of the host @id. A new one replaces the least busy of those in its set. */
static inline u32 mf_host_find(struct mf_host_table *t, u32 id)
{
	u32 first = mf_hash_part(id, MF_HOST_BITS, 0), idlest = first;

	for (u32 way = 0; way < MF_HOST_WAYS; way++) {
		if (t->groups[first ^ way].id == id)
			return first ^ way;
		if (t->groups[first ^ way].bytes < t->groups[idlest].bytes)
			idlest = first ^ way;
	}
	t->groups[idlest] = (struct mf_group){ .id = id };
	return idlest;
}

#endif
