// SPDX-License-Identifier: GPL-2.0
#include "parents.h"
#include "shaper.h"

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
	if (mf_is_under(sch, "qfq")) {
		NL_SET_ERR_MSG(extack,
			       "rate cannot be used under qfq, which needs leaves that never wait");
		return -EOPNOTSUPP;
	}
	if (mf_is_under(sch, "drr") || mf_is_under(sch, "ets") || mf_is_under(sch, "hfsc"))
		NL_SET_ERR_MSG(extack,
			       "under drr, ets or hfsc, rate can hold up the other classes too");
	return 0;
}

/* Under the tree lock. The packet on the wire finishes at the new rate, or a
 * very low old one would outlast the change by minutes.
 */
void mf_shaper_set(struct mf_shaper *s, u64 rate)
{
	struct tc_ratespec spec = { .linklayer = TC_LINKLAYER_ETHERNET };
	bool was_on = mf_shaper_is_on(s);
	u64 now = ktime_get_ns();

	psched_ratecfg_precompute(&s->rate, &spec, rate);
	/* Or the parent logs that we wait, anew for every instance that a user makes. */
	if (rate)
		s->watchdog.qdisc->flags |= TCQ_F_WARN_NONWC;
	if (!was_on)
		return;
	if (!rate) {
		s->next = 0;
		s->backlogged = false;
	} else if (s->next > now) {
		s->next = max(now, s->last_start + mf_time_at(&s->rate, s->last_len));
	}
	if (s->watchdog.qdisc->q.qlen)
		qdisc_watchdog_schedule_ns(&s->watchdog, max(now, s->next));
}

void mf_shaper_wait(struct mf_shaper *s)
{
	s->backlogged = true;
	qdisc_qstats_overlimit(s->watchdog.qdisc);
	qdisc_watchdog_schedule_ns(&s->watchdog, s->next);
}

/* The bytes for which the link has had time since it last sent, and since @since,
 * which moves on to the present.
 */
u64 mf_shaper_idle(const struct mf_shaper *s, u64 *since)
{
	u64 from = max(s->next, *since), now = ktime_get_ns(), nanobytes;

	if (now <= from)
		return 0;
	*since = now;
	if (check_mul_overflow(now - from, s->rate.rate_bytes_ps, &nanobytes))
		nanobytes = U64_MAX;
	return div_u64(nanobytes, NSEC_PER_SEC);
}

void mf_shaper_reset(struct mf_shaper *s)
{
	qdisc_watchdog_cancel(&s->watchdog);
	s->next = 0;
	s->backlogged = false;
}
