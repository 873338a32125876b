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

/* Where no option needs the clock, one arrival in this many is timed. A prime
 * falls in step with no pattern of traffic.
 */
#define MF_SAMPLE_EVERY	251

static __always_inline bool mf_has_deadlines(void)
{
	return MF_KIND == MF_GRQ;
}

/* Whether an option has every packet timed, as deadlines do. */
static __always_inline bool mf_is_timed(const struct mf_host *h)
{
	return h->control || mf_opt(qdisc_priv(h->sch), TCA_MF_DELAY);
}

/* The short way counts down too, and leaves the last arrival to the long way. */
static __always_inline bool mf_sample_due(struct mf_queue *q)
{
	bool due = q->untimed <= 1;

	q->untimed = due ? MF_SAMPLE_EVERY : q->untimed - 1;
	return due;
}

/* Through the controller and the policy. Returns whether @skb is still queued. */
static __always_inline bool mf_offer(struct mf_host *h, struct sk_buff *skb, size_t row,
				     u32 value, s64 deadline)
{
	struct mf_queue *q = qdisc_priv(h->sch);
	u64 memory = q->memory + skb->truesize;

	if (!h->short_way)
		mf_policy_catch_up(MF_KIND, &q->policy, h);
	mf_count_in(h->sch, skb, row, value, h->now);
	q->memory = memory;
	if (h->control)
		mf_cb(skb)->tier = mf_tier_of(MF_KIND, value, mf_opt(q, TCA_MF_CUTOFF));
	return mf_step_arrive(MF_KIND, &q->policy, h, mf_node(skb), value, deadline, (s64)h->now);
}

/* Sets @value, unless a filter has. Remembers each key's row for the short way. */
static __always_inline u32 mf_row_for(struct mf_queue *q, u32 key, u32 *value)
{
	u32 row;

	if (*value)
		return mf_row_find(&q->counts, *value);
	row = key < TC_MF_KEYS ? q->row_of_key[key] : 0;
	if (likely(row >= MF_ROW_FIRST)) {
		*value = q->counts.rows[row].value;
		return row;
	}
	*value = mf_value_of(&q->books->cfg, key);
	row = row ?: mf_row_find(&q->counts, *value);
	if (key < TC_MF_KEYS)
		q->row_of_key[key] = row;
	return row;
}

/* Where the device is ready for all of a GSO packet, splitting could only lose
 * pieces to the limits. A piece is taken to need a page.
 */
static bool mf_should_split(struct Qdisc *sch, const struct sk_buff *skb)
{
	const struct mf_queue *q = qdisc_priv(sch);

	if (!mf_opt(q, TCA_MF_SPLIT_GSO))
		return false;
	return mf_shaper_is_on(&q->shaper) || !mf_link_is_ready(sch, skb) ||
	       skb->truesize > q->memlimit ||
	       mf_gso_segments(skb) <= min_t(u64, q->policy.fill.room, q->memlimit / SZ_4K);
}

/* Settle with the parents, and return the code. On success they will count one
 * packet of @len bytes; on any other they count one drop. What came was @pieces
 * packets of @bytes.
 */
static __always_inline int mf_settle(struct mf_host *h, bool kept, u32 len, u32 pieces, u32 bytes)
{
	struct mf_queue *q = qdisc_priv(h->sch);

	if (mf_has_parent(h->sch) && (h->packets != !kept || pieces != 1 || bytes != len)) {
		if (!h->short_way)
			mf_debt_pay(h->sch, &q->debt);
		kept = kept && h->sch->q.qlen;
		mf_tell_parents(h->sch, (int)(h->packets - pieces + kept),
				(int)(h->bytes - bytes + (kept ? len : 0)),
				(int)h->packets - !kept);
		if (!h->short_way && unlikely(q->debt != MF_DEBT_NEVER))
			mf_debt_take(h->sch, &q->debt);
	}
	return kept ? NET_XMIT_SUCCESS : NET_XMIT_DROP;
}

/* Out of line, or every packet would pay for the registers that the loop needs. */
static noinline int mf_offer_gso(struct mf_host h, struct sk_buff *skb, u32 len, u32 row,
				 u32 value, s64 deadline)
{
	u32 pieces = 0, bytes = 0;
	struct sk_buff *next;
	bool kept = false;

	skb_mark_not_on_list(skb);
	if (mf_should_split(h.sch, skb))
		skb = mf_gso_split(h.sch, skb);
	skb_list_walk_safe(skb, skb, next) {
		pieces++;
		bytes += qdisc_pkt_len(skb);
		/* Only a timed packet has its segments counted, in mf_hand_over(). */
		if (skb_is_gso(skb))
			mf_now(&h);
		kept |= mf_offer(&h, skb, row, value, deadline);
	}
	return mf_settle(&h, kept, len, pieces, bytes);
}

static noinline int mf_enqueue_long(struct sk_buff *skb, struct Qdisc *sch,
				    struct sk_buff **to_free)
{
	struct mf_host h = mf_long_way(sch, to_free);
	struct mf_queue *q = qdisc_priv(sch);
	u32 len = qdisc_pkt_len(skb), bytes, row;
	struct mf_worth worth;
	s64 deadline;
	int code;

	if (unlikely(!mf_classify(sch, skb, to_free, &worth, &code)))
		return code;
	/* A filter's action may have changed it. */
	bytes = qdisc_pkt_len(skb);
	if (unlikely(worth.lane)) {
		if (mf_lane_arrive(sch, skb, worth.lane))
			return mf_settle(&h, true, len, 1, bytes);
		worth.value = 1;
	}
	row = mf_row_for(q, worth.key, &worth.value);

	if (mf_is_timed(&h) || mf_sample_due(q) || mf_has_deadlines())
		h.now = ktime_get_ns();
	deadline = mf_has_deadlines() ? mf_deadline(&h, skb, worth.key) : 0;
	/* Behind a stalled link, stale packets must not keep fresh ones out. */
	if (!mf_has_deadlines() && mf_opt(q, TCA_MF_DELAY))
		mf_policy_expire(MF_KIND, &q->policy, &h, (s64)h.now, 0);
	/* A hash from before encryption is kept, and the pieces inherit it. */
	if (h.control)
		skb_get_hash(skb);

	if (unlikely(skb_is_gso(skb)))
		return mf_offer_gso(h, skb, len, row, worth.value, deadline);
	return mf_settle(&h, mf_offer(&h, skb, row, worth.value, deadline), len, 1, bytes);
}

/* Returns whether the options, and all of @skb but its size, allow the short way. */
static __always_inline bool mf_short_key(const struct mf_queue *q, const struct sk_buff *skb,
					 size_t *key)
{
	u8 source = READ_ONCE(q->short_in);
	size_t dscp;

	if (likely(source == TC_MF_KEY_PRIORITY))
		*key = skb->priority;
	else if (likely(source == TC_MF_KEY_DSCP))
		return mf_read_ip(skb, key);
	else if (source == TC_MF_KEY_FWMARK)
		*key = mf_fwmark_key(q, skb);
	else
		return false;
	return *key < TC_MF_KEYS && mf_read_ip(skb, &dscp);
}

static int mf_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct mf_host h = { .sch = sch, .to_free = to_free, .short_way = true };
	struct mf_queue *q = qdisc_priv(sch);
	s64 deadline = 0;
	size_t key, row;
	u32 value;

	if (unlikely(trace_markflush_drop_enabled() || !mf_short_key(q, skb, &key) ||
		     skb_is_gso(skb) || mf_policy_is_behind(MF_KIND, &q->policy) || !--q->untimed))
		return mf_enqueue_long(skb, sch, to_free);
	row = q->row_of_key[key];
	value = q->counts.rows[row].value;
	if (unlikely(!value)) {
		if (row != MF_ROW_OTHER)
			return mf_enqueue_long(skb, sch, to_free);
		value = mf_value_of(&q->books->cfg, key);
	}
	if (unlikely(mf_backlog_too_large(sch->qstats.backlog) ||
		     q->memory + skb->truesize > q->memlimit))
		return mf_enqueue_long(skb, sch, to_free);

	if (mf_has_deadlines()) {
		h.now = ktime_get_ns();
		deadline = mf_deadline(&h, skb, key);
	}
	if (!mf_offer(&h, skb, row, value, deadline))
		return mf_settle(&h, false, qdisc_pkt_len(skb), 1, qdisc_pkt_len(skb));
	if (h.packets && mf_has_parent(sch))
		return mf_settle_swap((int)h.packets, sch, (int)h.bytes);
	return NET_XMIT_SUCCESS;
}

/* Drop what is late, and take from the lane or, past the controller, the policy. */
static __always_inline struct sk_buff *mf_pick(struct mf_host *h)
{
	struct mf_queue *q = qdisc_priv(h->sch);
	u32 in_lane = mf_lane_len(&q->lane);
	bool late = false, must_send = false;
	struct sk_buff *skb;

	if (mf_has_deadlines() || mf_opt(q, TCA_MF_DELAY)) {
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

static __always_inline struct sk_buff *mf_count_timed(struct Qdisc *sch, struct sk_buff *skb,
						      u64 now)
{
	struct mf_queue *q = qdisc_priv(sch);

	mf_delays_add(&q->counts.delays, now - mf_cb(skb)->arrival);
	qdisc_bstats_update(sch, skb);
	return skb;
}

/* Out of line, so that the short way calls nothing and saves no registers. */
static noinline struct sk_buff *mf_count_sample(struct Qdisc *sch, struct sk_buff *skb)
{
	return mf_count_timed(sch, skb, ktime_get_ns());
}

static __always_inline struct sk_buff *mf_hand_over(struct mf_host *h, struct sk_buff *skb)
{
	struct mf_queue *q = qdisc_priv(h->sch);
	u32 len = qdisc_pkt_len(skb);

	mf_count_out(h->sch, skb);
	mf_row_of(q, skb)->sent++;
	skb->next = NULL;
	skb->prev = NULL;
	if (mf_cb(skb)->arrival)
		return h->now ? mf_count_timed(h->sch, skb, h->now) : mf_count_sample(h->sch, skb);
	_bstats_update(&h->sch->bstats, len, 1);
	return skb;
}

static noinline struct sk_buff *mf_dequeue_long(struct Qdisc *sch, u64 now)
{
	struct sk_buff *skb, *dropped = NULL;
	struct mf_host h = mf_long_way(sch, &dropped);
	struct mf_queue *q = qdisc_priv(sch);
	bool shaped = mf_shaper_is_on(&q->shaper);

	if (!q->policy.fill.len && !mf_lane_len(&q->lane))
		return NULL;
	if (shaped || mf_has_deadlines() || mf_is_timed(&h))
		h.now = now ?: ktime_get_ns();
	if (shaped && !mf_shaper_ready(&q->shaper, h.now))
		return NULL;

	mf_debt_pay(sch, &q->debt);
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

/* The rest of markflush's short way, when it marks or flushes. */
static noinline struct sk_buff *mf_dequeue_flushing(struct Qdisc *sch)
{
	struct sk_buff *skb, *dropped = NULL;
	struct mf_host h = { .sch = sch, .to_free = &dropped, .short_way = true };
	struct mf_queue *q = qdisc_priv(sch);

	if (trace_markflush_drop_enabled())
		return mf_dequeue_long(sch, 0);
	skb = mf_skb(mf_step_depart(MF_KIND, &q->policy, &h, 0));
	q->memory -= skb->truesize;
	mf_finish_drops(&h);
	return mf_hand_over(&h, skb);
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
	if (unlikely(!mf_policy_is_calm(MF_KIND, &q->policy)))
		return mf_dequeue_flushing(sch);
	if (mf_has_deadlines() && mf_grq_head_is_late(&q->policy.grq, (s64)mf_now(&h)))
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
