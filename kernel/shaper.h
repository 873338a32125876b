/* SPDX-License-Identifier: GPL-2.0 */
/* The built-in shaper: each packet moves the next departure on by its own time
 * on the wire. There is no bucket, so an idle link saves up no burst.
 */
#ifndef MF_SHAPER_H
#define MF_SHAPER_H

#include <net/pkt_sched.h>

/* Time lost to a late timer is made up, to this much: more would turn a stall
 * of the device into a burst.
 */
#define MF_CATCH_UP	(10 * NSEC_PER_MSEC)

struct mf_shaper {
	struct psched_ratecfg rate;
	u64 next;		/* the earliest departure */
	u64 last_start;		/* of the packet that set @next */
	u32 last_len;
	bool backlogged;	/* a packet has been waiting for @next */
	struct qdisc_watchdog watchdog;
};

static inline bool mf_shaper_is_on(const struct mf_shaper *s)
{
	return s->rate.rate_bytes_ps;
}

/* The ns that @size bytes take. The line's framing is already in them. */
static __always_inline u64 mf_time_at(const struct psched_ratecfg *rate, u32 size)
{
	return (u64)size * rate->mult >> rate->shift;
}

void mf_shaper_init(struct mf_shaper *s, struct Qdisc *sch);
int mf_shaper_check(const struct Qdisc *sch, u64 rate, struct netlink_ext_ack *extack);
void mf_shaper_set(struct mf_shaper *s, u64 rate);
void mf_shaper_wait(struct mf_shaper *s);
u64 mf_shaper_idle(const struct mf_shaper *s, u64 *since);
void mf_shaper_reset(struct mf_shaper *s);

/* Whether a packet may leave. If not, the qdisc runs again when one may. */
static __always_inline bool mf_shaper_ready(struct mf_shaper *s, u64 now)
{
	if (now >= s->next)
		return true;
	mf_shaper_wait(s);
	return false;
}

/* The shaper was ready, and the qdisc has sent nothing. */
static inline void mf_shaper_skip(struct mf_shaper *s)
{
	s->backlogged = mf_shaper_is_on(s) && s->watchdog.qdisc->q.qlen;
}

/* For a packet that the qdisc no longer counts. */
static __always_inline void mf_shaper_charge(struct mf_shaper *s, u32 size, u64 now)
{
	s->last_start = s->backlogged ? now - min_t(u64, now - s->next, MF_CATCH_UP) : now;
	s->next = s->last_start + mf_time_at(&s->rate, size);
	s->last_len = size;
	s->backlogged = s->watchdog.qdisc->q.qlen;
}

#endif
