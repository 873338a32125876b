/* SPDX-License-Identifier: GPL-2.0 */
/* Whether senders are ignoring their signals. Pressure grows with time while the wait is
 * long, or in overload above the target at all. It falls 16 times as fast while the wait is
 * below the target. Times are in ns.
 */
#ifndef MARKFLUSH_OVERLOAD_H
#define MARKFLUSH_OVERLOAD_H

#include <markflush/types.h>

struct mf_overload {
	s64 pressure, top;
	s64 updated;
};

static inline bool mf_is_overloaded(const struct mf_overload *o)
{
	return 2 * o->pressure > o->top;
}

/* Since the last call, the queue has been empty or below the target. */
static inline void mf_overload_below(struct mf_overload *o, s64 now)
{
	s64 passed = now - o->updated;

	o->pressure = passed > o->pressure >> 4 ? 0 : o->pressure - 16 * passed;
	o->updated = now;
}

/* For a departure above the target. Before its @arrival the queue may have been empty. */
static inline void mf_overload_above(struct mf_overload *o, s64 arrival, s64 now, bool long_wait)
{
	if (arrival > o->updated)
		mf_overload_below(o, arrival);
	if (long_wait || mf_is_overloaded(o))
		o->pressure = min_t(s64, o->pressure + now - o->updated, o->top);
	o->updated = now;
}

#endif
