/* SPDX-License-Identifier: GPL-2.0 */
/* The two steps that `target` adds to a packet's path: one before the policy admits it,
 * and one after the policy has given it up. They are not inlined, or they would take
 * registers from the packets that skip them.
 */
#ifndef MARKFLUSH_DELAY_STEPS_H
#define MARKFLUSH_DELAY_STEPS_H

#include <markflush/queue_state.h>

enum mf_place { MF_IN_FIFO, MF_IN_EXPRESS, MF_NOWHERE };

static __always_inline u32 mf_aqm_find_host(struct mf_queue *q, struct mf_node *node)
{
	bool source = q->cfg.opt[TCA_MF_FLOW_MODE] == TC_MF_FLOW_DUAL_SRC;
	u32 address = mf_hash_add(0, source ? q->flow.src : q->flow.dst);

	return mf_host_find(q->aqm->counts.hosts, address + mf_aqm_tier(q->aqm, node));
}

/* Returns whether an arrival has joined the express queue. It counts as sent at once. */
static __always_inline bool mf_aqm_overtakes(enum mf_kind kind, struct mf_queue *q,
					     struct mf_node *node, const struct mf_sender *s)
{
	struct mf_node *head = q->policy.buf.len ? mf_policy_head(kind, &q->policy) : NULL;

	mf_aqm_decay(q->aqm, mf_cb(node)->arrival);
	if (mf_over_memlimit(&q->policy.buf) ||
	    !mf_express_enqueue(&q->express, q->aqm, node, s, q->flow, head))
		return false;
	mf_counts_add(&q->aqm->counts, s);
	return true;
}

/* Returns whether an arrival may have one of the last places in the FIFO. Those are for
 * light flows, for floors, and for what can push a cheaper packet out.
 */
static __always_inline bool mf_aqm_makes_way(enum mf_kind kind, struct mf_queue *q,
					     const struct mf_sender *s)
{
	struct mf_node *victim = mf_policy_cheapest(kind, &q->policy);
	u32 tier = mf_aqm_tier(q->aqm, victim);
	bool welcome = tier < s->tier || mf_aqm_protects(q->aqm, s->tier) ||
		       mf_is_light(&q->aqm->counts, s);

	if (welcome && !mf_is_full(&q->policy.buf))
		return true;
	if (tier >= s->tier)
		mf_aqm_overflow(q->aqm, s->tier);
	/* By itself the policy would turn away a call, if it had no cheaper class to take from. */
	if (welcome && tier <= s->tier)
		mf_drop(&q->policy.buf, mf_policy_remove(kind, &q->policy, victim), MF_PUSHED_OUT);
	return welcome;
}

/* Returns where an arrival goes. If nowhere, it is among the victims. */
static noinline enum mf_place mf_aqm_enqueue(enum mf_kind kind, struct mf_queue *q,
					     struct mf_node *node, u32 size)
{
	struct mf_buffer *buf = &q->policy.buf;
	struct mf_sender sender;

	mf_cb(node)->host = q->aqm->counts.hosts ? mf_aqm_find_host(q, node) : 0;
	if (!q->express.stamps && !mf_is_filled_to(buf, 16))
		return MF_IN_FIFO;

	sender = mf_sender_of(q->aqm, node, size);
	if (q->express.stamps && mf_aqm_overtakes(kind, q, node, &sender))
		return MF_IN_EXPRESS;
	if (mf_aqm_refuses(q->aqm, &sender, buf) ||
	    (mf_is_filled_to(buf, 31) && buf->len && !mf_aqm_makes_way(kind, q, &sender))) {
		mf_drop(buf, node, MF_REFUSED);
		return MF_NOWHERE;
	}
	if (q->express.stamps)
		mf_express_stamp(q->express.stamps, q->flow.hash, mf_cb(node)->arrival);
	return MF_IN_FIFO;
}

/* Returns whether a packet from the FIFO is sent. If not, it is among the victims. */
static noinline bool mf_aqm_dequeue(struct mf_queue *q, struct mf_node *node, u32 size, s64 now)
{
	struct mf_sender sender = mf_sender_of(q->aqm, node, size);
	struct mf_buffer *buf = &q->policy.buf;
	enum mf_verdict verdict;

	verdict = mf_aqm_judge(q->aqm, &sender, mf_cb(node)->arrival,
			       buf->backlog - mf_node_len(node), now);
	if (unlikely(verdict != MF_SEND) && buf->dropped < MF_SMALL_BUDGET &&
	    !(verdict == MF_SIGNAL && q->cfg.opt[TCA_MF_ECN] && mf_link_mark(q, node))) {
		mf_drop(buf, node, verdict == MF_SIGNAL ? MF_SIGNALLED : MF_REFUSED);
		q->charge += q->aqm->ingress ? size : 0;
		return false;
	}
	mf_counts_add(&q->aqm->counts, &sender);
	mf_express_credit(&q->express, node);
	return true;
}

#endif
