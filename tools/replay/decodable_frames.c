// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "decodable_frames.h"

struct viewing viewing_of(const struct picture *pictures, u32 count, const u32 *arrived)
{
	bool *good = zalloc(count, sizeof(*good));
	struct viewing viewing = {};

	for (u32 i = 0; i < count; i++) {
		const struct picture *p = &pictures[i];

		good[i] = arrived[i] == p->packets;
		viewing.whole += good[i];
		for (size_t n = 0; n < ARRAY_SIZE(p->needs); n++)
			good[i] &= p->needs[n] == NO_PICTURE || good[p->needs[n]];
		viewing.decodable += good[i];
	}
	free(good);
	return viewing;
}
