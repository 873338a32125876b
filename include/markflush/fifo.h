/* SPDX-License-Identifier: GPL-2.0 */
/* A FIFO of nodes. The list is itself a node: next is the oldest packet, or
 * NULL, and prev the newest, or the list. Only the next links of packets are
 * used, so a pop touches no neighbour.
 */
#ifndef MARKFLUSH_FIFO_H
#define MARKFLUSH_FIFO_H

#include <markflush/node.h>

static __always_inline void mf_fifo_init(struct mf_node *fifo)
{
	fifo->next = NULL;
	fifo->prev = fifo;
}

static __always_inline void mf_fifo_push(struct mf_node *fifo, struct mf_node *node)
{
	node->next = NULL;
	fifo->prev->next = node;
	fifo->prev = node;
}

static __always_inline struct mf_node *mf_fifo_pop(struct mf_node *fifo)
{
	struct mf_node *node = fifo->next;

	fifo->next = node->next;
	if (!node->next)
		fifo->prev = fifo;
	return node;
}

#endif
