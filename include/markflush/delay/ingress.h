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

struct mf_ingress {
	bool on;
	u32 backlog;	/* the bytes that the queue may hold */
};

static inline void mf_ingress_configure(struct mf_ingress *in, bool on)
{
	in->backlog = on ? in->backlog : 0;
	in->on = on;
}

/* A group has as many busy flows as its mean flow goes into its bytes. One that sends next
 * to nothing adds next to nothing.
 */
static noinline __cold void mf_ingress_update(struct mf_ingress *in, const struct mf_counts *c,
					      u32 mtu)
{
	const struct mf_group *g = c->hosts ?: c->tiers;
	const struct mf_group *end = g + (c->hosts ? BIT(MF_HOST_BITS) : MF_TIERS);

	for (in->backlog = 0; in->on && g < end; g++) {
		u64 mean = g->bytes ? div_u64(g->squares, g->bytes) : 0;
		u64 bytes = div64_u64(MF_INGRESS_PACKETS * (u64)mtu * g->bytes, mean + 1);

		in->backlog += min_t(u64, bytes, g->bytes / 5);
	}
}

static inline bool mf_ingress_allows(const struct mf_ingress *in, u32 backlog, s64 wait)
{
	return backlog <= in->backlog && wait < MF_INGRESS_MAX_WAIT;
}

#endif
