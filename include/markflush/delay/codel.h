/* SPDX-License-Identifier: GPL-2.0 */
/* When a sender that reacts is due a signal, by CoDel (RFC 8289). Times are in ns. */
#ifndef MARKFLUSH_CODEL_H
#define MARKFLUSH_CODEL_H

#include <markflush/types.h>

#define MF_CODEL_MEMORY		16	/* intervals */
#define MF_CODEL_MAX_COUNT	65535

struct mf_codel {
	s64 above_since;
	s64 signal_at;
	u16 count, last_count;
	bool above;		/* the target */
	bool signalling;	/* it has signalled since it went above */
};

/* For a departure below the target. */
static inline void mf_codel_below(struct mf_codel *c)
{
	c->above = false;
	c->signalling = false;
}

/* For any other. Returns whether a signal is due. */
static inline bool mf_codel_above(struct mf_codel *c, s64 now, s64 interval)
{
	if (!c->above)
		c->above_since = now;
	c->above = true;
	return c->signalling ? now >= c->signal_at : now - c->above_since >= interval;
}

/* A signal was due, and has been given. The next is due interval / sqrt(count)
 * later. One that had to wait for its packet leaves no more than one other overdue.
 */
static inline void mf_codel_signalled(struct mf_codel *c, s64 now, s64 interval)
{
	if (!c->signalling) {
		/* Take up where the last round of signals left off, if that was lately. */
		u16 added = c->count - c->last_count;

		c->count = added > 1 && now - c->signal_at < MF_CODEL_MEMORY * interval ? added : 1;
		c->last_count = c->count;
		c->signal_at = now;
		c->signalling = true;
	} else if (c->count < MF_CODEL_MAX_COUNT) {
		c->count++;
	}
	c->signal_at += (s64)div_u64(interval << 8, int_sqrt((unsigned long)c->count << 16));
	c->signal_at = max_t(s64, c->signal_at, now);
}

#endif
