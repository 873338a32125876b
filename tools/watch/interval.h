/* SPDX-License-Identifier: GPL-2.0 */
/* What each qdisc did between two snapshots, and the ways to show it. */
#ifndef MF_INTERVAL_H
#define MF_INTERVAL_H

#include <stdio.h>

#include "../print/human_units.h"
#include "../stats/netlink_snapshot.h"

struct activity {
	const struct sample *total;
	struct sample recent;	/* the same, but its counters cover only the interval */
};

struct interval {
	double seconds;
	u32 count;
	struct activity *qdiscs;	/* those that dropped most come first */
};

/* The result points into @now. */
void interval_between(struct interval *interval, const struct snapshot *before,
		      const struct snapshot *now);
void interval_free(struct interval *interval);

static inline double per_second(const struct interval *interval, u64 count)
{
	return fraction((double)count, interval->seconds);
}

/* All that there is to say of each qdisc. */
void print_details(FILE *out, const struct interval *interval);

/* A line for each of the first @most. */
void print_overview(FILE *out, const struct interval *interval, u32 most);

#endif
