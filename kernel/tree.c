// SPDX-License-Identifier: GPL-2.0
#include <linux/hashtable.h>
#include <linux/rtnetlink.h>

#include "tree.h"

/* The core's own lookup is not exported. */
static const struct Qdisc *mf_parent(const struct Qdisc *sch)
{
	struct net_device *dev = qdisc_dev(sch);
	struct Qdisc *q = rcu_dereference(dev->qdisc);
	u32 handle = TC_H_MAJ(sch->parent);

	if (!mf_has_parent(sch) || !handle)
		return NULL;
	if (q->handle == handle)
		return q;
	hash_for_each_possible_rcu(dev->qdisc_hash, q, hash, handle)
		if (q->handle == handle)
			return q;
	return NULL;
}

/* Find the nearest qdisc of @kind that stands @from_level or more above @sch,
 * whose parent is level 1. Returns its child on the way to @sch, or NULL. That is
 * good under RTNL or the root lock.
 */
const struct Qdisc *mf_branch_of(const struct Qdisc *sch, const char *kind, unsigned int from_level)
{
	const struct Qdisc *parent;

	rcu_read_lock();
	for (unsigned int level = 1; (parent = mf_parent(sch)); level++, sch = parent)
		if (level >= from_level && !strcmp(parent->ops->id, kind))
			break;
	rcu_read_unlock();
	return parent ? sch : NULL;
}
