/* SPDX-License-Identifier: GPL-2.0 */
/* The table of hosts, for `dual-srchost` and `dual-dsthost`. It is set-associative, and a
 * host has one entry for each tier that it uses.
 */
#ifndef MARKFLUSH_HOSTS_H
#define MARKFLUSH_HOSTS_H

#include <markflush/delay/counts.h>
#include <markflush/frames/flow.h>

#define MF_HOST_WAYS	8

/* Returns the host's index. A new host takes the first unused entry of its set, or else the
 * least busy. Bytes cannot tell which is unused, as a host has none until a packet leaves.
 */
static inline u32 mf_host_find(struct mf_group *hosts, u32 address, u32 tier)
{
	u32 id = mf_hash_add(1, address) + tier;
	u32 first = mf_hash_part(id, MF_HOST_BITS, 0), idlest = first;

	for (u32 way = 0; way < MF_HOST_WAYS && hosts[idlest].id; way++) {
		const struct mf_group *host = &hosts[first ^ way];

		if (host->id == id)
			return first ^ way;
		if (!host->id || host->bytes < hosts[idlest].bytes)
			idlest = first ^ way;
	}
	hosts[idlest] = (struct mf_group){ .id = id };
	return idlest;
}

#endif
