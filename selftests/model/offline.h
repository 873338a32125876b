/* SPDX-License-Identifier: GPL-2.0 */
/* The best schedules, found the slow way. In each slot the arrivals come first
 * and then one packet leaves; the buffer never holds more than @limit.
 */
#ifndef MF_OFFLINE_H
#define MF_OFFLINE_H

#include <markflush/types.h>

#define TRACE_SIZE	2048

struct job {
	u32 slot;
	u32 value;	/* as the queue sees it */
	double worth;	/* as it counts */
	u32 deadline;	/* the last slot in which it may leave; grq only */
};

struct trace {
	u32 count;
	struct job jobs[TRACE_SIZE];	/* in order of arrival */
};

/* Without deadlines: the matroid greedy of Lotker and Patt-Shamir. */
double best_in_order(const struct trace *t, u32 limit);

/* With deadlines: every subset is tried, so keep to a dozen jobs. */
double best_with_deadlines(const struct trace *t, u32 limit);

/* What a queue delivers that refuses arrivals while it is full. */
double tail_drop(const struct trace *t, u32 limit);

#endif
