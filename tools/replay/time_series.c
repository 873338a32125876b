// SPDX-License-Identifier: GPL-2.0
#include "time_series.h"

void series_reach(struct series *series, s64 time, bool peaks)
{
	u64 *bins = series->bins;

	for (; time >> series->shift >= SERIES_BINS; series->shift++) {
		for (u32 i = 0; i < SERIES_BINS; i += 2)
			bins[i / 2] = peaks ? max_t(u64, bins[i], bins[i + 1]) :
					      bins[i] + bins[i + 1];
		memset(bins + SERIES_BINS / 2, 0, sizeof(series->bins) / 2);
	}
}

void series_count(struct series *series, s64 time)
{
	series_reach(series, time, false);
	series->bins[time >> series->shift]++;
}

void series_peak(struct series *series, s64 time, u64 level)
{
	u64 *bin;

	series_reach(series, time, true);
	bin = &series->bins[time >> series->shift];
	*bin = max_t(u64, *bin, level);
}
