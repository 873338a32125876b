/* SPDX-License-Identifier: GPL-2.0 */
/* The inputs on which an online machine does worst against an offline one. */
#ifndef MF_WORST_CYCLE_H
#define MF_WORST_CYCLE_H

#include "state_machine.h"

struct walk {
	u8 *inputs;		/* the owner frees them */
	u32 len;
	s64 optimum, delivered;
};

struct worst_case {
	struct walk lead_in;	/* from empty queues to the cycle; often nothing */
	struct walk cycle;	/* no other has a higher optimum / delivered */
	u32 states;		/* the pairs of states that can be reached */
};

void worst_case_find(struct worst_case *worst, const struct machine *online,
		     const struct machine *offline);

#endif
