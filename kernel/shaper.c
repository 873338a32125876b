// SPDX-License-Identifier: GPL-2.0
#include "shaper.h"
#include "tree.h"

/* Time lost to a late timer is made up, to this much: more would turn a stall
 * of the device into a burst.
 */
#define MF_CATCH_UP	(10 * NSEC_PER_MSEC)

void mf_rate_set(struct psched_ratecfg *cfg, u64 rate, u32 overhead)
{
	struct tc_ratespec spec = { .overhead = overhead, .linklayer = TC_LINKLAYER_ETHERNET };

	psched_ratecfg_precompute(cfg, &spec, rate);
}

void mf_shaper_init(struct mf_shaper *s, struct Qdisc *sch)
{
	qdisc_watchdog_init(&s->watchdog, sch);
}

/* A leaf that holds packets back makes some kernels' qfq warn. Three other parents
 * wait for it, which the user is told.
 */
int mf_shaper_check(const struct Qdisc *sch, u64 rate, struct netlink_ext_ack *extack)
{
	if (!rate)
		return 0;
	if (mf_branch_of(sch, "qfq", 1)) {
		NL_SET_ERR_MSG(extack,
			       "rate cannot be used under qfq, which needs leaves that never wait");
		return -EOPNOTSUPP;
	}
	if (mf_branch_of(sch, "drr", 1) || mf_branch_of(sch, "ets", 1) ||
	    mf_branch_of(sch, "hfsc", 1))
		NL_SET_ERR_MSG(extack,
			       "under drr, ets or hfsc, rate can hold up the other classes too");
	return 0;
}

/* Under the tree lock. The packet on the wire finishes at the new rate, or a
 * very low old one would outlast the change by minutes.
 */
void mf_shaper_set(struct mf_shaper *s, u64 rate, u32 overhead)
{
	bool was_on = mf_shaper_is_on(s);
	u64 now = ktime_get_ns();

	mf_rate_set(&s->rate, rate, overhead);
	/* Or the parent logs that we wait, anew for every instance that a user makes. */
	if (rate)
		s->watchdog.qdisc->flags |= TCQ_F_WARN_NONWC;
	if (!was_on)
		return;
	if (!rate) {
		s->next = 0;
		s->backlogged = false;
	} else if (s->next > now) {
		s->next = max(now, s->last_start + psched_l2t_ns(&s->rate, s->last_len));
	}
	if (s->watchdog.qdisc->q.qlen)
		qdisc_watchdog_schedule_ns(&s->watchdog, max(now, s->next));
}

/* Whether a packet may leave. If not, the qdisc runs again when one may. */
bool mf_shaper_ready(struct mf_shaper *s, u64 now)
{
	if (now >= s->next)
		return true;
	s->backlogged = true;
	qdisc_qstats_overlimit(s->watchdog.qdisc);
	qdisc_watchdog_schedule_ns(&s->watchdog, s->next);
	return false;
}

/* For a packet that the qdisc no longer counts. */
void mf_shaper_charge(struct mf_shaper *s, u32 len, u64 now)
{
	if (!s->backlogged)
		s->last_start = now;
	else
		s->last_start = now - min_t(u64, now - s->next, MF_CATCH_UP);
	s->next = s->last_start + psched_l2t_ns(&s->rate, len);
	s->last_len = len;
	s->backlogged = s->watchdog.qdisc->q.qlen;
}

void mf_shaper_reset(struct mf_shaper *s)
{
	qdisc_watchdog_cancel(&s->watchdog);
	s->next = 0;
	s->backlogged = false;
}
