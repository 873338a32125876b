/* SPDX-License-Identifier: GPL-2.0 */
/* A capture on several interfaces shows a packet at each that it passes: port, bridge,
 * VLAN, PPP, coming and going. This tells the first sight of it from the others.
 */
#ifndef MF_PACKET_COPIES_H
#define MF_PACKET_COPIES_H

#include "frame_payload.h"

struct sighting {
	s64 time;
	struct frame ip;	/* from the IP header on, and as long as that says */
	struct place place;
	bool needs_proof;	/* packets that merely look alike are not the same */
};

struct copy_table;

/* To be freed with free(). */
struct copy_table *copy_table_new(void);
bool is_copy(struct copy_table *table, const struct sighting *s);

/* The parts of an IP header that differ by version. */
struct ip_parts {
	u32 protocol, header;
	u32 addresses, address_len;
	bool first_fragment;
};

static inline struct ip_parts ip_parts_of(struct frame ip)
{
	if (frame_u8(ip, 0) >> 4 == 6)
		return (struct ip_parts){ frame_u8(ip, 6), 40, 8, 16, true };
	return (struct ip_parts){
		frame_u8(ip, 9), (frame_u8(ip, 0) & 0xf) * 4, 12, 4, !(frame_be16(ip, 6) & 0x1fff),
	};
}

#endif
