/* SPDX-License-Identifier: GPL-2.0 */
/* GSO packets: splitting one, and what any packet takes on the line. */
#ifndef MF_GSO_H
#define MF_GSO_H

#include <markflush/frames/framing.h>
#include <net/sch_generic.h>

u32 mf_gso_segments(const struct sk_buff *skb);
struct sk_buff *mf_gso_split(const struct Qdisc *sch, struct sk_buff *skb);
u32 mf_gso_size(const struct Qdisc *sch, const struct sk_buff *skb,
		const struct mf_framing *framing);
u32 mf_line_size(const struct Qdisc *sch, const struct sk_buff *skb, const u64 *opt);

#endif
