// SPDX-License-Identifier: GPL-2.0
/* With `nat`, connection tracking says which host is behind an address. It is reached
 * only through inline functions and a hook in the core, so nf_conntrack need not be loaded.
 */
#include <linux/netfilter.h>
#include <linux/udp.h>
#include <net/netfilter/nf_conntrack.h>

#include "classify.h"
#include "flow.h"

/* As much of a packet as connection tracking reads to find its entry. */
struct mf_nat_headers {
	struct iphdr ip;
	struct udphdr ports;
};

/* The hook takes only an skb that starts with IPv4, and only finds a connection by a
 * packet that is coming in. So each question is written into this one.
 */
struct sk_buff *mf_nat_query_alloc(void)
{
	struct sk_buff *query = alloc_skb(sizeof(struct mf_nat_headers), GFP_KERNEL_ACCOUNT);

	if (query) {
		skb_reset_network_header(query);
		skb_put(query, sizeof(struct mf_nat_headers));
	}
	return query;
}

/* For a packet that connection tracking has not seen, as on an ifb or from a flowtable.
 * Returns whether it found the connection. Then the source of @tuple is the packet's
 * @source, or else its destination, as that is on the inside.
 */
static bool mf_nat_lookup(struct sk_buff *query, const u8 *ip, u32 len, bool source,
			  struct nf_conntrack_tuple *tuple)
{
	struct mf_nat_headers *h = (struct mf_nat_headers *)query->data;
	u32 at = (ip[0] & 0xf) * 4;

	if (at + sizeof(h->ports) > len)
		return false;
	memcpy(&h->ip, ip, sizeof(h->ip));
	memcpy(&h->ports, ip + at, sizeof(h->ports));
	h->ip.ihl = sizeof(h->ip) / 4;
	if (source) {
		swap(h->ip.saddr, h->ip.daddr);
		swap(h->ports.source, h->ports.dest);
	}
	return nf_ct_get_tuple_skb(tuple, query);
}

static void mf_find_inside_host(const struct mf_sched *q, const struct sk_buff *skb, u32 version,
				const u8 *ip, u32 len, struct mf_flow *flow)
{
	bool source = mf_opt(q, TCA_MF_FLOW_MODE) == TC_MF_FLOW_DUAL_SRC;
	const struct nf_conntrack_tuple *tuple;
	struct nf_conntrack_tuple found;
	enum ip_conntrack_info info;
	const struct nf_conn *ct = nf_ct_get(skb, &info);

	q->nat_query->dev = skb->dev;
	if (ct && !nf_ct_is_template(ct))
		tuple = &ct->tuplehash[CTINFO2DIR(info) ^ !source].tuple;
	else if (version == 4 && mf_nat_lookup(q->nat_query, ip, len, source, &found))
		tuple = &found;
	else
		return;
	version = tuple->src.l3num == NFPROTO_IPV4 ? 4 : 6;
	*(source ? &flow->src : &flow->dst) = mf_address_hash(version, (const u8 *)&tuple->src.u3);
}

/* Tell the queue the flow of its next arrival, which all pieces of a GSO packet share. */
void mf_read_flow(struct mf_sched *q, const struct sk_buff *skb)
{
	struct mf_frame frame = mf_frame_of(skb);
	u32 len = min_t(u32, skb->len - frame.offset, MF_FRAME_BYTES);
	u8 copy[MF_FRAME_BYTES] MF_SCRATCH;
	const u8 *ip = NULL;

	if (frame.version)
		ip = skb_header_pointer(skb, (int)frame.offset, (int)len, copy);
	q->queue.flow = mf_flow_read(frame, ip, ip ? len : 0);
	if (ip && mf_opt(q, TCA_MF_NAT) && mf_opt(q, TCA_MF_FLOW_MODE))
		mf_find_inside_host(q, skb, frame.version, ip, len, &q->queue.flow);
}
