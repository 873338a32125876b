/* SPDX-License-Identifier: GPL-2.0 */
/* The rules as the papers give them, over plain arrays, with a scan for every
 * question. Nothing here comes from the policies' source.
 */
#ifndef MF_MODEL_H
#define MF_MODEL_H

#include "subject.h"

#define MODEL_SIZE	1100
#define MODEL_KEYS	8

/* Decimals are exact, in thousandths. Times are ticks. */
struct rules {
	enum mf_kind kind;
	bool leaf;
	u32 limit;
	u32 memlimit;			/* 0: ample */
	bool eager;
	u32 delay;			/* 0: none */
	u32 r, cutoff;
	u32 beta;			/* 0: infinite */
	u32 bytes_per_tick;
	u32 deadline, key_deadline[MODEL_KEYS];
	u32 members, ports, dt_alpha, maxlen;
	enum tc_mf_policy policy;
};

struct entry {
	struct arrival a;
	bool expensive;
	u32 marks, marker;		/* the marker's id, once full */
	u32 deadline;
};

struct line {
	u32 len;
	struct entry at[MODEL_SIZE];
};

struct model {
	struct rules rules;
	u64 drops[MF_CAUSES];
	struct line line[MAX_PORTS];
};

void model_change(struct model *m, const struct rules *rules);
bool model_enqueue(struct model *m, const struct arrival *a);
u32 model_dequeue(struct model *m, u32 port, u32 tick);
void model_reset(struct model *m);

#endif
