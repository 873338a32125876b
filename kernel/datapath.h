/* SPDX-License-Identifier: GPL-2.0 */
/* A packet's way through markflush, pgreedy or grq. Each kind's file sets MF_KIND
 * and includes this, and so gets it compiled for its own policy.
 *
 * Enqueue classifies, splits a GSO packet, offers each piece to the controller
 * and the policy, and settles with the parents. The link's own messages go to
 * the lane instead.
 *
 * Dequeue waits for the shaper, picks the lane or the policy, lets the controller
 * signal, and hands the packet over.
 *
 * That is the long way. The short way is the same steps, for a packet and options
 * that need only the policy and the counters. It changes nothing until it knows
 * that, and has the rest compiled out.
 */
#ifndef MF_DATAPATH_H
#define MF_DATAPATH_H

#include "classify.h"

/* Where no option needs the clock, one packet in this many of a value is timed. */
#define MF_SAMPLE_EVERY	256

static __always_inline bool mf_sample_due(const struct mf_row *row)
{
	return MF_KIND != MF_GRQ && !(row->offered % MF_SAMPLE_EVERY);
}

/* Whether every packet is timed, as it comes and as it goes. */
static __always_inline bool mf_is_timed(const struct mf_queue *q)
{
	return MF_KIND == MF_GRQ || q->controlled || mf_opt(q, TCA_MF_DELAY);
}

/* The clock is read when first needed, and once a call. */
static __always_inline u64 mf_now(struct mf_host *h)
{
	if (!h->now)
		h->now = ktime_get_ns();
	return h->now;
}

/* Through the controller and the policy. Returns whether @skb is still queued. */
static __always_inline bool mf_offer(struct mf_host *h, struct sk_buff *skb, u32 row, u32 value,
				     s64 deadline)
{
	struct mf_queue *q = qdisc_priv(h->sch);

	if (!h->short_way && mf_sample_due(&q->counts.rows[row]))
		mf_now(h);
	q->memory += skb->truesize;
	mf_count_in(h->sch, skb, row, value, h->now);
	if (mf_host_control(h))
		mf_cb(skb)->tier = mf_tier_of(MF_KIND, value, mf_opt(q, TCA_MF_CUTOFF));
	return mf_step_arrive(MF_KIND, &q->policy, h, mf_node(skb), value, deadline, (s64)h->now);
}

/* Catch up with the time since the last call. */
static __always_inline void mf_catch_up(struct mf_host *h)
{
	struct mf_queue *q = qdisc_priv(h->sch);

	if (mf_is_timed(q))
		mf_now(h);
	/* Behind a stalled link, stale packets must not keep fresh ones out. */
	if (MF_KIND != MF_GRQ && mf_opt(q, TCA_MF_DELAY))
		mf_policy_expire(MF_KIND, &q->policy, h, (s64)h->now, 0);
	if (mf_policy_outlasted(MF_KIND, &q->policy))
		mf_score_resume(&q->policy.mark.score, mf_shaper_take_idle(&q->shaper, mf_now(h)));
}

/* The short way finds a key's row, and its value, where this leaves it. */
static __always_inline u32 mf_row_for(struct mf_queue *q, const struct mf_worth *worth, bool by_key)
{
	u32 row;

	if (!by_key || worth->key >= TC_MF_KEYS)
		return mf_row_find(&q->counts, worth->value);
	row = q->row_of_key[worth->key] ?: mf_row_find(&q->counts, worth->value);
	q->row_of_key[worth->key] = row;
	return row;
}

/* Returns the pieces of @skb as a list. Where the device is ready for all of it,
 * splitting may only lose pieces to the limits, and then it stays whole. A piece
 * is taken to need a page.
 */
static __always_inline struct sk_buff *mf_split(struct Qdisc *sch, struct sk_buff *skb)
{
	const struct mf_queue *q = qdisc_priv(sch);

	skb_mark_not_on_list(skb);
	if (likely(!skb_is_gso(skb)) || !mf_opt(q, TCA_MF_SPLIT_GSO))
		return skb;
	if (!mf_shaper_is_on(&q->shaper) && mf_link_is_ready(sch, skb) &&
	    skb->truesize <= q->memlimit &&
	    mf_gso_segments(skb) > min_t(u64, q->policy.fill.room, q->memlimit / SZ_4K))
		return skb;
	return mf_gso_split(sch, skb);
}

/* Settle with the parents, and return the code. On success they will count one
 * packet of @len bytes; on any other they count one drop. What came was @pieces
 * packets of @bytes.
 */
static __always_inline int mf_settle(struct mf_host *h, bool kept, u32 len, u32 pieces, u32 bytes)
{
	if (mf_has_parent(h->sch) && (h->packets != !kept || pieces != 1 || bytes != len)) {
		kept = kept && h->sch->q.qlen;
		mf_tell_parents(h->sch, (int)(h->packets - pieces + kept),
				(int)(h->bytes - bytes + (kept ? len : 0)), (int)h->packets - !kept);
	}
	return kept ? NET_XMIT_SUCCESS : NET_XMIT_DROP;
}

static noinline int mf_enqueue_long(struct sk_buff *skb, struct Qdisc *sch,
				    struct sk_buff **to_free)
{
	struct mf_host h = { .sch = sch, .to_free = to_free };
	u32 len = qdisc_pkt_len(skb), pieces = 0, bytes = 0, row;
	struct mf_queue *q = qdisc_priv(sch);
	struct mf_worth worth;
	struct sk_buff *next;
	int filtered = 0;
	bool kept = false;
	s64 deadline;

	if (rcu_access_pointer(q->filters))
		filtered = mf_filter(sch, skb, to_free);
	if (filtered < 0)
		return -filtered;
	worth = mf_classify(q, skb, filtered);
	if (unlikely(worth.lane)) {
		if (mf_lane_arrive(sch, skb, worth.lane))
			return mf_settle(&h, true, len, 1, qdisc_pkt_len(skb));
		worth.value = 1;
	}
	row = mf_row_for(q, &worth, !filtered && !worth.lane);

	mf_catch_up(&h);
	deadline = MF_KIND == MF_GRQ ? mf_deadline(&h, skb, worth.key) : 0;
	/* A hash from before encryption is kept, and the pieces inherit it. */
	if (mf_host_control(&h))
		skb_get_hash(skb);
	for (skb = mf_split(sch, skb); skb; skb = next) {
		next = skb->next;
		pieces++;
		bytes += qdisc_pkt_len(skb);
		kept |= mf_offer(&h, skb, row, worth.value, deadline);
	}
	return mf_settle(&h, kept, len, pieces, bytes);
}

/* Returns the row of @skb if it may take the short way, and else 0. */
static __always_inline u32 mf_short_row(struct Qdisc *sch, const struct sk_buff *skb, u32 *key)
{
	const struct mf_queue *q = qdisc_priv(sch);
	u32 source = READ_ONCE(q->short_in), dsfield;

	if (unlikely(trace_markflush_drop_enabled() || skb_is_gso(skb) ||
		     !mf_read_ip(skb, &dsfield)))
		return 0;
	if (unlikely(source == MF_NO_SHORT_IN))
		return 0;
	*key = mf_key(q, source, skb, dsfield);
	if (unlikely(*key >= TC_MF_KEYS || mf_backlog_too_large(sch->qstats.backlog) ||
		     mf_policy_outlasted(MF_KIND, &q->policy) ||
		     q->memory + skb->truesize > q->memlimit))
		return 0;
	return q->row_of_key[*key];
}

static int mf_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct mf_host h = { .sch = sch, .to_free = to_free, .short_way = true };
	struct mf_queue *q = qdisc_priv(sch);
	u32 key, value, row = mf_short_row(sch, skb, &key);
	s64 deadline = 0;

	if (unlikely(!row || mf_sample_due(&q->counts.rows[row])))
		return mf_enqueue_long(skb, sch, to_free);
	value = q->counts.rows[row].value;
	if (unlikely(!value))
		value = mf_value_of(&q->books->cfg, key);
	if (MF_KIND == MF_GRQ) {
		h.now = ktime_get_ns();
		deadline = mf_deadline(&h, skb, key);
	}

	if (!mf_offer(&h, skb, row, value, deadline))
		return mf_settle(&h, false, qdisc_pkt_len(skb), 1, qdisc_pkt_len(skb));
	if (h.packets && mf_has_parent(sch))
		return mf_settle_swap(sch, (int)h.packets, (int)h.bytes);
	return NET_XMIT_SUCCESS;
}

/* Drop what is late, and take from the lane or, past the controller, the policy. */
static __always_inline struct sk_buff *mf_pick(struct mf_host *h)
{
	struct mf_queue *q = qdisc_priv(h->sch);
	u32 in_lane = mf_lane_len(&q->lane);
	bool late = false, must_send = false;
	struct sk_buff *skb;

	if (MF_KIND == MF_GRQ || mf_opt(q, TCA_MF_DELAY)) {
		/* A parent that counts a backlog must get a packet, even a late one. */
		must_send = mf_has_parent(h->sch) && !in_lane;
		late = mf_policy_expire(MF_KIND, &q->policy, h, (s64)h->now, must_send);
	}
	if (unlikely(in_lane) && (!q->lane.debt || !q->policy.fill.len || late))
		return mf_lane_depart(&q->lane);
	if (!q->policy.fill.len)
		return NULL;
	if (unlikely(late)) {
		if (!must_send) {
			/* More are late than one call may drop. */
			qdisc_watchdog_schedule_ns(&q->shaper.watchdog, h->now);
			return NULL;
		}
		q->counts.late++;
	}

	skb = mf_skb(mf_step_depart(MF_KIND, &q->policy, h, h->now));
	q->memory -= skb->truesize;
	return skb;
}

/* Parents hear of drops while the packet that leaves still counts: they would
 * take an empty queue for idle, though a peek is about to refill it.
 */
static __always_inline void mf_finish_drops(struct mf_host *h)
{
	if (!h->packets)
		return;
	if (mf_has_parent(h->sch))
		mf_tell_parents(h->sch, (int)h->packets, (int)h->bytes, (int)h->packets);
	mf_free_drops(h->sch, *h->to_free);
}

static __always_inline struct sk_buff *mf_hand_over(struct mf_host *h, struct sk_buff *skb)
{
	struct mf_queue *q = qdisc_priv(h->sch);

	skb->next = NULL;
	skb->prev = NULL;
	mf_row_of(q, skb)->sent++;
	mf_count_out(h->sch, skb);
	qdisc_bstats_update(h->sch, skb);
	if ((MF_KIND == MF_GRQ || !h->short_way) && mf_cb(skb)->arrival)
		mf_delays_add(&q->counts.delays, mf_now(h) - mf_cb(skb)->arrival);
	return skb;
}

static noinline struct sk_buff *mf_dequeue_long(struct Qdisc *sch, u64 now)
{
	struct sk_buff *skb, *dropped = NULL;
	struct mf_host h = { .sch = sch, .to_free = &dropped, .now = now };
	struct mf_queue *q = qdisc_priv(sch);
	bool shaped = mf_shaper_is_on(&q->shaper);

	if (!q->policy.fill.len && !mf_lane_len(&q->lane))
		return NULL;
	if (shaped || mf_is_timed(q))
		mf_now(&h);
	if (shaped && !mf_shaper_ready(&q->shaper, h.now))
		return NULL;

	skb = mf_pick(&h);
	mf_finish_drops(&h);
	if (unlikely(!skb)) {
		q->shaper.backlogged = shaped && q->policy.fill.len;
		return NULL;
	}
	mf_hand_over(&h, skb);
	if (shaped)
		mf_shaper_charge(&q->shaper, mf_size(sch, skb), h.now);
	if (unlikely(q->lane.debt || mf_cb(skb)->row == MF_ROW_CONTROL))
		mf_lane_sent(sch, skb);
	return skb;
}

/* Whether the head can leave as it is: none is late, flushed or timed. */
static __always_inline bool mf_head_is_plain(struct mf_host *h)
{
	struct mf_queue *q = qdisc_priv(h->sch);

	if (MF_KIND == MF_GRQ)
		return !mf_grq_head_is_late(&q->policy.grq, (s64)mf_now(h));
	if (MF_KIND == MF_PGREEDY)
		return !mf_cb(mf_skb(mf_pg_head(&q->policy.pg)))->arrival;
	return mf_mark_is_calm(&q->policy.mark) &&
	       !mf_cb(mf_skb(mf_mark_head(&q->policy.mark)))->arrival;
}

static struct sk_buff *mf_dequeue(struct Qdisc *sch)
{
	struct mf_host h = { .sch = sch, .short_way = true };
	struct mf_queue *q = qdisc_priv(sch);
	struct sk_buff *skb;

	if (unlikely(!q->short_out))
		return mf_dequeue_long(sch, 0);
	if (!q->policy.fill.len)
		return NULL;
	if (unlikely(!mf_head_is_plain(&h)))
		return mf_dequeue_long(sch, h.now);

	skb = mf_skb(mf_policy_send_head(MF_KIND, &q->policy, &h));
	q->memory -= skb->truesize;
	return mf_hand_over(&h, skb);
}

static int mf_init(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	return mf_queue_init(sch, MF_KIND, opt, extack);
}

/* The members of struct Qdisc_ops that the three kinds have in common. */
#define MF_QUEUE_OPS				\
	.cl_ops		= &mf_class_ops,	\
	.enqueue	= mf_enqueue,		\
	.dequeue	= mf_dequeue,		\
	.peek		= qdisc_peek_dequeued,	\
	.init		= mf_init,		\
	.change		= mf_queue_change,	\
	.reset		= mf_queue_reset,	\
	.destroy	= mf_queue_destroy,	\
	.dump		= mf_queue_dump,	\
	.dump_stats	= mf_queue_dump_stats,	\
	.owner		= THIS_MODULE

#endif
