/* SPDX-License-Identifier: GPL-2.0 */
/* The short way through a queue, which each kind compiles for its own policy.
 *
 * It serves a packet that needs nothing but the policy and the counters. Every
 * other takes the general way in datapath.c, so a feature that is off costs one
 * test.
 */
#ifndef MF_DATAPATH_H
#define MF_DATAPATH_H

#include "classify.h"

/* Where no option needs the clock, one packet in this many of a value is timed. */
#define MF_SAMPLE_EVERY	256

int mf_enqueue_any(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free);
struct sk_buff *mf_dequeue_any(struct Qdisc *sch);
struct sk_buff *mf_time_sample(struct Qdisc *sch, struct sk_buff *skb);
int mf_report_arrival(struct Qdisc *sch, u32 len, int packets, int bytes, bool kept);

static __always_inline bool mf_sample_due(const struct mf_row *row)
{
	return !(row->offered % MF_SAMPLE_EVERY);
}

static __always_inline bool mf_packet_is_plain(struct Qdisc *sch, const struct sk_buff *skb)
{
	const struct mf_queue *q = qdisc_priv(sch);

	return !trace_markflush_drop_enabled() && !rcu_access_pointer(q->filters) &&
	       !skb_is_gso(skb) && !mf_backlog_too_large(sch->qstats.backlog);
}

static __always_inline bool mf_row_is_plain(enum mf_kind kind, const struct mf_queue *q,
					    const struct sk_buff *skb, u32 row)
{
	return (kind == MF_GRQ || !mf_sample_due(&q->counts.rows[row])) &&
	       q->memory + skb->truesize <= q->memlimit;
}

/* A root keeps no tally of its victims, having nobody to tell. */
static __always_inline int mf_admit(enum mf_kind kind, bool root, struct sk_buff *skb,
				    struct Qdisc *sch, struct sk_buff **to_free, u32 value, u32 row)
{
	struct mf_host h = { .sch = sch, .to_free = to_free, .plain = true };
	struct mf_queue *q = qdisc_priv(sch);
	s64 deadline = 0;
	bool kept;

	if (kind == MF_GRQ) {
		h.now = ktime_get_ns();
		deadline = (s64)(h.now + mf_opt(q, TCA_MF_DEADLINE));
	}
	mf_hold(sch, skb, row, value, h.now);
	kept = mf_policy_arrive(kind, &q->policy, &h, mf_node(skb), value, deadline, (s64)h.now);

	if (!root && h.packets && mf_has_parent(sch))
		return mf_report_arrival(sch, qdisc_pkt_len(skb), 1 - (int)h.packets,
					 (int)(qdisc_pkt_len(skb) - h.bytes), kept);
	return kept ? NET_XMIT_SUCCESS : NET_XMIT_DROP;
}

/* For IPv4 or IPv6, with any key, anywhere in a tree. */
static noinline __maybe_unused int mf_enqueue_keyed(struct sk_buff *skb, struct Qdisc *sch,
						    struct sk_buff **to_free, enum mf_kind kind)
{
	struct mf_queue *q = qdisc_priv(sch);
	u32 value, row;

	value = q->plain_in && mf_packet_is_plain(sch, skb) ? mf_quick_value(q, skb) : 0;
	if (!value)
		return mf_enqueue_any(skb, sch, to_free);
	row = mf_row_guess(&q->counts, value);
	if (unlikely(q->counts.rows[row].value != value))
		row = mf_row_find(&q->counts, value);
	if (unlikely(!mf_row_is_plain(kind, q, skb, row)))
		return mf_enqueue_any(skb, sch, to_free);
	return mf_admit(kind, false, skb, sch, to_free, value, row);
}

/* For IPv4 at a root, where the priority is the value. */
static __always_inline int mf_enqueue(enum mf_kind kind, struct sk_buff *skb, struct Qdisc *sch,
				      struct sk_buff **to_free)
{
	const struct mf_queue *q = qdisc_priv(sch);
	u32 value, row;

	if (unlikely((__force u16)skb->protocol != q->plain_root || !mf_packet_is_plain(sch, skb)))
		return mf_enqueue_keyed(skb, sch, to_free, kind);
	/* A class id is no value, but it finds no row either. */
	value = skb->priority + !skb->priority;
	row = mf_row_guess(&q->counts, value);
	if (unlikely(q->counts.rows[row].value != value || !mf_row_is_plain(kind, q, skb, row)))
		return mf_enqueue_keyed(skb, sch, to_free, kind);
	return mf_admit(kind, true, skb, sch, to_free, value, row);
}

/* Ends every dequeue that sends. @now is 0 if the clock has not been read. */
static __always_inline struct sk_buff *mf_hand_over(struct Qdisc *sch, struct sk_buff *skb, u64 now)
{
	struct mf_queue *q = qdisc_priv(sch);

	skb->next = NULL;
	skb->prev = NULL;
	mf_row_of(q, skb)->sent++;
	mf_let_go(sch, skb);
	qdisc_bstats_update(sch, skb);
	if (likely(!mf_cb(skb)->arrival))
		return skb;
	if (!now)
		return mf_time_sample(sch, skb);
	mf_count_delay(&q->counts, now - mf_cb(skb)->arrival);
	return skb;
}

/* Parents hear of drops while the packet that leaves still counts: they would
 * take an empty queue for idle, though a peek is about to refill it.
 */
static __always_inline void mf_finish_drops(struct mf_host *h)
{
	if (!*h->to_free)
		return;
	if (mf_has_parent(h->sch))
		mf_tell_parents(h->sch, (int)h->packets, (int)h->bytes);
	kfree_skb_list_reason(*h->to_free, SKB_DROP_REASON_QDISC_DROP);
}

/* markflush's departure when it marks or flushes, which under overload is often. */
static noinline __maybe_unused struct sk_buff *mf_dequeue_flushing(struct Qdisc *sch)
{
	struct sk_buff *skb, *dropped = NULL;
	struct mf_host h = { .sch = sch, .to_free = &dropped, .plain = true };
	struct mf_queue *q = qdisc_priv(sch);

	if (trace_markflush_drop_enabled())
		return mf_dequeue_any(sch);
	skb = mf_skb(mf_mark_depart(&q->policy.mark, &h));
	mf_finish_drops(&h);
	return mf_hand_over(sch, skb, 0);
}

static __always_inline struct sk_buff *mf_dequeue(enum mf_kind kind, struct Qdisc *sch)
{
	struct mf_host h = { .sch = sch, .plain = true };
	struct mf_queue *q = qdisc_priv(sch);

	if (unlikely(!q->plain_out))
		return mf_dequeue_any(sch);
	if (!q->policy.fill.len)
		return NULL;
	if (kind == MF_MARKFLUSH && unlikely(!mf_mark_is_calm(&q->policy.mark)))
		return mf_dequeue_flushing(sch);
	if (kind == MF_GRQ) {
		h.now = ktime_get_ns();
		if (unlikely(mf_grq_head_is_late(&q->policy.grq, (s64)h.now)))
			return mf_dequeue_any(sch);
	}
	return mf_hand_over(sch, mf_skb(mf_policy_depart(kind, &q->policy, &h)), h.now);
}

#endif
