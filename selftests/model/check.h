/* SPDX-License-Identifier: GPL-2.0 */
/* TAP output and seeded randomness for the policy tests. */
#ifndef MF_CHECK_H
#define MF_CHECK_H

#include <markflush/types.h>

/* One test's verdict, which is also returned. */
__printf(2, 3) bool check(bool ok, const char *fmt, ...);
__printf(1, 2) void note(const char *fmt, ...);
__printf(1, 2) __noreturn void bail_out(const char *fmt, ...);

/* From @low to @high inclusive. MF_SEED in the environment picks the sequence. */
u32 between(u32 low, u32 high);
bool chance(u32 percent);

void test_examples(void);
void test_races(void);
void test_ratios(void);
void test_rivals(void);
void test_budget(void);
void test_corners(void);

#endif
