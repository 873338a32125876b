/* SPDX-License-Identifier: GPL-2.0 */
/* A packet's flow as the wire shows it: the outermost IP addresses and protocol, with
 * the ports of TCP and UDP or the SPI of ESP. So a tunnel is one flow, whatever is in it.
 *
 * skb->hash would not do. It may be from before encryption, and TCP changes it.
 */
#ifndef MARKFLUSH_FLOW_H
#define MARKFLUSH_FLOW_H

#include <markflush/frames/frame.h>

/* Hashes. All are 0 for what is not IP. */
struct mf_flow {
	u32 hash;	/* equal to @pair if the rest cannot be read, as in a fragment */
	u32 pair;	/* of the two addresses */
	u32 src, dst;
};

static __always_inline u32 mf_hash_add(u32 hash, u32 word)
{
	hash = (hash + word) * 0x85ebca6bU;
	return hash ^ hash >> 15;
}

static __always_inline u32 mf_be32(const u8 *bytes)
{
	return (u32)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

static __always_inline u32 mf_address_hash(u32 version, const u8 *address)
{
	u32 hash = mf_be32(address);

	for (u32 at = 4; version == 6 && at < 16; at += 4)
		hash = mf_hash_add(hash, 1) + mf_be32(address + at);
	return hash;
}

/* Returns the offset of the transport header, and sets @protocol. Returns 0 for a
 * fragment, and where IPv6's extension headers go on past @len.
 */
static __always_inline u32 mf_transport_offset(u32 version, const u8 *ip, u32 len, u32 *protocol)
{
	enum { HOP_BY_HOP = 0, ROUTING = 43, FRAGMENT = 44, DESTINATION = 60 };
	u32 at = mf_ip_header_len(version);

	if (version == 4) {
		*protocol = ip[9];
		return mf_be16(ip + 6) & 0x3fff ? 0 : (ip[0] & 0xf) * 4;
	}
	*protocol = ip[6];
	while (*protocol == HOP_BY_HOP || *protocol == ROUTING || *protocol == DESTINATION) {
		if (at + 2 > len)
			return 0;
		*protocol = ip[at];
		at += (ip[at + 1] + 1) * 8;
	}
	return *protocol == FRAGMENT ? 0 : at;
}

/* @ip has the @len bytes from the start of the IP header that @frame found. */
static __always_inline struct mf_flow mf_flow_read(struct mf_frame frame, const u8 *ip, u32 len)
{
	enum { TCP = 6, UDP = 17, ESP = 50 };
	struct mf_flow flow = {};
	u32 protocol, at;

	if (!frame.version || len < mf_ip_header_len(frame.version))
		return flow;
	flow.src = mf_address_hash(frame.version, ip + (frame.version == 4 ? 12 : 8));
	flow.dst = mf_address_hash(frame.version, ip + (frame.version == 4 ? 16 : 24));
	flow.pair = mf_hash_add(mf_hash_add(0, flow.src), flow.dst);
	flow.hash = flow.pair;

	at = mf_transport_offset(frame.version, ip, len, &protocol);
	if (!at || frame.labelled)
		return flow;
	if (protocol != TCP && protocol != UDP && protocol != ESP)
		flow.hash = mf_hash_add(flow.pair, protocol);
	else if (at + 4 <= len)
		flow.hash = mf_hash_add(flow.pair + protocol, mf_be32(ip + at));
	return flow;
}

#endif
