// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "../fatal.h"
#include "wait_histogram.h"

#define BIN_BITS	7
#define BINS		BIT(BIN_BITS)
#define OCTAVES		(65 - BIN_BITS)

/* Each doubling of the wait has bins of its own, from the first wait that needs them. */
struct waits {
	struct bin {
		u64 count, longest;
	} *octaves[OCTAVES];
};

void waits_add(struct waits **waits, u64 ns)
{
	u32 octave = ns < BINS ? 0 : 64 - __builtin_clzll(ns) - BIN_BITS;
	struct bin *bin;

	if (!*waits)
		*waits = zalloc(1, sizeof(**waits));
	if (!(*waits)->octaves[octave])
		(*waits)->octaves[octave] = zalloc(BINS, sizeof(*bin));
	bin = &(*waits)->octaves[octave][(ns >> (octave ? octave - 1 : 0)) % BINS];
	bin->count++;
	bin->longest = max_t(u64, bin->longest, ns);
}

u64 waits_at(const struct waits *waits, u64 rank)
{
	for (u32 octave = 0; waits && octave < OCTAVES; octave++) {
		const struct bin *bins = waits->octaves[octave];

		for (u32 i = 0; bins && i < BINS; rank -= bins[i++].count)
			if (bins[i].count >= rank)
				return bins[i].longest;
	}
	return 0;
}

void waits_free(struct waits *waits)
{
	for (u32 octave = 0; waits && octave < OCTAVES; octave++)
		free(waits->octaves[octave]);
	free(waits);
}
