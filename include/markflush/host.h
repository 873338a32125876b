/* SPDX-License-Identifier: GPL-2.0 */
/* What a policy needs of whoever holds the packets: the module, or a simulator.
 *
 * A policy sees a packet as a node, takes the time as an argument, allocates
 * nothing and uses no floating point. The host defines struct mf_host, which
 * lasts for one call into the policy, and the functions declared here.
 */
#ifndef MARKFLUSH_HOST_H
#define MARKFLUSH_HOST_H

#include <markflush/types.h>

/* The first member of every policy. */
struct mf_fill {
	u32 len;
	u32 room;	/* the limit, but for while a change lowers it */
};

struct mf_host;

/* One more word per packet for the policy's use. */
static __always_inline u64 *mf_host_tag(struct mf_node *node);

/* Takes back a packet that is in none of the policy's structures. */
static __always_inline void mf_host_drop(struct mf_host *h, struct mf_node *node,
					 enum mf_cause cause);

/* Takes back, at once, the packets from @first to @last along their next links. */
static inline void mf_host_purge(struct mf_host *h, struct mf_node *first, struct mf_node *last);

/* How many packets this call has dropped. */
static __always_inline u32 mf_host_dropped(const struct mf_host *h);

/* Whether the packets held, the arrival among them, take too much memory. */
static __always_inline bool mf_host_overdrawn(const struct mf_host *h);

/* Whether the packet has waited longer than `delay`. */
static __always_inline bool mf_host_overdue(const struct mf_host *h, struct mf_node *node);

/* The bytes that the packet takes on the line. */
static __always_inline u32 mf_host_size(const struct mf_host *h, struct mf_node *node);

/* The bytes for which the link has had time since it last sent or was asked;
 * U64_MAX if the host cannot tell.
 */
static __always_inline u64 mf_host_idle(struct mf_host *h);

/* The nanoseconds that the packet takes at grq's drain rate. */
static __always_inline u64 mf_host_cost(const struct mf_host *h, struct mf_node *node);

/* The length is never above the room, so after one victim only memory can be short. */
static __always_inline bool mf_no_room(const struct mf_fill *fill, const struct mf_host *h)
{
	return fill->len >= fill->room || mf_host_overdrawn(h);
}

#endif
