/* SPDX-License-Identifier: GPL-2.0 */
/* A named qdisc at work. The calls mean what those of sim.h do. */
#ifndef MF_QUEUE_H
#define MF_QUEUE_H

#include "named_qdisc.h"

struct queue {
	struct qdisc qdisc;
	struct mf_config config;
	struct mf_sim *sim;	/* NULL for lqd */
	struct lqd *lqd;
	u32 reserved;		/* the limit that grq has memory for so far, or 0 */
};

/* Exits on what the kernel would refuse. */
struct queue *queue_new(const struct qdisc *qdisc, u32 ports, mf_drop_fn *drop, void *user);
void queue_free(struct queue *queue);

bool queue_enqueue(struct queue *queue, struct mf_packet *packet, s64 now);
struct mf_packet *queue_dequeue(struct queue *queue, u32 port, s64 now);

/* Empties it. The packets need not be reported as dropped. */
void queue_reset(struct queue *queue);

#endif
