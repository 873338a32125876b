/* SPDX-License-Identifier: GPL-2.0 */
/* Counts over time in a fixed number of bins, which widen as time goes on. */
#ifndef MF_TIME_SERIES_H
#define MF_TIME_SERIES_H

#include <markflush/types.h>

#define SERIES_BINS	200

/* All zeroes is an empty series. */
struct series {
	u32 shift;	/* a bin is 2^shift ns wide */
	u64 bins[SERIES_BINS];
};

/* A series is used for sums or for peaks, not for both. */
void series_count(struct series *series, s64 time);
void series_peak(struct series *series, s64 time, u64 level);

/* Widens the bins to those that a series reaching @time has. */
void series_reach(struct series *series, s64 time, bool peaks);

#endif
