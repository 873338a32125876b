/* SPDX-License-Identifier: GPL-2.0 */
/* All that differs between kernels. Kbuild probes the headers for MF_HAVE_*. */
#ifndef MF_COMPAT_H
#define MF_COMPAT_H

#include <linux/ethtool.h>
#include <linux/module.h>
#include <markflush/types.h>
#include <net/sch_generic.h>
#ifdef MF_HAVE_GSO_H
#include <net/gso.h>
#endif

/* Older kernels ask for the first name, newer ones only for the second. */
#define MF_ALIAS_OLD(kind)	MODULE_ALIAS("sch_" kind)
#define MF_ALIAS_NEW(kind)	MODULE_ALIAS("net-sch-" kind)

/* A segment inherits the control block of the whole packet. */
static inline void mf_set_segment_size(struct sk_buff *skb, u32 len)
{
	qdisc_skb_cb(skb)->pkt_len = len;
#ifdef MF_HAVE_PKT_SEGS
	qdisc_skb_cb(skb)->pkt_segs = 1;
#endif
}

/* Newer kernels read it without the lock. */
static __always_inline void mf_qlen_add(struct Qdisc *sch, int packets)
{
#ifdef MF_HAVE_LOCKLESS_QLEN
	WRITE_ONCE(sch->q.qlen, sch->q.qlen + packets);
#else
	sch->q.qlen += packets;
#endif
}

/* Count a drop, and put @skb on a list for the core or for mf_free_drops(). */
static __always_inline void mf_qdisc_drop(struct sk_buff *skb, struct Qdisc *sch,
					  struct sk_buff **to_free, enum mf_cause cause)
{
#ifdef MF_HAVE_QDISC_REASONS
	switch (cause) {
	case MF_FILTERED:	/* the classifier may have given one */
		break;
	case MF_REFUSED:
		tcf_set_qdisc_drop_reason(skb, QDISC_DROP_FLOOD_PROTECTION);
		break;
	case MF_FLUSHED:
	case MF_EXPIRED:
	case MF_SIGNALLED:
		tcf_set_qdisc_drop_reason(skb, QDISC_DROP_CONGESTED);
		break;
	default:
		tcf_set_qdisc_drop_reason(skb, QDISC_DROP_OVERLIMIT);
	}
#endif
	qdisc_drop(skb, sch, to_free);
}

/* For drops outside an enqueue. */
static inline void mf_free_drops(struct Qdisc *sch, struct sk_buff *list)
{
#ifdef MF_HAVE_QDISC_DROP_TRACE
	tcf_kfree_skb_list(list, sch, sch->dev_queue, qdisc_dev(sch));
#else
	kfree_skb_list_reason(list, SKB_DROP_REASON_QDISC_DROP);
#endif
}

/* A qdisc is set up under the device's own lock. Where the newer call exists, the
 * older one may take that lock again.
 */
static inline int mf_get_link_ksettings(struct net_device *dev, struct ethtool_link_ksettings *link)
{
#ifdef MF_HAVE_NETIF_KSETTINGS
	return netif_get_link_ksettings(dev, link);
#else
	return __ethtool_get_link_ksettings(dev, link);
#endif
}

#endif
