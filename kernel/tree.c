// SPDX-License-Identifier: GPL-2.0
/* One rule keeps every tree going: while we hold a packet no ancestor is empty,
 * and so none may be told that its child is.
 *
 * Inside an enqueue, the ancestors have not counted the arrival yet. That may be
 * ours, or a parent's that peeks at us or splits a packet. Drops reported then
 * can take a count through zero, which is harmless in itself. But the core would
 * deactivate that class, and hfsc never wakes it again.
 */
#include <linux/hashtable.h>
#include <linux/rtnetlink.h>

#include "tree.h"

/* The core's own lookup is not exported. */
static __always_inline struct Qdisc *mf_find_parent(const struct Qdisc *sch)
{
	struct net_device *dev = qdisc_dev(sch);
	struct Qdisc *q = mf_tree_dereference(dev->qdisc);
	u32 handle = TC_H_MAJ(sch->parent);

	if (q->handle == handle)
		return q;
	hash_for_each_possible_rcu(dev->qdisc_hash, q, hash, handle, mf_tree_held())
		if (q->handle == handle)
			return q;
	return NULL;
}

static __always_inline struct Qdisc *mf_parent(const struct Qdisc *sch)
{
	return mf_has_parent(sch) ? mf_find_parent(sch) : NULL;
}

static __always_inline void mf_correct(struct Qdisc *sch, int packets, int bytes, int drops)
{
	for (; sch; sch = mf_parent(sch)) {
		WRITE_ONCE(sch->q.qlen, sch->q.qlen - packets);
		WRITE_ONCE(sch->qstats.backlog, sch->qstats.backlog - bytes);
		WRITE_ONCE(sch->qstats.drops, sch->qstats.drops + drops);
	}
}

/* The ancestors count @packets and @bytes too many, and @drops too few. The
 * counters of @sch itself are already up to date.
 */
void mf_tell_parents(struct Qdisc *sch, int packets, int bytes, int drops)
{
	if (!sch->q.qlen && packets) {
		qdisc_tree_reduce_backlog(sch, packets, bytes);
		drops -= max(packets, 0);
		packets = 0;
		bytes = 0;
	}
	mf_correct(mf_parent(sch), packets, bytes, drops);
}

/* The same, for a leaf that has kept an arrival at the cost of other packets. */
int mf_settle_swap(int packets, struct Qdisc *sch, int bytes)
{
	mf_correct(mf_find_parent(sch), packets, bytes, packets);
	return NET_XMIT_SUCCESS;
}

/* Whether nothing waits in the whole tree, and the device would take @skb now. */
bool mf_link_is_ready(const struct Qdisc *sch, const struct sk_buff *skb)
{
	return !sch->q.qlen && !mf_root(sch)->q.qlen &&
	       !netif_xmit_frozen_or_stopped(skb_get_tx_queue(qdisc_dev(sch), skb));
}

/* Under RTNL, like the next. */
bool mf_is_under(const struct Qdisc *sch, const char *kind)
{
	while ((sch = mf_parent(sch)))
		if (!strcmp(sch->ops->id, kind))
			return true;
	return false;
}

/* Whether @sch goes when @new, which is being made, takes its place in the tree. */
bool mf_is_replaced_by(const struct Qdisc *sch, const struct Qdisc *new)
{
	if (qdisc_dev(sch) != qdisc_dev(new))
		return false;
	if (new->parent == TC_H_ROOT)
		return true;
	while (sch && sch->parent != new->parent)
		sch = mf_parent(sch);
	return sch;
}
