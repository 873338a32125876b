// SPDX-License-Identifier: GPL-2.0
#include <linux/hashtable.h>
#include <linux/rtnetlink.h>

#include "tree.h"

/* The core's own lookup is not exported. */
static const struct Qdisc *mf_parent(const struct Qdisc *sch)
{
	struct net_device *dev = qdisc_dev(sch);
	struct Qdisc *q = rtnl_dereference(dev->qdisc);
	u32 handle = TC_H_MAJ(sch->parent);

	if (!mf_has_parent(sch) || !handle)
		return NULL;
	if (q->handle == handle)
		return q;
	hash_for_each_possible(dev->qdisc_hash, q, hash, handle)
		if (q->handle == handle)
			return q;
	return NULL;
}

/* Whether a qdisc of @kind stands @from_level or more above; the parent is 1. */
bool mf_has_ancestor(const struct Qdisc *sch, const char *kind, unsigned int from_level)
{
	for (unsigned int level = 1; (sch = mf_parent(sch)); level++)
		if (level >= from_level && !strcmp(sch->ops->id, kind))
			return true;
	return false;
}
