// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>

#include "human_units.h"

/* About three digits, in the largest of @units that leaves a whole part. */
static struct mf_text in_units(double value, const char *const units[4])
{
	struct mf_text text;
	int unit = 0, decimals;

	for (; unit < 3 && value >= 999.5; unit++)
		value /= 1000;
	decimals = !unit || value >= 99.95 ? 0 : 1 + (value < 9.995);
	snprintf(text.s, sizeof(text.s), "%.*f %s", decimals, value, units[unit]);
	return text;
}

struct mf_text human_time(double ns)
{
	static const char *const units[] = { "ns", "us", "ms", "s" };

	return ns > 0 ? in_units(ns, units) : (struct mf_text){ "0" };
}

struct mf_text human_rate(double bits_per_second)
{
	static const char *const units[] = { "bit/s", "kbit/s", "Mbit/s", "Gbit/s" };

	return in_units(bits_per_second, units);
}

struct mf_text human_share(double part, double whole)
{
	double percent = 100 * fraction(part, whole);
	struct mf_text text;

	if (percent > 0 && percent < 0.05)
		return (struct mf_text){ "<0.1%" };
	if (percent >= 99.95 && part < whole)
		return (struct mf_text){ ">99.9%" };
	snprintf(text.s, sizeof(text.s), "%.*f%%", percent > 0 && part != whole, percent);
	return text;
}
