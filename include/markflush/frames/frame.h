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

/* The link's own messages start with a hop limit of 255, which a remote sender
 * cannot fake. Only BFD's echo passes a router, and comes back with this.
 */
#define MF_ONE_HOP	254

/* Each has its own part of the control queue, so a flood of one harms no other. */
enum mf_control_class {
	MF_DATA,
	MF_CONTROL_LINK,	/* keeps the link itself up */
	MF_CONTROL_HELLO,	/* BFD and VRRP */
	MF_CONTROL_ECHO,	/* BFD's echo coming back, which any host one hop away can fake */
	MF_CONTROL_DISCOVERY,	/* ARP, neighbour discovery and PPPoE's PADI */
	MF_CONTROL_CLASSES
};

struct mf_frame {
	u8 control;	/* enum mf_control_class */
	u8 version;	/* of IP; 0: there is none, and the fields below are 0 */
	u8 dsfield;	/* the DSCP, above the two ECN bits */
	bool labelled;	/* MPLS does not say what it carries, so IP is a guess */
	u32 offset;	/* of the IP header */
};

static inline u32 mf_be16(const u8 *bytes)
{
	return bytes[0] << 8 | bytes[1];
}

/* For what starts at @data, behind an IP header. */
static inline enum mf_control_class mf_ip_class(u32 version, u32 hop_limit, u32 protocol,
						const u8 *data, u32 len)
{
	enum { UDP = 17, ICMP6 = 58, VRRP = 112, BFD = 3784, BFD_ECHO = 3785, BFD_ON_LAG = 6784 };
	enum { ROUTER_SOLICITATION = 133, REDIRECT = 137 };
	u32 port;

	if (hop_limit < MF_ONE_HOP || len < 4)
		return MF_DATA;
	port = protocol == UDP ? mf_be16(data + 2) : 0;
	if (hop_limit == MF_ONE_HOP)
		return port == BFD_ECHO ? MF_CONTROL_ECHO : MF_DATA;
	if (version == 6 && protocol == ICMP6 && *data >= ROUTER_SOLICITATION && *data <= REDIRECT)
		return MF_CONTROL_DISCOVERY;
	if (protocol == VRRP || port == BFD || port == BFD_ECHO || port == BFD_ON_LAG)
		return MF_CONTROL_HELLO;
	return MF_DATA;
}

static inline u32 mf_ip_header_len(u32 version)
{
	return version == 4 ? 20 : 40;
}

/* A capture may have kept only the start of the header, which is enough. */
static inline struct mf_frame mf_ip_read(u32 version, const u8 *data, u32 at, u32 len)
{
	struct mf_frame frame = { .version = version, .offset = at };
	u32 header = mf_ip_header_len(version), hop_limit, protocol;
	const u8 *ip = data + at;

	if (len < at + 2)
		return (struct mf_frame){};
	frame.dsfield = version == 4 ? ip[1] : mf_be16(ip) >> 4;
	if (len < at + header)
		return frame;

	if (version == 4) {
		/* Only a first fragment has ports. */
		hop_limit = mf_be16(ip + 6) & 0x1fff ? 0 : ip[8];
		protocol = ip[9];
		header = (ip[0] & 0xf) * 4;
	} else {
		hop_limit = ip[7];
		protocol = ip[6];
	}
	if (len > at + header)
		frame.control = mf_ip_class(version, hop_limit, protocol, ip + header,
					    len - at - header);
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
	frame.control = MF_DATA;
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
	return (struct mf_frame){ .control = protocol >= CONTROL ? MF_CONTROL_LINK : MF_DATA };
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
	/* Version 0 of HSR tags its data with PRP's type. */
	return type == ETH_P_HSR || type == ETH_P_PRP ? 6 : 0;
}

/* Only their destination tells HSR's and PRP's supervision frames from data. */
static inline bool mf_is_supervision(const u8 *dest)
{
	return mf_be16(dest) == 0x0115 && mf_be16(dest + 2) == 0x4e00 && dest[4] == 1;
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
		frame.control = MF_CONTROL_DISCOVERY;
		break;
	case ETH_P_PPP_DISC:
		/* Any host can flood the broadcast with which discovery starts. */
		frame.control = at + 1 < len && data[at + 1] == PADI ? MF_CONTROL_DISCOVERY :
								       MF_CONTROL_LINK;
		break;
	case ETH_P_SLOW:	/* LACP, its markers, and link OAM */
	case ETH_P_PAE:		/* 802.1X, and MACsec's key agreement */
	case ETH_P_LLDP:
	case ETH_P_CFM:		/* continuity checks, and ring protection */
	case ETH_P_MRP:
	case ETH_P_MVRP:
	case ETH_P_FIP:
	case ETH_P_NCSI:
	case ETH_P_LOOPBACK:
		frame.control = MF_CONTROL_LINK;
		break;
	default:
		if ((type < ETH_P_802_3_MIN || type == JUMBO_LLC) && at < len &&
		    mf_llc_keeps_link(data + at, len - at))
			frame.control = MF_CONTROL_LINK;
	}
	return frame;
}

#endif
