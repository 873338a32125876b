/* SPDX-License-Identifier: GPL-2.0 */
/* The rule of Documentation/target.md, with no thought for speed or size. */
#ifndef MF_CONTROL_MODEL_H
#define MF_CONTROL_MODEL_H

#include <markflush/delay/control.h>

#define RULE_QUEUE	512

struct rule_settings {
	u64 target, interval;
	u64 rate;		/* bytes a second; 0: none */
	u64 floor;		/* percent, of MF_ONE */
	u32 mtu;
};

struct rule {
	/* The header, which has taken each step just before the model does. */
	const struct mf_control *subject;
	const char *fault;	/* the first thing that they disagreed on */
	u64 ties;		/* decisions so close that the rounding made them */

	u64 aim, interval;
	double floor;
	u32 mtu;

	struct mf_controlled queue[RULE_QUEUE];
	u32 len;

	u64 period, period_end;	/* the present one's number, and its end */
	double sent[MF_TIERS], withheld, idle, room;
	double slack;		/* what rounding may have cost those in this step */
	u32 payer;
	bool minor, stand_in;
	u64 flagged_until[MF_TIERS];	/* a period's number */

	u64 flows[2][256], sum[MF_TIERS], squares[MF_TIERS], light, denied;

	bool above, signalling, signalled;
	u64 above_since, last_departure, signal_at;
	u32 count, last_count;
};

static inline void require(struct rule *r, bool holds, const char *what)
{
	if (!holds && !r->fault)
		r->fault = what;
}

void rule_configure(struct rule *r, const struct rule_settings *s, u64 now);
void rule_reset(struct rule *r);
void rule_arrive(struct rule *r, const struct mf_controlled *p, bool refused);
struct mf_controlled rule_remove(struct rule *r, u32 place);
void rule_watch(struct rule *r, const struct mf_controlled *p, u64 now, bool signal);
void rule_signal(struct rule *r, u64 now);
void rule_sent(struct rule *r, const struct mf_controlled *p);
void rule_read(struct rule *r, enum mf_kind kind, u32 cutoff, u64 now,
	       const struct tc_mf_target_stats *stats);

#endif
