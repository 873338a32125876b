/* SPDX-License-Identifier: GPL-2.0 */
/* The offline optimum in the papers' model: in each slot some packets arrive, at
 * most `limit` are kept, and one is sent. Exact, for any values.
 */
#ifndef MF_OFFLINE_OPTIMUM_H
#define MF_OFFLINE_OPTIMUM_H

#include <markflush/types.h>

struct optimum;

struct haul {
	u64 packets;
	u64 value;
};

struct optimum *optimum_new(u32 limit);
void optimum_free(struct optimum *opt);

/* @slot never falls from one call to the next. @value is 1 to MF_MAX_VALUE. */
void optimum_arrive(struct optimum *opt, u64 slot, u32 value);

/* The most that any schedule can deliver of the arrivals so far. */
struct haul optimum_haul(const struct optimum *opt);

#endif
