/* SPDX-License-Identifier: GPL-2.0 */
/* A hash that tells flows, places and packets apart. */
#ifndef MF_HASH_H
#define MF_HASH_H

#include <endian.h>
#include <markflush/types.h>

#define GOLDEN_RATIO	0x9e3779b1U

/* Folds @len bytes into a hash that starts at 0, and is the same in either byte order. */
static inline u32 hash_bytes(u32 hash, const void *bytes, size_t len)
{
	for (size_t at = 0; at < len; at += sizeof(u32)) {
		u32 word = 0;

		if (len - at >= sizeof(word))
			memcpy(&word, bytes + at, sizeof(word));
		else
			memcpy(&word, bytes + at, len - at);
		hash = (hash + le32toh(word) + 1) * GOLDEN_RATIO;
		hash = (hash ^ hash >> 15) * GOLDEN_RATIO;
		hash ^= hash >> 13;
	}
	return hash;
}

#endif
