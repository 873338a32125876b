/* SPDX-License-Identifier: GPL-2.0 */
/* Whether senders are ignoring their signals. Pressure is a time in ns. It grows while
 * the wait is long, or in overload above the target at all, and it falls 16 times as fast
 * while the wait is below the target.
 */
#ifndef MARKFLUSH_OVERLOAD_H
#define MARKFLUSH_OVERLOAD_H

#include <markflush/types.h>

#define MF_OVERLOAD_FROM	3	/* intervals of pressure */
#define MF_OVERLOAD_TOP		6

struct mf_overload {
	s64 pressure;
	s64 updated;
};

static inline bool mf_is_overloaded(const struct mf_overload *o, s64 interval)
{
	return o->pressure >= MF_OVERLOAD_FROM * interval;
}

/* Since the last call, the queue has been empty or below the target. */
static inline void mf_overload_below(struct mf_overload *o, s64 now, s64 interval)
{
	s64 passed = now - o->updated;

	o->pressure = passed > o->pressure / 16 ? 0 : o->pressure - 16 * passed;
	o->updated = now;
}

/* For a departure above the target. Before its @arrival the queue may have been empty. */
static __always_inline void mf_overload_above(struct mf_overload *o, s64 arrival, bool long_wait,
					      s64 now, s64 interval)
{
	if (arrival > o->updated)
		mf_overload_below(o, arrival, interval);
	if (long_wait || mf_is_overloaded(o, interval))
		o->pressure = min_t(s64, o->pressure + now - o->updated,
				    MF_OVERLOAD_TOP * interval);
	o->updated = now;
}

static inline void mf_overload_raise(struct mf_overload *o, s64 interval)
{
	o->pressure = MF_OVERLOAD_TOP * interval;
}

#endif
