// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "fatal.h"
#include "queue.h"

#define FIRST_RESERVE	1024

/* Longest Queue Drop: the ports share the buffer freely, and when it overflows the
 * longest loses its newest packet. Each port is a ring of its packets' nodes.
 */
struct lqd {
	mf_drop_fn *drop;
	void *user;
	u32 used, count;
	struct lqd_port {
		struct mf_node ring;
		u32 len;
	} ports[];
};

static struct mf_packet *lqd_take(struct lqd *lqd, struct lqd_port *port, bool newest)
{
	struct mf_node *node = newest ? port->ring.prev : port->ring.next;

	node->prev->next = node->next;
	node->next->prev = node->prev;
	port->len--;
	lqd->used--;
	return container_of(node, struct mf_packet, node);
}

/* Of equally long ports the arrival's own loses, and otherwise the first. */
static bool lqd_enqueue(struct lqd *lqd, u32 limit, struct mf_packet *packet, s64 now)
{
	struct lqd_port *own = &lqd->ports[packet->port], *longest = own;

	packet->arrival = now;
	packet->node = (struct mf_node){ .next = &own->ring, .prev = own->ring.prev };
	own->ring.prev->next = &packet->node;
	own->ring.prev = &packet->node;
	own->len++;
	if (++lqd->used <= limit)
		return true;
	for (struct lqd_port *port = lqd->ports; port < lqd->ports + lqd->count; port++)
		if (port->len > longest->len)
			longest = port;
	lqd->drop(lqd->user, lqd_take(lqd, longest, true),
		  longest == own ? MF_REJECTED : MF_PUSHED_OUT);
	return longest != own;
}

/* The options have been checked, so only memory can be lacking. */
static void configure(struct queue *queue)
{
	if (queue->reserved)
		qdisc_set(&queue->qdisc, TCA_MF_LIMIT, queue->reserved);
	granted(mf_sim_change(queue->sim, &queue->qdisc.req) ? NULL : queue);
}

struct queue *queue_new(const struct qdisc *qdisc, u32 ports, mf_drop_fn *drop, void *user)
{
	struct queue *queue = zalloc(1, sizeof(*queue));

	*queue = (struct queue){ *qdisc, .config = qdisc_config(qdisc) };
	if (qdisc_is_lqd(qdisc)) {
		queue->lqd = zalloc(1, sizeof(struct lqd) + ports * sizeof(struct lqd_port));
		*queue->lqd = (struct lqd){ drop, user, .count = ports };
		queue_reset(queue);
		return queue;
	}
	/* grq sets memory aside for its whole limit, but heeds that only when it is full.
	 * So it starts with a small one, which grows just before it would bind.
	 */
	if (qdisc->kind == MF_GRQ) {
		queue->reserved = min_t(u32, queue->config.opt[TCA_MF_LIMIT], FIRST_RESERVE);
		qdisc_set(&queue->qdisc, TCA_MF_MEMLIMIT, queue->config.opt[TCA_MF_MEMLIMIT]);
	}
	queue->sim = granted(mf_sim_new(qdisc->kind, ports, drop, user));
	configure(queue);
	return queue;
}

void queue_free(struct queue *queue)
{
	mf_sim_free(queue->sim);
	free(queue->lqd);
	free(queue);
}

bool queue_enqueue(struct queue *queue, struct mf_packet *packet, s64 now)
{
	u32 limit = queue->config.opt[TCA_MF_LIMIT];

	if (queue->lqd)
		return lqd_enqueue(queue->lqd, limit, packet, now);
	if (queue->reserved && queue->reserved < limit &&
	    mf_sim_len(queue->sim, 0) == queue->reserved) {
		queue->reserved = min_t(u32, 2 * queue->reserved, limit);
		configure(queue);
	}
	return mf_sim_enqueue(queue->sim, packet, now);
}

struct mf_packet *queue_dequeue(struct queue *queue, u32 port, s64 now)
{
	struct lqd *lqd = queue->lqd;

	if (!lqd)
		return mf_sim_dequeue(queue->sim, port, now);
	return lqd->ports[port].len ? lqd_take(lqd, &lqd->ports[port], false) : NULL;
}

void queue_reset(struct queue *queue)
{
	struct lqd *lqd = queue->lqd;

	if (!lqd) {
		mf_sim_reset(queue->sim);
		return;
	}
	lqd->used = 0;
	for (struct lqd_port *port = lqd->ports; port < lqd->ports + lqd->count; port++)
		*port = (struct lqd_port){ .ring = { &port->ring, &port->ring } };
}
