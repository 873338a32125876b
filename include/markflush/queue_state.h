/* SPDX-License-Identifier: GPL-2.0 */
/* The state of one queue of markflush, pgreedy or grq, and what it needs of its caller. */
#ifndef MARKFLUSH_QUEUE_STATE_H
#define MARKFLUSH_QUEUE_STATE_H

#include <markflush/delay/express.h>
#include <markflush/policies/policy.h>
#include <markflush/stats/score.h>

/* What is allocated only while an option needs it. */
enum { MF_PART_AQM, MF_PART_FLOWS, MF_PART_HOSTS, MF_PART_STAMPS, MF_PARTS };

struct mf_queue {
	union mf_policy policy;
	struct mf_express express;	/* counts against memlimit, but not against limit */
	struct mf_score score;		/* markflush only */
	struct mf_aqm *aqm;		/* NULL without a target */
	struct mf_flow flow;		/* the arrival's, if mf_queue_reads_flows() */
	u32 charge;			/* see mf_queue_take_charge() */
	s64 timed_since;		/* earlier arrivals may not have been timed */
	struct mf_config cfg;
	void *parts[MF_PARTS];
};

/* What the caller knows of an arrival, apart from its control block. */
struct mf_arrival {
	s64 now;
	s64 deadline;		/* grq only */
	u32 value;
	u32 size;		/* bytes on the line */
};

/* The caller defines these three, as only it knows the link. The first two give the bytes
 * that a packet takes on the line, and the bytes for which the line has had time since it
 * last sent or was asked, or U64_MAX if nobody knows. The third marks a packet with ECN,
 * and returns whether it could.
 */
static __always_inline u32 mf_link_size(struct mf_queue *q, struct mf_node *node);
static inline u64 mf_link_idle(struct mf_queue *q);
static inline bool mf_link_mark(struct mf_queue *q, struct mf_node *node);

static __always_inline u32 mf_queue_len(enum mf_kind kind, const struct mf_queue *q)
{
	return q->policy.buf.len + (kind == MF_GRQ ? 0 : q->express.len);
}

static inline bool mf_queue_reads_flows(const u64 *opt)
{
	return opt[TCA_MF_ORDER] || opt[TCA_MF_FLOW_MODE];
}

/* With `ingress`, packets that are dropped at the head have used the line all the same.
 * Returns their bytes since the last call, which a shaper must count as sent.
 */
static inline u32 mf_queue_take_charge(struct mf_queue *q)
{
	u32 charge = q->charge;

	q->charge = 0;
	return charge;
}

#endif
