/* SPDX-License-Identifier: GPL-2.0 */
/* The waits of the packets that were timed. */
#ifndef MARKFLUSH_DELAYS_H
#define MARKFLUSH_DELAYS_H

#include <markflush/types.h>

/* A million packets a second that wait 100 ms would fill 64 bits in two days. */
struct mf_delays {
	u64 samples, max;
	u64 sum, sum_high;
};

static __always_inline void mf_delays_add(struct mf_delays *d, u64 ns)
{
	d->samples++;
	d->max = max_t(u64, d->max, ns);
	d->sum_high += __builtin_add_overflow(d->sum, ns, &d->sum);
}

static inline void mf_delays_read(const struct mf_delays *d, struct tc_mf_queue_stats *out)
{
	out->delay_samples = d->samples;
	out->delay_max = d->max;
	out->delay_sum = d->sum;
	out->delay_sum_high = d->sum_high;
}

#endif
