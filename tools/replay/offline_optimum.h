/* SPDX-License-Identifier: GPL-2.0 */
/* The offline optimum in the papers' model: in each slot some packets arrive, at
 * most `limit` are kept, and one is sent. Exact, for any values.
 */
#ifndef MF_OFFLINE_OPTIMUM_H
#define MF_OFFLINE_OPTIMUM_H

#include "../deadline_schedule.h"

struct optimum;

struct haul {
	u64 packets;
	u64 value;
};

/* To be freed with free(). */
struct optimum *optimum_new(u32 limit);

/* @slot never falls from one call to the next. @value is 1 to MF_MAX_VALUE. */
void optimum_arrive(struct optimum *opt, u64 slot, u32 value);

/* In its place, if each packet must leave within some @slots, MAX_DEADLINE at most. */
void optimum_arrive_due(struct optimum *opt, u64 slot, u32 value, u32 slots);

/* The most that any schedule can deliver of the arrivals so far. */
struct haul optimum_haul(const struct optimum *opt);

#endif
