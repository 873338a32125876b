/* SPDX-License-Identifier: GPL-2.0 */
/* A queue as a finite machine, found by running the shipped code from every state
 * that it can reach. Its inputs are the kinds of arrival and, last, the slot.
 */
#ifndef MF_STATE_MACHINE_H
#define MF_STATE_MACHINE_H

#include "../named_qdisc.h"

#define MAX_ARRIVALS	8

/* The kinds of arrival: the values, or the ports of a pool. */
struct alphabet {
	u32 count;
	u32 ports;
	u32 value[MAX_ARRIVALS];	/* what the qdisc sees */
	u32 worth[MAX_ARRIVALS];
};

struct move {
	u32 to;
	u32 gain;
};

/* State 0 is the empty queue. */
struct machine {
	u32 states, inputs;
	struct move *moves;
};

/* The most states that each of the two can have. */
double machine_size_online(const struct alphabet *alphabet, u32 limit);
double machine_size_offline(const struct alphabet *alphabet, u32 limit);

/* The qdisc gains a packet's worth when it sends it. */
void machine_online(struct machine *m, const struct alphabet *alphabet, const struct qdisc *qdisc);

/* The offline schedule never drops what it took, so it gains at once, and only
 * the lengths of its queues matter.
 */
void machine_offline(struct machine *m, const struct alphabet *alphabet, u32 limit);

void machine_free(struct machine *m);

static inline struct move machine_move(const struct machine *m, u32 state, u32 input)
{
	return m->moves[state * m->inputs + input];
}

#endif
