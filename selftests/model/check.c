// SPDX-License-Identifier: GPL-2.0
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "check.h"
#include "subject.h"

static int tests, failures;

static __printf(1, 0) void finish_line(const char *fmt, va_list args)
{
	vprintf(fmt, args);
	putchar('\n');
	fflush(stdout);
}

bool check(bool ok, const char *fmt, ...)
{
	va_list args;

	failures += !ok;
	printf("%s %d - ", ok ? "ok" : "not ok", ++tests);
	va_start(args, fmt);
	finish_line(fmt, args);
	va_end(args);
	return ok;
}

void note(const char *fmt, ...)
{
	va_list args;

	printf("# ");
	va_start(args, fmt);
	finish_line(fmt, args);
	va_end(args);
}

void bail_out(const char *fmt, ...)
{
	va_list args;

	printf("Bail out! ");
	va_start(args, fmt);
	finish_line(fmt, args);
	va_end(args);
	exit(1);
}

u32 between(u32 low, u32 high)
{
	return low + (u32)(drand48() * (high - low + 1.0));
}

bool chance(u32 percent)
{
	return between(1, 100) <= percent;
}

int main(void)
{
	long seed = strtol(getenv("MF_SEED") ?: "1", NULL, 0);

	printf("TAP version 13\n# MF_SEED=%ld\n", seed);
	srand48(seed);
	test_examples();
	test_races();
	test_ratios();
	test_rivals();
	test_budget();
	test_corners();
	subject_stop();
	printf("1..%d\n", tests);
	return failures > 0;
}
