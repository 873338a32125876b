/* SPDX-License-Identifier: GPL-2.0 */
/* The queue under test: the policy's source in user space, or the loaded qdisc.
 *
 * Time is in whole ticks of a second, from subject_start(). Tests put every
 * deadline half way between two ticks, so the little real time that operations
 * take in a guest decides nothing.
 */
#ifndef MF_SUBJECT_H
#define MF_SUBJECT_H

#include "bound.h"

#define MAX_PORTS	8

struct arrival {
	u32 id;		/* from 1 */
	u32 value;	/* also its key */
	u32 len;
	u32 port;
	u32 tick;
};

struct report {
	u64 drops[MF_CAUSES];
	double r;
	struct mf_scoreboard board;
	u64 score_flags;
};

/* Whether memlimit counts the packets' own lengths, which a model can follow. */
extern const bool subject_memory_is_length;

/* Replaces any earlier queue. @words are tc's. */
void subject_start(enum mf_kind kind, u32 ports, bool leaf, const char *words);
void subject_change(const char *words);
void subject_stop(void);

/* Returns whether the arrival is queued. */
bool subject_enqueue(const struct arrival *a);
/* Returns the id sent, or 0. */
u32 subject_dequeue(u32 port, u32 tick);
void subject_reset(void);

/* Of the port of the last enqueue or dequeue. */
u32 subject_len(void);
struct report subject_report(void);

#endif
