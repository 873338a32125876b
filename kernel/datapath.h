/* SPDX-License-Identifier: GPL-2.0 */
/* The short way through a queue, which each kind compiles for its own policy.
 *
 * It serves a packet that needs nothing but the policy and the counters. Any
 * other, and any packet at all once an option or the tracepoint is on, takes
 * the general way in datapath.c. So a feature that is off costs one test.
 */
#ifndef MF_DATAPATH_H
#define MF_DATAPATH_H

#include "queue.h"

/* Where no option needs the clock, one packet in this many of a value is timed. */
#define MF_SAMPLE_EVERY	64

int mf_enqueue_any(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free);
struct sk_buff *mf_dequeue_any(struct Qdisc *sch);
int mf_report_arrival(struct Qdisc *sch, u32 len, int packets, int bytes, bool kept);
void mf_report_drops(struct Qdisc *sch, struct sk_buff *dropped, u32 packets, u32 bytes);

static __always_inline bool mf_sample_due(const struct mf_row *row)
{
	return !(row->offered % MF_SAMPLE_EVERY);
}

static __always_inline bool mf_arrival_is_plain(struct Qdisc *sch, const struct sk_buff *skb)
{
	const struct mf_queue *q = qdisc_priv(sch);

	return q->plain_in && !rcu_access_pointer(q->filters) && !trace_markflush_drop_enabled() &&
	       skb->protocol == htons(ETH_P_IP) && !skb_is_gso(skb) &&
	       q->memory + skb->truesize <= q->memlimit &&
	       !mf_backlog_too_large(sch->qstats.backlog + qdisc_pkt_len(skb));
}

static __always_inline int mf_enqueue(enum mf_kind kind, struct sk_buff *skb, struct Qdisc *sch,
				      struct sk_buff **to_free)
{
	struct mf_host h = { .sch = sch, .to_free = to_free, .plain = true };
	struct mf_queue *q = qdisc_priv(sch);
	u32 value = mf_default_value(TC_MF_KEY_PRIORITY, skb->priority);
	u32 row = mf_row_guess(&q->counts, value);
	s64 deadline = 0;
	bool kept;

	if (unlikely(!mf_arrival_is_plain(sch, skb) || q->counts.rows[row].value != value ||
		     (kind != MF_GRQ && mf_sample_due(&q->counts.rows[row]))))
		return mf_enqueue_any(skb, sch, to_free);

	if (kind == MF_GRQ) {
		h.now = ktime_get_ns();
		deadline = (s64)(h.now + mf_opt(q, TCA_MF_DEADLINE));
	}
	mf_hold(sch, skb, row, value, h.now);
	kept = mf_policy_arrive(kind, &q->policy, &h, mf_node(skb), value, deadline, (s64)h.now);

	if (h.packets && unlikely(mf_has_parent(sch)))
		return mf_report_arrival(sch, qdisc_pkt_len(skb), 1 - (int)h.packets,
					 (int)(qdisc_pkt_len(skb) - h.bytes), kept);
	return kept ? NET_XMIT_SUCCESS : NET_XMIT_DROP;
}

/* Ends every dequeue. Parents hear of the drops while the packet that leaves
 * still counts: they would take an empty queue for idle, though a peek is about
 * to put that packet back.
 */
static __always_inline struct sk_buff *mf_hand_over(struct mf_host *h, struct mf_node *node)
{
	struct mf_queue *q = qdisc_priv(h->sch);
	struct sk_buff *skb = mf_skb(node);

	if (h->packets)
		mf_report_drops(h->sch, *h->to_free, h->packets, h->bytes);
	if (!skb)
		return NULL;

	mf_row_of(q, skb)->sent++;
	if (unlikely(mf_cb(skb)->arrival))
		mf_count_delay(&q->counts, (h->now ?: ktime_get_ns()) - mf_cb(skb)->arrival);
	skb->next = NULL;
	skb->prev = NULL;
	mf_let_go(h->sch, skb);
	qdisc_bstats_update(h->sch, skb);
	return skb;
}

static __always_inline struct sk_buff *mf_dequeue(enum mf_kind kind, struct Qdisc *sch)
{
	struct sk_buff *dropped = NULL;
	struct mf_host h = { .sch = sch, .to_free = &dropped, .plain = true };
	struct mf_queue *q = qdisc_priv(sch);

	if (unlikely(!q->plain_out || trace_markflush_drop_enabled()))
		return mf_dequeue_any(sch);
	if (!q->policy.fill.len)
		return NULL;
	if (kind == MF_GRQ) {
		h.now = ktime_get_ns();
		if (unlikely(mf_policy_head_is_late(kind, &q->policy, &h, (s64)h.now)))
			return mf_dequeue_any(sch);
	}
	return mf_hand_over(&h, mf_policy_depart(kind, &q->policy, &h));
}

#endif
