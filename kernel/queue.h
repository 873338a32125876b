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
#include <markflush/steps.h>

#include "compat.h"
#include "count.h"
#include "gso.h"
#include "lane.h"
#include "shaper.h"
#include "trace.h"
#include "tree.h"

/* What only grq needs. */
struct mf_timing {
	struct psched_ratecfg drain;
	struct tc_mf_deadlines keys;
};

/* Made for the first `target`, and kept from then on for its counters. */
struct mf_target {
	struct mf_control control;
	struct mf_signals rows[MF_ROWS_MANY - MF_ROW_OTHER];
};

static_assert(sizeof(struct mf_target) <= SZ_4K);

/* In place of an enum tc_mf_key: every arrival takes the long way. */
#define MF_NO_SHORT_IN	0xff

struct mf_queue {
	u64 memory, memlimit;		/* of the policy's packets */
	u8 short_in;			/* the key; see datapath.h */
	bool short_out;
	bool framed;			/* the line adds to a packet's length */
	u8 debt;			/* enum mf_debt */
	u8 untimed;			/* arrivals until one is timed */
	enum mf_kind kind;
	union mf_policy policy;
	struct mf_counts counts;
	u8 row_of_key[TC_MF_KEYS];	/* for the short way; 0: not known yet */

	struct mf_lane lane;
	struct mf_shaper shaper;
	struct mf_target *target;
	struct mf_control *control;	/* that of @target, while it is in use */
	u64 control_since;		/* it knows nothing of earlier arrivals */
	u64 delay_since;
	struct tcf_proto __rcu *filters;
	struct tcf_block *block;
	struct mf_books *books;
	struct mf_timing timing[];
};

struct mf_cb {
	u64 tag;
	u64 arrival;	/* 0: the clock was not read */
	u16 value;
	u8 row;
	u8 tier;	/* only with a target */
};

/* One enqueue, dequeue or step of a change. */
struct mf_host {
	struct Qdisc *sch;
	struct sk_buff **to_free;
	struct mf_control *control;	/* NULL without a target */
	u64 now;			/* 0: the clock was not read */
	u32 packets, bytes;		/* dropped so far */
	bool short_way;			/* a constant: what it rules out is compiled out */
};

static __always_inline u64 mf_opt(const struct mf_queue *q, u32 attr)
{
	return q->books->cfg.opt[attr];
}

static __always_inline struct mf_host mf_long_way(struct Qdisc *sch, struct sk_buff **to_free)
{
	const struct mf_queue *q = qdisc_priv(sch);

	return (struct mf_host){ .sch = sch, .to_free = to_free, .control = q->control };
}

/* The clock is read when first needed, and once a call. */
static __always_inline u64 mf_now(struct mf_host *h)
{
	if (!h->now)
		h->now = ktime_get_ns();
	return h->now;
}

static __always_inline struct mf_cb *mf_cb(const struct sk_buff *skb)
{
	qdisc_cb_private_validate(skb, offsetofend(struct mf_cb, tier));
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
	return &q->counts.rows[mf_cb(skb)->row];
}

/* The lane's row has none. */
static __always_inline struct mf_signals *mf_signals_of(const struct mf_queue *q, u32 row)
{
	return &q->target->rows[row - MF_ROW_OTHER];
}

/* The bytes that @skb takes on the line. */
static __always_inline u32 mf_size(struct Qdisc *sch, const struct sk_buff *skb)
{
	const struct mf_queue *q = qdisc_priv(sch);

	if (likely(!q->framed && !skb_is_gso(skb)))
		return qdisc_pkt_len(skb);
	return mf_line_size(sch, skb, q->books->cfg.opt);
}

/* From here on @skb counts as queued, until mf_count_out(). */
static __always_inline void mf_count_in(struct Qdisc *sch, struct sk_buff *skb, size_t row,
					u32 value, u64 arrival)
{
	struct mf_queue *q = qdisc_priv(sch);
	struct mf_cb *cb = mf_cb(skb);

	q->counts.rows[row].offered++;
	cb->arrival = arrival;
	cb->value = value;
	cb->row = row;
	qdisc_qstats_backlog_inc(sch, skb);
	mf_qlen_add(sch, 1);
}

static __always_inline void mf_count_out(struct Qdisc *sch, struct sk_buff *skb)
{
	qdisc_qstats_backlog_dec(sch, skb);
	mf_qlen_add(sch, -1);
}

static __always_inline u64 *mf_host_tag(struct mf_node *node)
{
	return &mf_cb(mf_skb(node))->tag;
}

static __always_inline struct mf_control *mf_host_control(const struct mf_host *h)
{
	return h->control;
}

static __always_inline bool mf_host_describe(const struct mf_host *h, struct mf_node *node,
					     struct mf_controlled *p)
{
	const struct mf_queue *q = qdisc_priv(h->sch);
	const struct sk_buff *skb = mf_skb(node);

	p->arrival = mf_cb(skb)->arrival;
	p->len = qdisc_pkt_len(skb);
	p->tier = mf_cb(skb)->tier;
	p->flow = skb->hash;
	return p->arrival >= q->control_since;
}

bool mf_set_ce(struct sk_buff *skb);

static inline bool mf_host_mark(struct mf_host *h, struct mf_node *node)
{
	const struct mf_queue *q = qdisc_priv(h->sch);
	struct sk_buff *skb = mf_skb(node);

	if (!mf_opt(q, TCA_MF_ECN) || !mf_set_ce(skb))
		return false;
	trace_markflush_mark(h->sch, skb, mf_cb(skb)->value, MF_SIGNALLED);
	mf_signals_of(q, mf_cb(skb)->row)->marked++;
	return true;
}

static __always_inline void mf_host_drop(struct mf_host *h, struct mf_node *node,
					 enum mf_cause cause)
{
	struct mf_queue *q = qdisc_priv(h->sch);
	struct mf_control *c = mf_host_control(h);
	struct sk_buff *skb = mf_skb(node);
	struct mf_controlled p MF_SCRATCH;

	if (!h->short_way)
		trace_markflush_drop(h->sch, skb, mf_cb(skb)->value, cause);
	if (c && mf_control_holds(cause) && mf_host_describe(h, node, &p))
		mf_control_release(c, p.tier, p.len);

	if (cause == MF_SIGNALLED)
		mf_signals_of(q, mf_cb(skb)->row)->signalled++;
	else if (cause == MF_REFUSED)
		mf_signals_of(q, mf_cb(skb)->row)->refused++;
	else
		mf_row_of(q, skb)->dropped[cause]++;
	q->memory -= skb->truesize;
	h->packets++;
	h->bytes += qdisc_pkt_len(skb);
	mf_count_out(h->sch, skb);
	mf_drop(skb, h->sch, h->to_free, cause);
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

	return !h->short_way && q->memory > q->memlimit;
}

/* Making room in the backlog could take a million victims, as a size table can
 * make one packet count for that many.
 */
static __always_inline bool mf_host_too_large(const struct mf_host *h, struct mf_node *node)
{
	const struct mf_queue *q = qdisc_priv(h->sch);

	return !h->short_way && (mf_skb(node)->truesize > q->memlimit ||
				 mf_backlog_too_large(h->sch->qstats.backlog));
}

/* Packets that were queued before `delay` was set may have no arrival time. */
static __always_inline bool mf_host_overdue(const struct mf_host *h, struct mf_node *node)
{
	const struct mf_queue *q = qdisc_priv(h->sch);

	return max(mf_cb(mf_skb(node))->arrival, q->delay_since) + mf_opt(q, TCA_MF_DELAY) < h->now;
}

static __always_inline u32 mf_host_size(const struct mf_host *h, struct mf_node *node)
{
	return h->short_way ? qdisc_pkt_len(mf_skb(node)) : mf_size(h->sch, mf_skb(node));
}

static __always_inline u64 mf_host_idle(struct mf_host *h)
{
	struct mf_queue *q = qdisc_priv(h->sch);

	return mf_shaper_is_on(&q->shaper) ? mf_shaper_take_idle(&q->shaper, mf_now(h)) : U64_MAX;
}

static __always_inline u64 mf_host_cost(const struct mf_host *h, struct mf_node *node)
{
	const struct mf_queue *q = qdisc_priv(h->sch);

	return mf_time_at(&q->timing->drain, mf_host_size(h, node));
}

void mf_choose_way_in(struct mf_queue *q);
void mf_choose_way_out(struct mf_queue *q);
int mf_queue_init(struct Qdisc *sch, enum mf_kind kind, struct nlattr *opt,
		  struct netlink_ext_ack *extack);
int mf_queue_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack);
void mf_queue_reset(struct Qdisc *sch);
void mf_queue_destroy(struct Qdisc *sch);
int mf_queue_dump(struct Qdisc *sch, struct sk_buff *skb);
int mf_queue_dump_stats(struct Qdisc *sch, struct gnet_dump *d);

extern const struct Qdisc_class_ops mf_class_ops;

#endif
