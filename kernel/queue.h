/* SPDX-License-Identifier: GPL-2.0 */
/* An instance of markflush, pgreedy or grq, and the module as its policy's host.
 *
 * A packet's node is the pair of list pointers at the front of its skb, and its
 * tag is in the control block. All fields are under the root lock of the qdisc;
 * settings change under RTNL as well.
 */
#ifndef MF_QUEUE_H
#define MF_QUEUE_H

#include <linux/rtnetlink.h>
#include <markflush/policy.h>

#include "count.h"
#include "shaper.h"
#include "trace.h"
#include "tree.h"

/* What only grq needs. */
struct mf_timing {
	struct psched_ratecfg drain;
	struct tc_mf_deadlines keys;
};

struct mf_queue {
	u64 memory, memlimit;
	u32 plain_root;		/* see mf_update_plain_in() */
	bool plain_in;		/* no option but the key makes work for an arrival */
	bool plain_out;		/* none for a departure, and @lane is empty */
	bool lane_went_last;
	bool under_hfsc;		/* see mf_must_signal_congestion() */
	enum mf_kind kind;
	struct tcf_proto __rcu *filters;
	union mf_policy policy;
	struct mf_counts counts;

	/* ARP and neighbour discovery wait outside the policy, on room taken
	 * from it. No value could save them from a queue full of that value.
	 */
	struct mf_node lane;
	u32 lane_len;

	u64 delay, delay_since;
	struct mf_shaper shaper;
	struct mf_books *books;
	struct tcf_block *block;
	struct mf_timing timing[];
};

struct mf_cb {
	u64 tag;
	u64 arrival;	/* 0: the clock was not read */
	u16 row;	/* in bytes, from the first */
	u16 value;
};

/* One enqueue, dequeue or step of a change. */
struct mf_host {
	struct Qdisc *sch;
	struct sk_buff **to_free;
	u64 now;		/* 0: the clock was not read */
	u32 packets, bytes;	/* dropped so far */
	bool plain;		/* a constant: nobody traces, and memory is ample */
};

static __always_inline u64 mf_opt(const struct mf_queue *q, u32 attr)
{
	return q->books->cfg.opt[attr];
}

static __always_inline struct mf_cb *mf_cb(const struct sk_buff *skb)
{
	qdisc_cb_private_validate(skb, offsetofend(struct mf_cb, value));
	return (struct mf_cb *)qdisc_skb_cb(skb)->data;
}

static_assert(offsetof(struct sk_buff, next) == offsetof(struct mf_node, next));
static_assert(offsetof(struct sk_buff, prev) == offsetof(struct mf_node, prev));

static __always_inline struct mf_node *mf_node(struct sk_buff *skb)
{
	return (struct mf_node *)skb;
}

static __always_inline struct sk_buff *mf_skb(struct mf_node *node)
{
	return (struct sk_buff *)node;
}

static __always_inline struct mf_row *mf_row_of(struct mf_queue *q, const struct sk_buff *skb)
{
	return (void *)q->counts.rows + mf_cb(skb)->row;
}

/* From here on @skb counts as queued, until mf_let_go(). */
static __always_inline void mf_hold(struct Qdisc *sch, struct sk_buff *skb, u32 row,
				    u32 value, u64 arrival)
{
	struct mf_queue *q = qdisc_priv(sch);
	struct mf_cb *cb = mf_cb(skb);
	struct mf_row *counts = &q->counts.rows[row];

	q->memory += skb->truesize;
	counts->offered++;
	cb->arrival = arrival;
	cb->row = row * sizeof(struct mf_row);
	cb->value = value;
	qdisc_qstats_backlog_inc(sch, skb);
	sch->q.qlen++;
}

static __always_inline void mf_let_go(struct Qdisc *sch, struct sk_buff *skb)
{
	struct mf_queue *q = qdisc_priv(sch);

	q->memory -= skb->truesize;
	qdisc_qstats_backlog_dec(sch, skb);
	sch->q.qlen--;
}

/* One comparison with a packet's protocol tells that it is IPv4, that the
 * qdisc is a root, and that the options in force leave its priority as its value.
 */
static inline void mf_update_plain_in(struct Qdisc *sch)
{
	struct mf_queue *q = qdisc_priv(sch);
	const struct mf_config *cfg = &q->books->cfg;

	q->plain_in = !q->delay && !cfg->opt[TCA_MF_TXTIME] &&
		      !(q->kind == MF_GRQ && q->timing->keys.keys);
	q->plain_root = U32_MAX;
	if (q->plain_in && sch->parent == TC_H_ROOT && cfg->opt[TCA_MF_KEY] == TC_MF_KEY_PRIORITY &&
	    !memchr_inv(cfg->values, 0, sizeof(cfg->values)))
		q->plain_root = (__force u16)htons(ETH_P_IP);
}

static __always_inline void mf_update_plain_out(struct mf_queue *q)
{
	q->plain_out = !q->lane_len && !q->delay && !mf_shaper_is_on(&q->shaper);
}

static inline struct mf_node *mf_lane_pop(struct mf_queue *q)
{
	q->lane_len--;
	q->policy.fill.room++;
	mf_update_plain_out(q);
	return mf_fifo_pop(&q->lane);
}

static __always_inline u64 *mf_host_tag(struct mf_node *node)
{
	return &mf_cb(mf_skb(node))->tag;
}

static __always_inline void mf_host_drop(struct mf_host *h, struct mf_node *node,
					 enum mf_cause cause)
{
	struct sk_buff *skb = mf_skb(node);

	if (!h->plain)
		trace_markflush_drop(h->sch, skb, mf_cb(skb)->value, cause);
	mf_row_of(qdisc_priv(h->sch), skb)->dropped[cause]++;
	h->packets++;
	h->bytes += qdisc_pkt_len(skb);
	mf_let_go(h->sch, skb);
	qdisc_drop(skb, h->sch, h->to_free);
}

static inline void mf_host_purge(struct mf_host *h, struct mf_node *first, struct mf_node *last)
{
	rtnl_kfree_skbs(mf_skb(first), mf_skb(last));
}

static __always_inline u32 mf_host_dropped(const struct mf_host *h)
{
	return h->packets;
}

static __always_inline bool mf_host_overdrawn(const struct mf_host *h)
{
	const struct mf_queue *q = qdisc_priv(h->sch);

	return !h->plain && q->memory > q->memlimit;
}

/* Packets that were queued before `delay` was set may have no arrival time. */
static __always_inline bool mf_host_overdue(const struct mf_host *h, struct mf_node *node)
{
	const struct mf_queue *q = qdisc_priv(h->sch);

	return max(mf_cb(mf_skb(node))->arrival, q->delay_since) + q->delay < h->now;
}

static __always_inline u64 mf_host_cost(const struct mf_host *h, struct mf_node *node)
{
	const struct mf_queue *q = qdisc_priv(h->sch);

	return psched_l2t_ns(&q->timing->drain, qdisc_pkt_len(mf_skb(node)));
}

int mf_queue_init(struct Qdisc *sch, enum mf_kind kind, struct nlattr *opt,
		  struct netlink_ext_ack *extack);
int mf_queue_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack);
void mf_queue_reset(struct Qdisc *sch);
void mf_queue_destroy(struct Qdisc *sch);
int mf_queue_dump(struct Qdisc *sch, struct sk_buff *skb);

/* The members of struct Qdisc_ops that the three kinds have in common. */
#define MF_QUEUE_OPS				\
	.cl_ops		= &mf_class_ops,	\
	.peek		= qdisc_peek_dequeued,	\
	.change		= mf_queue_change,	\
	.reset		= mf_queue_reset,	\
	.destroy	= mf_queue_destroy,	\
	.dump		= mf_queue_dump,	\
	.dump_stats	= mf_count_dump,	\
	.owner		= THIS_MODULE

#endif
