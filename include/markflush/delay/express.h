/* SPDX-License-Identifier: GPL-2.0 */
/* The express queue of `order flow`: a short queue for sparse flows, which is always
 * served before the FIFO. The idea is from Morton and Heist's Cheap Nasty Queueing and
 * Lightweight Fair Queueing.
 *
 * A packet may join it only if no packet of its flow is in the FIFO, so no flow is
 * reordered. Each hash bucket keeps the time at which a packet last joined the FIFO,
 * and is clear if that is before the head's arrival. A collision can only deny a place.
 */
#ifndef MARKFLUSH_EXPRESS_H
#define MARKFLUSH_EXPRESS_H

#include <markflush/delay/aqm.h>
#include <markflush/frames/flow.h>

/* A stamp counts about microseconds, and wraps. An old one may then deny a place. */
#define MF_STAMP_SHIFT	10

/* The bytes that the FIFO sends for each one that overtakes it. */
#define MF_FIFO_WEIGHT	3

struct mf_express {
	struct mf_node fifo;
	u32 len, backlog;
	u64 deficit;			/* bytes that the FIFO has yet to send */
	u64 sent;			/* packets */
	s64 since;			/* earlier arrivals left no stamp */
	u32 *stamps;			/* two tables of flows; NULL in strict order */
};

/* Under a quarter of the group's mean. */
static inline bool mf_is_small(const struct mf_group *g, u64 member)
{
	return member * g->bytes < g->squares / 4;
}

/* The backlog up to which @s may join, in bytes; 0 if its flow is not sparse. */
static __always_inline u64 mf_express_limit(const struct mf_aqm *a, const struct mf_sender *s)
{
	const struct mf_counts *c = &a->counts;
	const struct mf_group *tier = &c->tiers[s->tier], *host = s->group;
	u32 flow = s->bytes, payer = mf_payer(a), parts = 1;

	if (!mf_is_small(host, flow) && !(c->hosts && mf_is_small(tier, host->bytes)) &&
	    (tier->bytes >= c->total / 4 || s->tier == payer))
		return 0;
	parts += flow <= c->total / 32 && !mf_is_crowded(host);
	parts += s->tier > payer;
	return 2ULL * parts * a->mtu;
}

/* For each packet that is about to join the FIFO. */
static __always_inline void mf_express_stamp(u32 *stamps, u32 hash, s64 now)
{
	*mf_table_entry(stamps, hash, 0) = now >> MF_STAMP_SHIFT;
	*mf_table_entry(stamps, hash, 1) = now >> MF_STAMP_SHIFT;
}

/* Whether a packet with @hash may be in the FIFO, whose head arrived at @head. */
static __always_inline bool mf_express_is_stamped(const struct mf_express *x, u32 hash, s64 head,
						  s64 now)
{
	u64 from = head >> MF_STAMP_SHIFT, span = (now >> MF_STAMP_SHIFT) - from;

	return (u32)(*mf_table_entry(x->stamps, hash, 0) - from) <= span &&
	       (u32)(*mf_table_entry(x->stamps, hash, 1) - from) <= span;
}

/* A fragment may belong to any flow between its addresses, so it stamps their pair. */
static __always_inline bool mf_express_keeps_order(const struct mf_express *x, struct mf_flow flow,
						   s64 head, s64 now)
{
	return head > x->since && !mf_express_is_stamped(x, flow.hash, head, now) &&
	       !mf_express_is_stamped(x, flow.pair, head, now);
}

/* Returns whether @node has joined, and so overtakes the FIFO that @p keeps. It counts as
 * sent at once. The limit holds only here: to hold the express queue back later would reorder.
 */
static __always_inline bool mf_express_enqueue(struct mf_express *x, struct mf_aqm *a,
					       enum mf_kind kind, union mf_policy *p,
					       struct mf_node *node, const struct mf_sender *s,
					       struct mf_flow flow)
{
	struct mf_node *head = p->buf.len ? mf_policy_head(kind, p) : NULL;
	u64 limit;

	if (!head)
		x->deficit = 0;
	if (flow.hash == flow.pair || mf_over_memlimit(&p->buf) ||
	    (head && !mf_express_keeps_order(x, flow, mf_cb(head)->arrival, mf_cb(node)->arrival)))
		return false;
	limit = mf_express_limit(a, s);
	if (x->backlog >= limit || x->deficit >= MF_FIFO_WEIGHT * limit)
		return false;
	/* A tier that escaped its drops this way would keep them from the dearer ones too. */
	if (head && mf_is_overloaded(&a->overload) &&
	    a->counts.shares[s->tier] < a->counts.largest &&
	    mf_allowance(a, s->tier, mf_weight_of(&a->counts, s)))
		return false;

	mf_fifo_push(&x->fifo, node);
	x->len++;
	x->backlog += mf_node_len(node);
	x->deficit += head ? (u64)MF_FIFO_WEIGHT * mf_node_len(node) : 0;
	mf_counts_add(&a->counts, s);
	return true;
}

static __always_inline struct mf_node *mf_express_take(struct mf_express *x)
{
	x->len--;
	x->backlog -= mf_node_len(x->fifo.next);
	return mf_fifo_pop(&x->fifo);
}

/* For each packet that the FIFO sends. */
static __always_inline void mf_express_credit(struct mf_express *x, struct mf_node *node)
{
	if (x->deficit)
		x->deficit -= min_t(u64, x->deficit, mf_node_len(node));
}

static inline void mf_express_purge(struct mf_express *x, struct mf_buffer *buf)
{
	mf_drop_fifo(buf, &x->fifo);
	x->len = 0;
	x->backlog = 0;
}

#endif
