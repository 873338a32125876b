/* SPDX-License-Identifier: GPL-2.0 */
/* Tree nodes for pgreedy and grq, set aside when the limit is set so that the
 * packet path never allocates. They come in small blocks: a larger limit adds
 * some, and no node ever has to move.
 */
#ifndef MARKFLUSH_NODE_POOL_H
#define MARKFLUSH_NODE_POOL_H

#include <markflush/types.h>

#define MF_BLOCK_SIZE	4096
#define MF_BLOCK_DATA	(MF_BLOCK_SIZE - sizeof(u64))

struct mf_block {
	u64 nodes[MF_BLOCK_DATA / sizeof(u64)];
	struct mf_block *next;
};

struct mf_node_pool {
	void **free;			/* given back, linked by their first word */
	struct mf_block *open;		/* handed out as far as @used */
	struct mf_block *first, *last;
	u32 used;
	u32 blocks;
};

/* How many more blocks it takes to have @nodes nodes of @size bytes. */
static inline u32 mf_node_pool_lacking(const struct mf_node_pool *s, u32 nodes, u32 size)
{
	u32 per_block = MF_BLOCK_DATA / size;
	u32 blocks = (nodes + per_block - 1) / per_block;

	return blocks > s->blocks ? blocks - s->blocks : 0;
}

/* Take back every node at once. */
static inline void mf_node_pool_reset(struct mf_node_pool *s)
{
	s->free = NULL;
	s->open = s->first;
	s->used = 0;
}

/* Add the @blocks blocks that are chained from @first to @last. */
static inline void mf_node_pool_add(struct mf_node_pool *s, struct mf_block *first,
				    struct mf_block *last, u32 blocks)
{
	if (s->last) {
		s->last->next = first;
	} else {
		s->first = first;
		mf_node_pool_reset(s);
	}
	s->last = last;
	s->blocks += blocks;
}

static __always_inline void *mf_node_pool_get(struct mf_node_pool *s, u32 size)
{
	void *node = s->free;

	if (likely(node)) {
		s->free = *s->free;
		return node;
	}
	if (s->used + size > MF_BLOCK_DATA) {
		s->open = s->open->next;
		s->used = 0;
	}
	node = (char *)s->open->nodes + s->used;
	s->used += size;
	return node;
}

static __always_inline void mf_node_pool_put(struct mf_node_pool *s, void *node)
{
	*(void **)node = s->free;
	s->free = node;
}

#endif
