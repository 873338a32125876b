/* SPDX-License-Identifier: GPL-2.0 */
/* A qdisc as the user names it: one of ours, or a baseline to compare it with. */
#ifndef MF_NAMED_QDISC_H
#define MF_NAMED_QDISC_H

#include "sim.h"

#define BASELINES	4

/* Each baseline but lqd is a special case of one of our policies. */
struct qdisc {
	const char *name;	/* the kind and its words */
	const char *kind_name;
	enum mf_kind kind;
	bool baseline;		/* it knows nothing of deadlines */
	u32 blind_value;	/* if not 0, what it takes every packet to be worth */
	struct mf_request req;
};

const char *baseline_name(u32 index);

/* @line must outlast @qdisc. These two exit on what the kernel would refuse. */
void qdisc_parse(struct qdisc *qdisc, const char *line);
struct mf_config qdisc_config(const struct qdisc *qdisc);

static inline bool qdisc_is_lqd(const struct qdisc *qdisc)
{
	return qdisc->baseline && qdisc->kind == MF_HARMONIC;
}

static inline bool qdisc_has(const struct qdisc *qdisc, u32 attr)
{
	return qdisc->req.given & BIT_ULL(attr);
}

static inline void qdisc_set(struct qdisc *qdisc, u32 attr, u64 value)
{
	qdisc->req.opt[attr] = value;
	qdisc->req.given |= BIT_ULL(attr);
	qdisc->req.automatic &= ~BIT_ULL(attr);
}

#endif
