/* SPDX-License-Identifier: GPL-2.0 */
/* GSO packets: splitting one, and what one that stays whole takes on the line. */
#ifndef MF_GSO_H
#define MF_GSO_H

#include <markflush/framing.h>
#include <net/sch_generic.h>

u32 mf_gso_segments(const struct sk_buff *skb);
struct sk_buff *mf_gso_split(const struct Qdisc *sch, struct sk_buff *skb);
u32 mf_gso_size(const struct Qdisc *sch, const struct sk_buff *skb, struct mf_framing framing);

/* The bytes that any packet takes on the line. */
static __always_inline u32 mf_line_size(const struct Qdisc *sch, const struct sk_buff *skb,
					struct mf_framing framing)
{
	if (unlikely(skb_is_gso(skb)))
		return mf_gso_size(sch, skb, framing);
	return mf_wire_size(&framing, qdisc_pkt_len(skb));
}

#endif
