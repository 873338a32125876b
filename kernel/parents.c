// SPDX-License-Identifier: GPL-2.0
/* One rule keeps every tree going: while we hold a packet no ancestor is empty,
 * and so none may be told that its child is.
 *
 * Inside an enqueue, the ancestors have not counted the arrival yet. That may be
 * ours, or a parent's that peeks at us or splits a packet. Drops reported then
 * can take a count through zero, which is harmless in itself. But the core would
 * deactivate that class, and hfsc never wakes it again. So the core reports only
 * that we are empty, and other drops are taken off the counts here.
 *
 * A tbf that has split a packet makes its own report, before its ancestors have
 * counted the arrival. That takes them through zero if we hold just one packet,
 * so there they go on counting a second until our next dequeue.
 */
#include <linux/hashtable.h>
#include <linux/rtnetlink.h>

#include "parents.h"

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

/* A default qdisc is made before the mq above it, which has no handle, says that
 * it is a root. Looking for handle 0 would find the device's noop_qdisc.
 */
static __always_inline struct Qdisc *mf_parent(const struct Qdisc *sch)
{
	return mf_has_parent(sch) && TC_H_MAJ(sch->parent) ? mf_find_parent(sch) : NULL;
}

static const struct Qdisc *mf_ancestor(const struct Qdisc *sch, const char *kind)
{
	do
		sch = mf_parent(sch);
	while (sch && strcmp(sch->ops->id, kind));
	return sch;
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

void __mf_report_deferred(struct Qdisc *sch, u8 *deferral)
{
	*deferral = MF_DEFERS;
	WRITE_ONCE(sch->q.qlen, sch->q.qlen - 1);
	mf_tell_parents(sch, 1, 0, 0);
}

/* mf_tell_parents(), at the end of an enqueue. */
void mf_report_enqueue(struct Qdisc *sch, int packets, int bytes, int drops, u8 *deferral)
{
	mf_report_deferred(sch, deferral);
	mf_tell_parents(sch, packets, bytes, drops);

	/* A packet that a peek has parked leaves with no dequeue in which to report. */
	if (unlikely(*deferral) && sch->q.qlen == 1 && skb_queue_empty(&sch->gso_skb)) {
		*deferral = MF_DEFERRED;
		mf_correct(sch, -1, 0, 0);
	}
}

/* Whether nothing waits in the whole tree, and the device would take @skb now. */
bool mf_link_is_ready(const struct Qdisc *sch, const struct sk_buff *skb)
{
	return !sch->q.qlen && !mf_root(sch)->q.qlen &&
	       !netif_xmit_frozen_or_stopped(skb_get_tx_queue(qdisc_dev(sch), skb));
}

/* Under RTNL, like all that follow. */
bool mf_is_under(const struct Qdisc *sch, const char *kind)
{
	return mf_ancestor(sch, kind);
}

/* A tbf's own count is right when it reports, so only an hfsc further up is misled. */
enum mf_deferral mf_deferral_at_start(const struct Qdisc *sch)
{
	const struct Qdisc *tbf = mf_ancestor(sch, "tbf");
	const struct Qdisc *above = tbf ? mf_parent(tbf) : NULL;

	return above && mf_is_under(above, "hfsc") ? MF_DEFERS : MF_NEVER_DEFERS;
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
