/* SPDX-License-Identifier: GPL-2.0 */
/* When a sender that reacts is due a signal, by CoDel (RFC 8289) in the form that cake's
 * COBALT gives it. Above the target, signals are interval / sqrt(count) apart. Below it, the
 * count runs down 13/8 as fast. At COBALT's pace TCP leaves a busy tunnel idle too often, and
 * at twice that the tunnel's longest waits grow.
 *
 * Those gaps add up to about 2 x interval x (sqrt(count) - 1). That sum is kept in place of
 * the count, as running it down is then one subtraction. Times are in ns.
 */
#ifndef MARKFLUSH_FQ_CODEL_H
#define MARKFLUSH_FQ_CODEL_H

#include <markflush/types.h>

/* At this many signals in an interval, the count stops. */
#define MF_CODEL_MAX_PACE	256

/* Of a pace's fraction. */
#define MF_CODEL_PACE_BITS	10

struct mf_codel {
	s64 due;	/* of the next signal; 0: the queue is below the target */
	s64 gaps;
};

/* Signals in an interval, which is sqrt(count). */
static inline u64 mf_codel_pace(const struct mf_codel *c, s64 interval)
{
	return BIT(MF_CODEL_PACE_BITS) + div64_u64(c->gaps << (MF_CODEL_PACE_BITS - 1), interval);
}

static inline s64 mf_codel_gap(const struct mf_codel *c, s64 interval)
{
	return (s64)div64_u64(interval << MF_CODEL_PACE_BITS, mf_codel_pace(c, interval));
}

/* The queue has been below the target for the time @passed. */
static __always_inline void mf_codel_below(struct mf_codel *c, s64 passed)
{
	c->due = 0;
	c->gaps = max_t(s64, c->gaps - 13 * (passed >> 3), 0);
}

/* The queue is above the target. Returns whether a signal is due. */
static inline bool mf_codel_above(struct mf_codel *c, s64 now, s64 interval)
{
	if (!c->due)
		c->due = now + mf_codel_gap(c, interval);
	return now >= c->due;
}

/* Above the target, the time @passed counts twice. */
static inline void mf_codel_hurry(struct mf_codel *c, s64 passed)
{
	c->due -= passed;
}

/* Signals that had to wait for their packets are not made up for. */
static inline void mf_codel_signalled(struct mf_codel *c, s64 now, s64 interval)
{
	c->gaps = min_t(s64, c->gaps + mf_codel_gap(c, interval),
			2 * interval * (MF_CODEL_MAX_PACE - 1));
	c->due = now + mf_codel_gap(c, interval);
}

#endif
