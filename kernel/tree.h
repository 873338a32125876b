/* SPDX-License-Identifier: GPL-2.0 */
/* Living under other qdiscs. */
#ifndef MF_TREE_H
#define MF_TREE_H

#include <net/pkt_sched.h>

/* The children of mq are roots: nobody above counts their packets. */
static __always_inline bool mf_has_parent(const struct Qdisc *sch)
{
	return sch->parent != TC_H_ROOT && !(sch->flags & TCQ_F_NOPARENT);
}

/* Backlogs are 32 bits wide, and a size table can make any packet count as 1 MiB. */
static __always_inline bool mf_backlog_too_large(u32 backlog)
{
	return backlog > S32_MAX;
}

/* The tree stands still on the packet path, and under RTNL. */
#define mf_tree_held()		(rcu_read_lock_bh_held() || lockdep_rtnl_is_held())
#define mf_tree_dereference(p)	rcu_dereference_check(p, mf_tree_held())

/* Unlike qdisc_root(), this holds for a device that is down too. */
static inline const struct Qdisc *mf_root(const struct Qdisc *sch)
{
	return mf_tree_dereference(sch->dev_queue->qdisc_sleeping);
}

/* Whether our count, and those of our ancestors, still include a dropped packet. */
enum mf_debt {
	MF_DEBT_NEVER,
	MF_DEBT_CLEAR,
	MF_DEBT_OWED,
};

enum mf_debt mf_debt_at_start(const struct Qdisc *sch);
void mf_debt_take(struct Qdisc *sch, u8 *debt);
void __mf_debt_pay(struct Qdisc *sch, u8 *debt);

static __always_inline void mf_debt_pay(struct Qdisc *sch, u8 *debt)
{
	if (unlikely(*debt == MF_DEBT_OWED))
		__mf_debt_pay(sch, debt);
}

void mf_tell_parents(struct Qdisc *sch, int packets, int bytes, int drops);
int mf_settle_swap(int packets, struct Qdisc *sch, int bytes);
bool mf_link_is_ready(const struct Qdisc *sch, const struct sk_buff *skb);
bool mf_is_under(const struct Qdisc *sch, const char *kind);
bool mf_is_replaced_by(const struct Qdisc *sch, const struct Qdisc *new);

#endif
