/* SPDX-License-Identifier: GPL-2.0 */
/* With `ingress`, packets have crossed the bottleneck already. A TCP flow at its smallest
 * window does not slow down for a drop, but only for a longer round trip. So the queue
 * may hold a few packets of each busy flow before it counts as above its target.
 */
#ifndef MARKFLUSH_INGRESS_H
#define MARKFLUSH_INGRESS_H

#include <markflush/delay/counts.h>

#define MF_INGRESS_PACKETS	4
#define MF_INGRESS_MAX_WAIT	(100 * (s64)NSEC_PER_MSEC)

/* The bytes that it may hold. A group has as many busy flows as its mean flow goes into
 * its bytes. One that sends next to nothing adds next to nothing.
 */
static inline __cold u32 mf_ingress_backlog(const struct mf_counts *c, u32 mtu)
{
	const struct mf_group *g = c->hosts ? c->hosts->groups : c->tiers;
	const struct mf_group *end = g + (c->hosts ? BIT(MF_HOST_BITS) : MF_TIERS);
	u32 backlog = 0;

	for (; g < end; g++) {
		u64 mean = g->bytes ? div_u64(g->squares, g->bytes) : 0;

		backlog += min_t(u64, div64_u64(MF_INGRESS_PACKETS * (u64)mtu * g->bytes, mean + 1),
				 g->bytes / 5);
	}
	return backlog;
}

#endif
