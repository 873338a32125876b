/* SPDX-License-Identifier: GPL-2.0 */
/* Quantities rounded for people to read. */
#ifndef MF_HUMAN_UNITS_H
#define MF_HUMAN_UNITS_H

#include "units.h"

struct mf_text human_time(double ns);
struct mf_text human_rate(double bits_per_second);

/* Never rounds to 0% or 100% what is not exactly that. */
struct mf_text human_share(double part, double whole);

/* @part / @whole, or 0 of nothing. */
static inline double fraction(double part, double whole)
{
	return whole > 0 ? part / whole : 0;
}

#endif
