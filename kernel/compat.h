/* SPDX-License-Identifier: GPL-2.0 */
/* All that differs between kernels. Kbuild probes the headers for MF_HAVE_*. */
#ifndef MF_COMPAT_H
#define MF_COMPAT_H

#include <linux/ethtool.h>
#include <linux/module.h>
#include <net/sch_generic.h>
#ifdef MF_HAVE_GSO_H
#include <net/gso.h>
#endif

/* Older kernels ask for the first name, newer ones only for the second. */
#define MF_ALIAS_OLD(kind)	MODULE_ALIAS("sch_" kind)
#define MF_ALIAS_NEW(kind)	MODULE_ALIAS("net-sch-" kind)

/* A segment inherits the control block of the whole packet. */
static inline void mf_set_segment_size(struct sk_buff *skb)
{
	qdisc_skb_cb(skb)->pkt_len = skb->len;
#ifdef MF_HAVE_PKT_SEGS
	qdisc_skb_cb(skb)->pkt_segs = 1;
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
