/* SPDX-License-Identifier: GPL-2.0 */
/* Living under other qdiscs. */
#ifndef MF_TREE_H
#define MF_TREE_H

#include <net/pkt_sched.h>

/* The children of mq are roots: nobody above counts their packets. */
static inline bool mf_has_parent(const struct Qdisc *sch)
{
	return sch->parent != TC_H_ROOT && !(sch->flags & TCQ_F_NOPARENT);
}

/* Backlogs are 32 bits wide, and a size table can make any packet count as 1 MiB. */
static inline bool mf_backlog_too_large(u32 backlog)
{
	return backlog > S32_MAX;
}

/* The counters of @sch itself are already up to date. */
static inline void mf_tell_parents(struct Qdisc *sch, int packets, int bytes)
{
	if (packets || bytes)
		qdisc_tree_reduce_backlog(sch, packets, bytes);
}

const struct Qdisc *mf_branch_of(const struct Qdisc *sch, const char *kind,
				 unsigned int from_level);

#endif
