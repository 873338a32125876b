/* SPDX-License-Identifier: GPL-2.0 */
/* Living under other qdiscs. */
#ifndef MF_PARENTS_H
#define MF_PARENTS_H

#include <net/pkt_sched.h>

/* The children of mq are roots: nobody above counts their packets. */
static __always_inline bool mf_has_parent(const struct Qdisc *sch)
{
	return sch->parent != TC_H_ROOT && !(sch->flags & TCQ_F_NOPARENT);
}

/* The tree stands still on the packet path, and under RTNL. */
#define mf_tree_held()		(rcu_read_lock_bh_held() || lockdep_rtnl_is_held())
#define mf_tree_dereference(p)	rcu_dereference_check(p, mf_tree_held())

/* Unlike qdisc_root(), this holds for a device that is down too. */
static inline const struct Qdisc *mf_root(const struct Qdisc *sch)
{
	return mf_tree_dereference(sch->dev_queue->qdisc_sleeping);
}

/* Under some parents, one dropped packet stays in the counts until the next dequeue. */
enum mf_deferral {
	MF_NEVER_DEFERS,
	MF_DEFERS,
	MF_DEFERRED,
};

enum mf_deferral mf_deferral_at_start(const struct Qdisc *sch);
void __mf_report_deferred(struct Qdisc *sch, u8 *deferral);
void mf_report_enqueue(struct Qdisc *sch, int packets, int bytes, int drops, u8 *deferral);

static __always_inline void mf_report_deferred(struct Qdisc *sch, u8 *deferral)
{
	if (unlikely(*deferral == MF_DEFERRED))
		__mf_report_deferred(sch, deferral);
}

void mf_tell_parents(struct Qdisc *sch, int packets, int bytes, int drops);
bool mf_link_is_ready(const struct Qdisc *sch, const struct sk_buff *skb);
bool mf_is_under(const struct Qdisc *sch, const char *kind);
bool mf_is_replaced_by(const struct Qdisc *sch, const struct Qdisc *new);

#endif
