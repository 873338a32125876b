/* SPDX-License-Identifier: GPL-2.0 */
/* What a frame is: IP, behind any VLAN tags, PPPoE, PPP and MPLS labels; one of
 * the link's own messages; or neither. The module and replay both ask here.
 */
#ifndef MARKFLUSH_FRAME_H
#define MARKFLUSH_FRAME_H

#include <linux/if_ether.h>
#include <markflush/types.h>

/* No more of a frame is ever read, from where the reading starts. */
#define MF_FRAME_BYTES	128

/* No router forwards a packet with this hop limit, so a remote sender cannot
 * claim the lane.
 */
#define MF_ON_LINK	255

/* Each class has its own places in the lane, so that a flood of one, which is
 * easier the later it stands here, leaves the others theirs.
 */
enum mf_lane_class {
	MF_DATA,
	MF_LANE_LINK,		/* keeps the link itself up */
	MF_LANE_HELLO,		/* BFD and VRRP */
	MF_LANE_DISCOVERY,	/* ARP, neighbour discovery and PPPoE's PADI */
	MF_LANE_CLASSES
};

struct mf_frame {
	u8 lane;	/* enum mf_lane_class */
	u8 version;	/* of IP; 0: there is none, and the fields below are 0 */
	u8 dsfield;	/* the DSCP, above the two ECN bits */
	bool labelled;	/* MPLS does not say what it carries, so IP is a guess */
	u32 offset;	/* of the IP header */
};

static inline u32 mf_be16(const u8 *bytes)
{
	return bytes[0] << 8 | bytes[1];
}

/* For what starts at @data, in a packet that has passed no router. */
static inline enum mf_lane_class mf_on_link_class(u32 version, u32 protocol, const u8 *data,
						  u32 len)
{
	enum { UDP = 17, ICMP6 = 58, VRRP = 112, BFD = 3784, BFD_ECHO = 3785, BFD_ON_LAG = 6784 };
	enum { ROUTER_SOLICITATION = 133, REDIRECT = 137 };
	u32 port;

	if (len < 4)
		return MF_DATA;
	port = mf_be16(data + 2);
	if (version == 6 && protocol == ICMP6 && *data >= ROUTER_SOLICITATION && *data <= REDIRECT)
		return MF_LANE_DISCOVERY;
	if (protocol == UDP && (port == BFD || port == BFD_ECHO || port == BFD_ON_LAG))
		return MF_LANE_HELLO;
	return protocol == VRRP ? MF_LANE_HELLO : MF_DATA;
}

static inline u32 mf_ip_header_len(u32 version)
{
	return version == 4 ? 20 : 40;
}

/* A capture may have kept only the start of the header, which is enough. */
static inline struct mf_frame mf_ip_read(u32 version, const u8 *data, u32 at, u32 len)
{
	struct mf_frame frame = { .version = version, .offset = at };
	u32 header = mf_ip_header_len(version), protocol;
	const u8 *ip = data + at;
	bool on_link;

	if (len < at + 2)
		return (struct mf_frame){};
	frame.dsfield = version == 4 ? ip[1] : mf_be16(ip) >> 4;
	if (len < at + header)
		return frame;

	if (version == 4) {
		/* Only a first fragment has ports. */
		on_link = ip[8] == MF_ON_LINK && !(mf_be16(ip + 6) & 0x1fff);
		protocol = ip[9];
		header = (ip[0] & 0xf) * 4;
	} else {
		on_link = ip[7] == MF_ON_LINK;
		protocol = ip[6];
	}
	if (on_link && len > at + header)
		frame.lane = mf_on_link_class(version, protocol, ip + header, len - at - header);
	return frame;
}

static inline struct mf_frame mf_mpls_read(const u8 *data, u32 at, u32 len)
{
	struct mf_frame frame = {};
	bool bottom = false;

	for (; !bottom && at + 4 < len; at += 4)
		bottom = data[at + 2] & 1;
	if (bottom && (data[at] >> 4 == 4 || data[at] >> 4 == 6))
		frame = mf_ip_read(data[at] >> 4, data, at, len);
	/* Labels cross routers without lowering the hop limit. */
	frame.lane = MF_DATA;
	frame.labelled = frame.version;
	return frame;
}

/* From PPP's protocol field, which is one byte long if that byte is odd. */
static inline struct mf_frame mf_ppp_read(const u8 *data, u32 at, u32 len)
{
	enum { IP = 0x21, IP6 = 0x57, MPLS = 0x281, MPLS_MULTICAST = 0x283, CONTROL = 0x8000 };
	u32 protocol;

	if (len < at + 2)
		return (struct mf_frame){};
	protocol = data[at++];
	if (!(protocol & 1))
		protocol = protocol << 8 | data[at++];

	if (protocol == IP || protocol == IP6)
		return mf_ip_read(protocol == IP ? 4 : 6, data, at, len);
	if (protocol == MPLS || protocol == MPLS_MULTICAST)
		return mf_mpls_read(data, at, len);
	/* RFC 1661 keeps the upper half for LCP, authentication and the NCPs. */
	return (struct mf_frame){ .lane = protocol >= CONTROL ? MF_LANE_LINK : MF_DATA };
}

/* Spanning tree, IS-IS's hellos, and Cisco's UDLD, PAgP, DTP and per-VLAN spanning tree. */
static inline bool mf_llc_keeps_link(const u8 *llc, u32 len)
{
	enum { STP = 0x4242, OSI = 0xfefe, SNAP = 0xaaaa, ISIS = 0x83, CISCO = 0x00000c };
	enum { PAGP = 0x104, PVST = 0x10b, UDLD = 0x111, DTP = 0x2004 };
	enum { FIRST_HELLO = 15, LAST_HELLO = 17 };
	u32 type;

	if (len < 8)
		return len >= 2 && mf_be16(llc) == STP;
	type = llc[7] & 0x1f;
	if (mf_be16(llc) == OSI)
		return llc[3] == ISIS && type >= FIRST_HELLO && type <= LAST_HELLO;
	type = mf_be16(llc + 6);
	if (mf_be16(llc) == SNAP)
		return (mf_be16(llc + 3) << 8 | llc[5]) == CISCO &&
		       (type == PAGP || type == PVST || type == UDLD || type == DTP);
	return mf_be16(llc) == STP;
}

static inline bool mf_is_vlan(u32 type)
{
	return type == ETH_P_8021Q || type == ETH_P_8021AD || type == ETH_P_QINQ1;
}

/* The length of a VLAN or HSR tag, which ends with the next type; else 0. */
static inline u32 mf_tag_len(u32 type)
{
	if (mf_is_vlan(type))
		return 4;
	return type == ETH_P_HSR ? 6 : 0;
}

/* Read the @len bytes at @data from @at on, where a payload of EtherType @type
 * starts. A type below ETH_P_802_3_MIN is a length, and means LLC.
 */
static inline struct mf_frame mf_frame_read(u32 type, const u8 *data, u32 at, u32 len)
{
	enum { PPPOE_HEADER = 6, PADI = 9, JUMBO_LLC = 0x8870 };
	struct mf_frame frame = {};

	len = min_t(u32, len, at + MF_FRAME_BYTES);
	while (mf_tag_len(type) && at + mf_tag_len(type) <= len) {
		at += mf_tag_len(type);
		type = mf_be16(data + at - ETH_TLEN);
	}

	switch (type) {
	case ETH_P_IP:
		return mf_ip_read(4, data, at, len);
	case ETH_P_IPV6:
		return mf_ip_read(6, data, at, len);
	case ETH_P_PPP_SES:
		return mf_ppp_read(data, at + PPPOE_HEADER, len);
	case ETH_P_MPLS_UC:
	case ETH_P_MPLS_MC:
		return mf_mpls_read(data, at, len);
	case ETH_P_ARP:
		frame.lane = MF_LANE_DISCOVERY;
		break;
	case ETH_P_PPP_DISC:
		/* Any host can flood the broadcast with which discovery starts. */
		frame.lane = at + 1 < len && data[at + 1] == PADI ? MF_LANE_DISCOVERY :
								    MF_LANE_LINK;
		break;
	case ETH_P_SLOW:	/* LACP, its markers, and link OAM */
	case ETH_P_PAE:		/* 802.1X, and MACsec's key agreement */
	case ETH_P_LLDP:
	case ETH_P_CFM:		/* continuity checks, and ring protection */
	case ETH_P_MRP:
	case ETH_P_PRP:		/* supervision, for HSR too */
	case ETH_P_MVRP:
	case ETH_P_FIP:
	case ETH_P_NCSI:
	case ETH_P_LOOPBACK:
		frame.lane = MF_LANE_LINK;
		break;
	default:
		if ((type < ETH_P_802_3_MIN || type == JUMBO_LLC) && at < len &&
		    mf_llc_keeps_link(data + at, len - at))
			frame.lane = MF_LANE_LINK;
	}
	return frame;
}

#endif
