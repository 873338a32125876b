/* SPDX-License-Identifier: GPL-2.0 */
/* Judging each head that is about to leave. Senders that react get CoDel's signals. Those
 * that do not raise their queue's pressure, until it is in overload and drops what has
 * waited too long. Neither falls on a flow that is within its fair share.
 */
#ifndef MARKFLUSH_FQ_JUDGE_H
#define MARKFLUSH_FQ_JUDGE_H

#include <markflush/fq/scheduler.h>

/* In targets: the wait that hurries a tunnel's signals, the one that raises pressure, the one
 * that TCP seldom reaches while it answers signals, and the fair wait that overload allows.
 */
#define MF_FQ_TUNNEL_WAIT	3
#define MF_FQ_LONG_WAIT		4
#define MF_FQ_IGNORED_WAIT	6
#define MF_FQ_OVERLOAD_WAIT	2

/* In intervals: the most pressure, and the wait up to which marks make it grow slowly. */
#define MF_FQ_MAX_PRESSURE	6
#define MF_FQ_MARKED_WAIT	2

/* In intervals: for how long the cheaper tiers must have been down to their floors before a
 * signal, and before a drop in overload. A flow whose packets wait behind others that run ahead
 * of their turns has longer, so that those pay first.
 */
#define MF_FQ_SIGNAL_AFTER	2
#define MF_FQ_REFUSE_AFTER	6
#define MF_FQ_REFUSE_AT_LAST	9

/* Random traffic that fits comes in clumps of up to about this many packets. */
#define MF_FQ_CLUMP		48

/* In intervals: for how long a host must have been busy before each. The first lets a burst
 * pass. The second lets TCP answer its signal, or beside a flood it would lose whole windows.
 */
#define MF_FQ_SIGNAL_BUSY	1
#define MF_FQ_REFUSE_BUSY	2

/* Pressure falls this many times as fast as it grows. */
#define MF_FQ_RELIEF		16

/* In full-size packets: what a tier may have had sent ahead of its turns. */
#define MF_FQ_ADVANCE		16

/* Behind the bottleneck, a TCP flow at its smallest window slows down only for a longer round
 * trip. So with `ingress` a queue may hold this many full-size packets, for this long.
 */
#define MF_FQ_INGRESS_PACKETS	4
#define MF_FQ_INGRESS_WAIT	(100 * (s64)NSEC_PER_MSEC)

/* With `ingress` there is no overload, as a drop frees nothing that a flood has taken. */
static inline void mf_fq_press(const struct mf_fq *fq, struct mf_fq_queue *queue, s64 time)
{
	if (!fq->p.ingress)
		queue->pressure = min_t(s64, queue->pressure + time,
					MF_FQ_MAX_PRESSURE * fq->p.interval);
}

/* Since it was last judged, the queue has been empty or below the target. */
static __always_inline void mf_fq_relax(struct mf_fq_queue *queue, s64 until)
{
	s64 passed = until - queue->judged;

	queue->judged = until;
	mf_codel_below(&queue->codel, passed);
	if (queue->pressure)
		queue->pressure = passed > queue->pressure / MF_FQ_RELIEF ? 0 :
				  queue->pressure - MF_FQ_RELIEF * passed;
}

static __always_inline bool mf_fq_is_below_target(const struct mf_fq *fq,
						  const struct mf_fq_flow *flow, u32 size, s64 wait)
{
	u32 backlog = flow->queue->backlog;

	if (wait < fq->p.target)
		return true;
	if (fq->p.ingress && backlog <= MF_FQ_INGRESS_PACKETS * fq->p.full_size &&
	    wait < MF_FQ_INGRESS_WAIT)
		return true;
	if (fq->p.order)
		backlog = max_t(u32, backlog, flow->host->unserved);
	return backlog - size <= fq->p.full_size;
}

/* Whether the host has been @busy for so many intervals, and the cheaper tiers have had no
 * @spare turn for so long. Turns that were spare because overload made room do not count.
 */
static inline bool mf_fq_must_yield(const struct mf_fq *fq, const struct mf_fq_host *host,
				    u32 busy, s64 spare, s64 now)
{
	s64 since = max_t(s64, now - spare, host->tier->flooding_until);

	for (const struct mf_fq_tier *tier = fq->tiers; tier < host->tier; tier++)
		if (tier->spare_at > since)
			return false;
	return now - host->busy_since >= busy * fq->p.interval;
}

/* What the flow would have waited in a queue of its own. */
static inline s64 mf_fq_fair_wait(const struct mf_fq_flow *flow, s64 wait)
{
	if (flow->unserved >= flow->backlog)
		return wait;
	return (s64)mul_u64_u64_shr(wait, div_u64((u64)flow->unserved << 16, flow->backlog), 16);
}

/* Within the last interval. */
static inline bool mf_fq_was_refused(const struct mf_fq_host *host, s64 now)
{
	return host->refused && now < host->paying_until;
}

/* A flow that is far smaller than its host's largest waits for its tier's turns, which on a slow
 * link can be more than two targets apart. So overload spares it until the wait is long.
 */
static inline bool mf_fq_is_spared(const struct mf_fq *fq, const struct mf_fq_flow *flow, s64 wait)
{
	const struct mf_fq_flow *leader = flow->host->leader;

	return leader && flow->unserved < leader->backlog / 4 &&
	       wait <= MF_FQ_LONG_WAIT * fq->p.target;
}

static inline bool mf_fq_refuses(const struct mf_fq *fq, const struct mf_fq_flow *flow, s64 wait,
				 s64 now)
{
	s64 after = flow->unserved < flow->backlog ? MF_FQ_REFUSE_AT_LAST : MF_FQ_REFUSE_AFTER;
	const struct mf_fq_host *host = flow->host;
	s64 fair_wait = mf_fq_fair_wait(flow, wait);

	/* Others that run ahead of their turns shorten the largest flow's fair wait, and so
	 * lengthen the queue. That slows TCP without a loss, but may add only a third.
	 */
	if (flow->backlog > flow->queue->backlog / 2 && fair_wait >= fq->p.target)
		fair_wait = max_t(s64, fair_wait, wait - (wait >> 2));
	/* With nothing behind it in its queue, the head would take the turn with it. */
	if (fair_wait <= MF_FQ_OVERLOAD_WAIT * fq->p.target ||
	    flow->queue->item.link.next == flow->queue->item.link.prev)
		return false;
	return mf_fq_was_refused(host, now) ||
	       host->tier->unserved > host->tier->backlog + MF_FQ_ADVANCE * fq->p.full_size ||
	       mf_fq_must_yield(fq, host, MF_FQ_REFUSE_BUSY, after * fq->p.interval, now);
}

/* On a slow link, a clump alone keeps the cheaper tiers down for over two intervals. */
static inline s64 mf_fq_signal_after(const struct mf_fq *fq)
{
	return max_t(s64, MF_FQ_SIGNAL_AFTER * fq->p.interval,
		     min_t(s64, MF_FQ_CLUMP * fq->p.packet_time,
			   MF_FQ_REFUSE_AFTER * fq->p.interval));
}

/* The wait that `ingress` allows is part of a sender's round trip. */
static inline s64 mf_fq_interval(const struct mf_fq *fq, s64 wait)
{
	return fq->p.interval + (fq->p.ingress ? min_t(s64, wait, MF_FQ_INGRESS_WAIT) : 0);
}

/* What a long wait adds to the pressure in the time @passed. */
static inline s64 mf_fq_pressure_of(const struct mf_fq *fq, const struct mf_fq_queue *queue,
				    s64 wait, s64 passed)
{
	u64 pace;

	/* A mark leaves the packet in the queue, so its sender needs longer to shorten that. */
	if (queue->marked && wait < MF_FQ_MARKED_WAIT * fq->p.interval)
		return passed / 4;
	if (wait <= MF_FQ_IGNORED_WAIT * fq->p.target)
		return passed;
	/* Senders that have ignored many signals will not answer the next. So a time counts as
	 * half an interval for each signal that was due in it, if that is more.
	 */
	pace = mf_codel_pace(&queue->codel, fq->p.interval);
	return max_t(s64, passed, mul_u64_u64_shr(passed, pace / 2, MF_CODEL_PACE_BITS));
}

static noinline enum mf_cause mf_fq_judge_late(struct mf_fq *fq, struct mf_fq_flow *flow, s64 wait,
					       s64 now)
{
	struct mf_fq_queue *queue = flow->queue;
	struct mf_fq_host *host = flow->host;
	s64 interval = mf_fq_interval(fq, wait);
	bool due = mf_codel_above(&queue->codel, now, interval);
	s64 passed = now - queue->judged;

	if (mf_fq_is_overloaded(fq, queue))
		mf_fq_press(fq, queue, passed);
	else if (wait > MF_FQ_LONG_WAIT * fq->p.target)
		mf_fq_press(fq, queue, mf_fq_pressure_of(fq, queue, wait, passed));
	queue->judged = now;
	/* A call passes only a window of its tunnel, and waits for the rest. */
	if (fq->p.replay_window && flow->backlog < queue->backlog &&
	    wait > MF_FQ_TUNNEL_WAIT * fq->p.target)
		mf_codel_hurry(&queue->codel, passed);

	if (flow->sparse)
		return MF_ADMITTED;
	if (mf_fq_is_overloaded(fq, queue)) {
		if (mf_fq_is_spared(fq, flow, wait))
			return MF_ADMITTED;
		if (mf_fq_refuses(fq, flow, wait, now)) {
			host->refused = true;
			host->paying_until = now + fq->p.interval;
			host->tier->flooding_until = host->paying_until;
			return MF_REFUSED;
		}
	}
	if (!due || flow->unserved < flow->backlog ||
	    !mf_fq_must_yield(fq, host, MF_FQ_SIGNAL_BUSY, mf_fq_signal_after(fq), now))
		return MF_ADMITTED;
	mf_codel_signalled(&queue->codel, now, interval);
	fq->payer = host->tier;
	if (!mf_fq_was_refused(host, now)) {
		host->refused = false;
		host->paying_until = now + fq->p.interval;
	}
	/* The pace is set by what fills the queue. Others get an interval to answer each signal. */
	if (host->tier->unserved < queue->backlog / 2)
		host->busy_since = now;
	return MF_SIGNALLED;
}

/* @packet is the head of its queue, and of @flow. Returns MF_ADMITTED if it may leave as it is. */
static __always_inline enum mf_cause mf_fq_judge(struct mf_fq *fq, struct mf_fq_flow *flow,
						 struct mf_node *packet, s64 now)
{
	s64 arrival = mf_cb(packet)->arrival;

	if (mf_fq_is_below_target(fq, flow, mf_cb(packet)->size, now - arrival)) {
		mf_fq_relax(flow->queue, now);
		return MF_ADMITTED;
	}
	if (arrival > flow->queue->judged)
		mf_fq_relax(flow->queue, arrival);
	return mf_fq_judge_late(fq, flow, now - arrival, now);
}

#endif
