/* SPDX-License-Identifier: GPL-2.0 */
/* The built-in shaper: each packet moves the next departure on by its own time
 * on the wire. There is no bucket, so an idle link saves up no burst.
 */
#ifndef MF_SHAPER_H
#define MF_SHAPER_H

#include <net/pkt_sched.h>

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

void mf_rate_set(struct psched_ratecfg *cfg, u64 rate, u32 overhead);

void mf_shaper_init(struct mf_shaper *s, struct Qdisc *sch);
int mf_shaper_check(const struct Qdisc *sch, u64 rate, struct netlink_ext_ack *extack);
void mf_shaper_set(struct mf_shaper *s, u64 rate, u32 overhead);
bool mf_shaper_ready(struct mf_shaper *s, u64 now);
void mf_shaper_charge(struct mf_shaper *s, u32 len, u64 now);
void mf_shaper_reset(struct mf_shaper *s);

#endif
