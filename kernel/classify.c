// SPDX-License-Identifier: GPL-2.0
#include <linux/if_arp.h>
#include <linux/if_vlan.h>
#include <net/ndisc.h>
#include <net/pkt_cls.h>
#include <net/sock.h>

#include "classify.h"

#define MF_MAX_VLAN_TAGS	8
#define MF_ND_HOP_LIMIT		255

/* No SO_TXTIME is taken to lie further off, so that sums of times cannot overflow. */
#define MF_HORIZON		((s64)BIT_ULL(60))

/* A block is larger than the qdisc, so it is made when a filter first needs it.
 * Filters come under RTNL, as these class operations do not say otherwise.
 */
struct tcf_block *mf_filter_block(struct Qdisc *sch, unsigned long cl,
				  struct netlink_ext_ack *extack)
{
	struct mf_queue *q = qdisc_priv(sch);

	ASSERT_RTNL();
	if (cl || (!q->block && tcf_block_get(&q->block, &q->filters, sch, extack)))
		return NULL;
	return q->block;
}

/* Returns NET_XMIT_SUCCESS, with *@value 0 if no filter gave one, or the code
 * with which to drop the packet.
 */
static int mf_filter(struct mf_queue *q, struct sk_buff *skb, u32 *value)
{
	struct tcf_proto *filters = rcu_dereference_bh(q->filters);
	struct tcf_result res = {};

	*value = 0;
	if (!filters)
		return NET_XMIT_SUCCESS;

	switch (tcf_classify(skb, NULL, filters, &res, false)) {
	case TC_ACT_UNSPEC:
		return NET_XMIT_SUCCESS;
	case TC_ACT_STOLEN:
	case TC_ACT_QUEUED:
	case TC_ACT_TRAP:
		return NET_XMIT_SUCCESS | __NET_XMIT_STOLEN;
	case TC_ACT_SHOT:
	case TC_ACT_REDIRECT:	/* only the ingress and egress hooks can */
		return NET_XMIT_SUCCESS | __NET_XMIT_BYPASS;
	default:
		*value = TC_H_MIN(res.classid);
		return NET_XMIT_SUCCESS;
	}
}

/* The protocol behind any VLAN tags in the frame, and where its header starts.
 * Bridges and packet sockets disagree on where the network header of a tagged
 * frame is, so count from the front.
 */
static __be16 mf_find_network(const struct sk_buff *skb, int *offset)
{
	__be16 proto = skb->protocol;

	*offset = skb_network_offset(skb);
	if (!eth_type_vlan(proto) || skb->dev->type != ARPHRD_ETHER)
		return proto;

	*offset = ETH_HLEN;
	for (int tags = 0; tags < MF_MAX_VLAN_TAGS && eth_type_vlan(proto); tags++) {
		const struct vlan_hdr *tag;
		struct vlan_hdr copy;

		tag = skb_header_pointer(skb, *offset, sizeof(copy), &copy);
		if (!tag)
			return 0;
		proto = tag->h_vlan_encapsulated_proto;
		*offset += VLAN_HLEN;
	}
	return proto;
}

/* A hop limit of 255 proves that no router forwarded it, so a remote sender
 * cannot claim the protection.
 */
static bool mf_is_discovery(const struct sk_buff *skb, const struct ipv6hdr *ip6, int offset)
{
	const u8 *type;
	u8 copy;

	if (ip6->nexthdr != IPPROTO_ICMPV6 || ip6->hop_limit != MF_ND_HOP_LIMIT)
		return false;
	type = skb_header_pointer(skb, offset + (int)sizeof(*ip6), sizeof(copy), &copy);
	return type && *type >= NDISC_ROUTER_SOLICITATION && *type <= NDISC_REDIRECT;
}

/* Returns the DSCP, which is 0 for anything but IP. */
static u32 mf_read_headers(const struct sk_buff *skb, bool *control)
{
	union {
		struct iphdr ip;
		struct ipv6hdr ip6;
	} copy;
	const void *header;
	int offset;
	__be16 proto = mf_find_network(skb, &offset);

	*control = proto == htons(ETH_P_ARP);
	if (offset < 0)
		return 0;
	if (proto == htons(ETH_P_IP)) {
		header = skb_header_pointer(skb, offset, sizeof(copy.ip), &copy);
		return header ? ipv4_get_dsfield(header) >> 2 : 0;
	}
	if (proto != htons(ETH_P_IPV6))
		return 0;
	header = skb_header_pointer(skb, offset, sizeof(copy.ip6), &copy);
	if (!header)
		return 0;
	*control = mf_is_discovery(skb, header, offset);
	return ipv6_get_dsfield(header) >> 2;
}

/* Leaves *@deadline alone unless the socket set a time. TCP's stamps are its
 * own pacing, whatever the socket option says.
 */
static void mf_read_txtime(const struct sk_buff *skb, u64 now, s64 *deadline)
{
	struct sock *sk = skb->sk;
	s64 then = (s64)now;

	if (!skb->tstamp || !sk || !sk_fullsock(sk) || !sock_flag(sk, SOCK_TXTIME) || sk_is_tcp(sk))
		return;

	switch (sk->sk_clockid) {
	case CLOCK_MONOTONIC:
		break;
	case CLOCK_REALTIME:
		then = ktime_mono_to_real(then);
		break;
	case CLOCK_BOOTTIME:
		then = ktime_mono_to_any(then, TK_OFFS_BOOT);
		break;
	case CLOCK_TAI:
		then = ktime_mono_to_any(then, TK_OFFS_TAI);
		break;
	default:
		return;
	}
	/* The socket's time is unsigned. */
	*deadline = (s64)now + min_t(s64, (s64)min_t(u64, skb->tstamp, S64_MAX) - then, MF_HORIZON);
	*deadline = max_t(s64, *deadline, -1);
}

/* Returns NET_XMIT_SUCCESS, or the code with which to drop the packet. */
int mf_classify(struct Qdisc *sch, struct sk_buff *skb, u64 now, struct mf_worth *worth)
{
	struct mf_queue *q = qdisc_priv(sch);
	int verdict;
	u32 key;

	/* Filters go first, as their actions may rewrite the key. */
	verdict = mf_filter(q, skb, &worth->value);
	if (verdict != NET_XMIT_SUCCESS)
		return verdict;

	key = mf_key(q, skb, mf_read_headers(skb, &worth->control));
	if (worth->control)
		worth->value = MF_MAX_VALUE;
	else if (!worth->value)
		worth->value = mf_value_of(&q->books->cfg, key);

	if (q->kind == MF_GRQ) {
		u64 lifetime = mf_deadline_of(&q->books->cfg, &q->timing->keys, key);

		worth->deadline = (s64)(now + lifetime);
		if (mf_opt(q, TCA_MF_TXTIME))
			mf_read_txtime(skb, now, &worth->deadline);
	}
	return NET_XMIT_SUCCESS;
}
