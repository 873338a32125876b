// SPDX-License-Identifier: GPL-2.0
/* The general way through a queue, for any kind, option and packet.
 *
 * Enqueue classifies, splits a GSO packet, and offers each piece to the policy
 * or, for ARP and neighbour discovery, to the lane. Dequeue waits for the
 * shaper, drops what is late, and takes turns between the lane and the policy.
 */
#include "classify.h"
#include "compat.h"
#include "datapath.h"

/* Splitting allocates under the lock. No real sender needs more pieces. */
#define MF_MAX_SEGMENTS	512

/* Reporting victims before the ancestors have counted the arrival can take one
 * of them through zero, and an hfsc above it then never wakes the class again.
 * NET_XMIT_CN leaves them one packet more in the meantime, so it is the way out
 * where only the arrival is left. But a tbf that splits a GSO packet counts the
 * pieces late, and either way may land on zero: under hfsc, look and see.
 */
static bool mf_must_signal_congestion(struct Qdisc *sch, int packets)
{
	const struct mf_queue *q = qdisc_priv(sch);
	const struct Qdisc *branch = q->under_hfsc ? mf_branch_of(sch, "hfsc", 2) : NULL;
	u32 left = branch ? branch->q.qlen + packets : sch->q.qlen;

	return left == 1 || (left && sch->q.qlen == 1);
}

/* Settle an arrival of @len bytes with the ancestors, and return its code. The
 * queue has grown by @packets and @bytes. On success they will add the arrival;
 * for any other code they add nothing.
 */
int mf_report_arrival(struct Qdisc *sch, u32 len, int packets, int bytes, bool kept)
{
	if (!kept || !sch->q.qlen) {
		mf_tell_parents(sch, -packets, -bytes);
		return NET_XMIT_DROP;
	}
	if (packets < 1 && mf_must_signal_congestion(sch, packets)) {
		mf_tell_parents(sch, -packets, -bytes);
		return NET_XMIT_CN;
	}
	mf_tell_parents(sch, 1 - packets, (int)len - bytes);
	return NET_XMIT_SUCCESS;
}

/* Out of line, so that the short way calls nothing and saves no registers. */
struct sk_buff *mf_time_sample(struct Qdisc *sch, struct sk_buff *skb)
{
	struct mf_queue *q = qdisc_priv(sch);

	mf_count_delay(&q->counts, ktime_get_ns() - mf_cb(skb)->arrival);
	return skb;
}

/* Control packets evict others for up to half the limit, so that a storm of
 * them cannot empty the queue.
 */
static bool mf_lane_arrive(struct mf_host *h, struct mf_node *node)
{
	struct mf_queue *q = qdisc_priv(h->sch);
	struct mf_fill *fill = &q->policy.fill;

	while (mf_no_room(fill, h)) {
		if (!fill->len || q->lane_len >= fill->room) {
			mf_host_drop(h, node, MF_REJECTED);
			return false;
		}
		mf_host_drop(h, mf_policy_evict(q->kind, &q->policy), MF_PUSHED_OUT);
	}
	mf_fifo_push(&q->lane, node);
	q->lane_len++;
	fill->room--;
	mf_update_plain_out(q);
	return true;
}

static bool mf_offer(struct mf_host *h, struct sk_buff *skb, const struct mf_worth *worth)
{
	struct mf_queue *q = qdisc_priv(h->sch);
	u32 row = worth->control ? MF_ROW_CONTROL : mf_row_find(&q->counts, worth->value);
	u64 arrival = h->now;

	if (worth->control)
		arrival = 0;
	else if (!arrival && mf_sample_due(&q->counts.rows[row]))
		arrival = ktime_get_ns();
	mf_hold(h->sch, skb, row, worth->value, arrival);

	/* No number of victims would make room for the first. The second could take
	 * a million, as a size table can make one packet count for that many.
	 */
	if (skb->truesize > q->memlimit || mf_backlog_too_large(h->sch->qstats.backlog)) {
		mf_host_drop(h, mf_node(skb), MF_REJECTED);
		return false;
	}
	if (worth->control)
		return mf_lane_arrive(h, mf_node(skb));
	return mf_policy_arrive(q->kind, &q->policy, h, mf_node(skb), worth->value,
				worth->deadline, (s64)h->now);
}

/* Returns the pieces of @skb as a list. One that cannot be split stays whole. */
static struct sk_buff *mf_split(const struct mf_queue *q, struct sk_buff *skb)
{
	struct sk_buff *pieces, *piece;

	skb_mark_not_on_list(skb);
	if (!skb_is_gso(skb) || !mf_opt(q, TCA_MF_SPLIT_GSO) ||
	    skb->len / skb_shinfo(skb)->gso_size > MF_MAX_SEGMENTS)
		return skb;

	pieces = skb_gso_segment(skb, netif_skb_features(skb) & ~NETIF_F_GSO_MASK);
	if (IS_ERR_OR_NULL(pieces))
		return skb;
	for (piece = pieces; piece; piece = piece->next)
		mf_set_segment_size(piece);
	consume_skb(skb);
	return pieces;
}

int mf_enqueue_any(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	u32 len = qdisc_pkt_len(skb), qlen, backlog;
	struct mf_host h = { .sch = sch, .to_free = to_free };
	struct mf_queue *q = qdisc_priv(sch);
	struct mf_worth worth = {};
	struct sk_buff *next;
	bool kept = false;
	int verdict;

	if (q->kind == MF_GRQ || q->delay)
		h.now = ktime_get_ns();
	verdict = mf_classify(sch, skb, h.now, &worth);
	if (verdict != NET_XMIT_SUCCESS) {
		if (verdict & __NET_XMIT_BYPASS) {
			trace_markflush_drop(sch, skb, 0, MF_FILTERED);
			q->counts.filtered++;
			qdisc_qstats_drop(sch);
		}
		__qdisc_drop(skb, to_free);
		return verdict;
	}

	qlen = sch->q.qlen;
	backlog = sch->qstats.backlog;
	/* Behind a stalled link, stale packets must not keep fresh ones out. */
	if (q->delay)
		mf_policy_expire(q->kind, &q->policy, &h, (s64)h.now, 0);
	for (skb = mf_split(q, skb); skb; skb = next) {
		next = skb->next;
		kept |= mf_offer(&h, skb, &worth);
	}

	if (mf_has_parent(sch))
		return mf_report_arrival(sch, len, (int)(sch->q.qlen - qlen),
					 (int)(sch->qstats.backlog - backlog), kept);
	return kept ? NET_XMIT_SUCCESS : NET_XMIT_DROP;
}

static struct mf_node *mf_pick(struct mf_host *h)
{
	struct mf_queue *q = qdisc_priv(h->sch);
	/* A parent that counts a backlog must get a packet, even a late one. */
	bool must_send = mf_has_parent(h->sch) && !q->lane_len;
	bool late = false;

	if (q->kind == MF_GRQ || q->delay)
		late = mf_policy_expire(q->kind, &q->policy, h, (s64)h->now, must_send);

	if (q->lane_len && (!q->lane_went_last || !q->policy.fill.len || late)) {
		q->lane_went_last = true;
		return mf_lane_pop(q);
	}
	if (!q->policy.fill.len)
		return NULL;
	if (late && !must_send) {
		/* More are late than one call may drop. */
		qdisc_watchdog_schedule_ns(&q->shaper.watchdog, h->now);
		return NULL;
	}
	q->counts.late += late;
	q->lane_went_last = false;
	return mf_policy_depart(q->kind, &q->policy, h);
}

struct sk_buff *mf_dequeue_any(struct Qdisc *sch)
{
	struct sk_buff *skb, *dropped = NULL;
	struct mf_host h = { .sch = sch, .to_free = &dropped };
	struct mf_queue *q = qdisc_priv(sch);
	bool shaped = mf_shaper_is_on(&q->shaper);

	if (!q->policy.fill.len && !q->lane_len)
		return NULL;
	if (shaped || q->delay || q->kind == MF_GRQ)
		h.now = ktime_get_ns();
	if (shaped && !mf_shaper_ready(&q->shaper, h.now))
		return NULL;

	skb = mf_skb(mf_pick(&h));
	mf_finish_drops(&h);
	if (skb)
		mf_hand_over(sch, skb, h.now);
	if (shaped && skb)
		mf_shaper_charge(&q->shaper, qdisc_pkt_len(skb), h.now);
	else if (shaped)
		q->shaper.backlogged = q->policy.fill.len;
	return skb;
}
