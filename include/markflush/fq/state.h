/* SPDX-License-Identifier: GPL-2.0 */
/* The state of the fair scheduler, which runs in place of a paper's policy while there is a
 * `target`. fq.h says how its parts fit together. Sizes are bytes on the line, and times ns.
 *
 *	tier --< host --< flow >-- queue
 *	                    |        |
 *	                    +-< packet >-+
 */
#ifndef MARKFLUSH_FQ_STATE_H
#define MARKFLUSH_FQ_STATE_H

#include <markflush/fq/codel.h>
#include <markflush/fq/tables.h>
#include <markflush/frames/fragments.h>
#include <markflush/policies/buffer.h>

#define MF_TIERS	17

/* A share, such as the floor, is a part of this. */
#define MF_WHOLE	1024

/* No more is ever unserved, so that no sum of sizes overflows. */
#define MF_FQ_MAX_BYTES	BIT(30)

/* A packet's place in its queue and its flow. Its own links hold its place in its tier. */
struct mf_fq_entry {
	struct mf_node in_queue;	/* or, by next alone, among the free entries */
	struct mf_node in_flow;
	struct mf_node *packet;
};

/* A FIFO, which keeps the order. Its link is the ring of its entries. */
struct mf_fq_queue {
	struct mf_item item;
	u32 backlog;
	u32 owed;			/* gone, but still in its flows' unserved bytes */
	u32 last_ack;			/* of the newest segment, for `ack-filter` */
	u16 last_ecn;
	bool marked;			/* the last signal was no drop */
	struct mf_codel codel;
	s64 pressure;
	s64 judged;			/* when the last two were brought up to date */
};

/* One address within one tier. Its link is the round of its flows. */
struct mf_fq_host {
	struct mf_item item;
	struct mf_node turn;		/* in its tier's round, or empty */
	struct mf_fq_tier *tier;
	struct mf_fq_flow *leader;	/* seen to hold most, or NULL */
	s64 busy_since;			/* it has had unserved bytes from then on */
	s64 paying_until;		/* an interval after its last signal or drop in overload */
	u32 refused:1;			/* that was the latter */
	u32 len:31;
	u32 unserved;
	s32 deficit;
	u32 budget;			/* for its sparse flows */
};

/* While it has unserved bytes, its link is in its host's round or among the sparse flows. */
struct mf_fq_flow {
	struct mf_item item;
	struct mf_fq_host *host;
	struct mf_fq_queue *queue;
	union {
		struct mf_node entries;	/* while it has a packet */
		struct mf_node drained;	/* while it has unserved bytes and no packet */
	};
	u32 backlog, unserved;
	s32 deficit;
	u32 sparse:1;
	u32 barred:3;			/* for so many busy periods, it cannot be sparse */
	u32 len:28;
};

struct mf_fq_tier {
	struct mf_node sparse;		/* flows that go ahead of the round */
	struct mf_node round;		/* of hosts */
	struct mf_node packets;		/* in order of arrival */
	struct mf_fq_host *leader;	/* seen to hold most, or NULL */
	u64 floor_used;			/* see mf_fq.floor_earned */
	s64 spare_at;			/* its last turn outside the floor */
	s64 flooding_until;
	u32 len, backlog, unserved;
	u32 bit;			/* its own, in masks of tiers */
};

/* What follows from the options. A change of the first three takes a new scheduler. */
struct mf_fq_params {
	u32 places;			/* the highest limit that the pools allow */
	u8 order, flow_mode;
	bool nat, ecn, ingress;
	u8 ack_filter;
	u32 limit, cutoff, replay_window;
	u32 floor;			/* of MF_WHOLE */
	u32 full_size, quantum;
	s64 target, interval;
	s64 packet_time;		/* of a full-size one at `rate`, or 0 */
};

struct mf_fq {
	struct mf_fq_params p;
	struct mf_buffer *buf;		/* counts memory, and takes the victims */
	u32 len, unserved;
	u32 busy, holding;		/* the tiers that have unserved bytes, and packets */
	u64 floor_earned;		/* by every tier so far, in bytes x MF_WHOLE */
	u32 wasted;			/* see mf_queue_take_wasted() */
	struct mf_fq_tier *payer;	/* the last to be signalled, or NULL */
	struct mf_node drained;		/* flows, oldest first */

	struct mf_node *lone;		/* see mf_fq_enqueue() */
	struct mf_flow lone_flow;

	struct mf_table flows, hosts, queues;
	struct mf_fq_entry *entries;
	struct mf_node *free_entries;
	u32 entries_used;

	struct mf_hash_key hash_key;
	struct mf_fragments fragments;
	struct mf_fq_tier tiers[MF_TIERS];
};

/* There is a tier for each doubling of value. A cutoff other than 0 parts two more. */
static __always_inline u32 mf_fq_tier_of(const struct mf_fq *fq, u32 value)
{
	return __fls(value) + (fq->p.cutoff && value >= fq->p.cutoff);
}

static __always_inline struct mf_fq_flow *mf_fq_flow_of(const struct mf_fq *fq,
							struct mf_node *packet)
{
	return (struct mf_fq_flow *)fq->flows.items + mf_cb(packet)->flow;
}

static __always_inline struct mf_fq_entry *mf_fq_head(const struct mf_fq_queue *queue)
{
	return container_of(queue->item.link.next, struct mf_fq_entry, in_queue);
}

static __always_inline struct mf_fq_entry *mf_fq_first_entry(const struct mf_fq_flow *flow)
{
	return container_of(flow->entries.next, struct mf_fq_entry, in_flow);
}

static __always_inline struct mf_fq_entry *mf_fq_last_entry(const struct mf_fq_flow *flow)
{
	return container_of(flow->entries.prev, struct mf_fq_entry, in_flow);
}

static __always_inline struct mf_fq_flow *mf_fq_first_flow(const struct mf_node *ring)
{
	return container_of(ring->next, struct mf_fq_flow, item.link);
}

#endif
