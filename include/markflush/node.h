/* SPDX-License-Identifier: GPL-2.0 */
/* A packet, as the code that the module and user space share sees it.
 *
 * In the module a node is the front of an skb. In user space it is part of a
 * struct mf_packet. Each side's header says where to find the rest:
 *
 *   mf_cb()		the control block below
 *   mf_node_len()	the length in bytes
 *   mf_node_memory()	what counts against memlimit
 *   mf_node_flow()	a hash of the flow, from before any encryption
 */
#ifndef MARKFLUSH_NODE_H
#define MARKFLUSH_NODE_H

#include <markflush/types.h>

/* Both links belong to the queue that holds the packet. */
struct mf_node {
	struct mf_node *next;
	struct mf_node *prev;
};

struct mf_cb {
	u64 tag;	/* the policy's own; after a drop, the enum mf_cause */
	s64 arrival;	/* ns; 0 if no option needed the clock */
	u16 value;
	u8 row;		/* of the module's statistics */
	u8 host;	/* its index in delay control's table */
};

/* A packet that has left its queue, to be sent. */
struct mf_departure {
	struct mf_node *node;
	u32 size;	/* bytes on the line */
};

#ifdef __KERNEL__
#include "skb_node.h"
#else
#include "user_node.h"
#endif

#endif
