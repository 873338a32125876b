// SPDX-License-Identifier: GPL-2.0
#include "offline.h"

/* The length of a queue of @len, from job i - 1 to job @i. */
static u32 drained(const struct trace *t, u32 i, u32 len)
{
	return i ? len - min_t(u32, len, t->jobs[i].slot - t->jobs[i - 1].slot) : 0;
}

static bool fits(const struct trace *t, const bool *chosen, u32 limit)
{
	for (u32 i = 0, len = 0; i < t->count; i++) {
		len = drained(t, i, len) + chosen[i];
		if (len > limit)
			return false;
	}
	return true;
}

double best_in_order(const struct trace *t, u32 limit)
{
	bool chosen[TRACE_SIZE] = {}, tried[TRACE_SIZE] = {};
	double total = 0;

	for (u32 round = 0; round < t->count; round++) {
		u32 best = t->count;

		for (u32 i = 0; i < t->count; i++)
			if (!tried[i] &&
			    (best == t->count || t->jobs[i].worth > t->jobs[best].worth))
				best = i;
		tried[best] = true;
		chosen[best] = true;
		chosen[best] = fits(t, chosen, limit);
		total += chosen[best] ? t->jobs[best].worth : 0;
	}
	return total;
}

/* If any order sends all of @set in time, earliest deadline first does. */
static bool in_time(const struct trace *t, u32 set)
{
	for (u32 slot = 0; set; slot++) {
		u32 next = t->count;

		for (u32 i = 0; i < t->count && t->jobs[i].slot <= slot; i++)
			if (set & BIT(i) &&
			    (next == t->count || t->jobs[i].deadline < t->jobs[next].deadline))
				next = i;
		if (next < t->count && t->jobs[next].deadline < slot)
			return false;
		set &= ~BIT(next);
	}
	return true;
}

double best_with_deadlines(const struct trace *t, u32 limit)
{
	double best = 0;

	for (u32 set = 0; set < BIT(t->count); set++) {
		bool chosen[32];
		double total = 0;

		for (u32 i = 0; i < t->count; i++) {
			chosen[i] = set & BIT(i);
			total += chosen[i] ? t->jobs[i].worth : 0;
		}
		if (total > best && fits(t, chosen, limit) && in_time(t, set))
			best = total;
	}
	return best;
}

double tail_drop(const struct trace *t, u32 limit)
{
	double total = 0;

	for (u32 i = 0, len = 0; i < t->count; i++) {
		len = drained(t, i, len);
		if (len < limit) {
			len++;
			total += t->jobs[i].worth;
		}
	}
	return total;
}
