/* SPDX-License-Identifier: GPL-2.0 */
/* One qdisc in front of a link, and what becomes of the packets offered to it. */
#ifndef MF_QDISC_ON_LINK_H
#define MF_QDISC_ON_LINK_H

#include "../queue.h"
#include "../read/trace.h"
#include "time_series.h"
#include "wait_histogram.h"

/* Every DSCP can have a class of its own. The last is for any further values. */
#define MAX_CLASSES	(TC_MF_KEYS + 1)

/* An arrival, with what is the same for every run worked out. */
struct offer {
	struct arrival arrival;
	s64 duration;		/* on the link */
	u32 worth;
	u32 class;
	u32 rank;		/* by worth, and then by key */
};

struct tally {
	u64 sent, dropped;
	u64 late;		/* sent after the trace's deadline, and so worth nothing */
	u64 reordered;		/* sent after a packet that came later to the same port */
	u64 flow_reordered;	/* after one of its own flow; only if the run follows flows */
	u64 express;		/* sent by way of the express queue */
	u64 marked;		/* of those sent */
	u64 signalled, refused;	/* of those dropped */
	u64 value;
	s64 delay_max;
	double delay_sum;
	struct waits *waits;	/* only if the run keeps them */
};

struct history {
	struct series backlog;
	struct series lost[MAX_CLASSES];	/* by time of arrival */
};

struct run {
	struct qdisc qdisc;
	u32 limit;				/* of all ports together */
	u32 backlog, peak;
	struct tally classes[MAX_CLASSES];
	struct tally total;			/* after run_finish() */
	struct history *history;		/* or NULL */
	bool keeps_waits, follows_flows;
	u32 top_rank;				/* the highest so far; it may have no class */
	u64 top_offered, top_lost;
	FILE *sends, *drops;			/* the logs, or NULL */
	u32 number;				/* in the logs */
	u32 cutoff;				/* markflush's, else 0 */
	bool has_target;
	u32 *arrived;				/* packets of each picture, or NULL */
	struct viewing {
		u32 whole;			/* frames all of whose packets arrived */
		u32 decodable;			/* those whose references are decodable too */
	} viewing;

	u32 port_count;
	struct run_port *ports;
	s64 due;				/* the next departure */
	s64 active;				/* of the last arrival */
	s64 now;				/* of the present arrival or departure */
	u64 serial;
	struct run_packet *unused;
};

/* harmonic and lqd share the limit between the ports. Of any other kind each
 * port gets one, with an equal part of the limit.
 */
void run_init(struct run *run, const struct qdisc *qdisc, u32 ports, bool with_history);
void run_offer(struct run *run, const struct offer *offers, u32 count);

/* Sends what is still queued. */
void run_finish(struct run *run);
void run_free(struct run *run);

static inline u64 tally_lost(const struct tally *tally)
{
	return tally->dropped + tally->late;
}

static inline u64 tally_offered(const struct tally *tally)
{
	return tally->sent + tally->dropped;
}

#endif
