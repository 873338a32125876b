// SPDX-License-Identifier: GPL-2.0
/* How soon senders that do not react are held, and who is spared meanwhile. */
#include "fq_tests.h"

static void ignored_signals_hasten_overload(void)
{
	struct source sources[] = {
		{ .value = 2, .size = FULL_SIZE, .rate = 1.3, .stop = 3000 * MS },
		{ .value = 2, .size = FULL_SIZE, .rate = 1.3, .start = 3200 * MS },
	};

	link_play("rate 20mbit target 5ms", sources, ARRAY_SIZE(sources), 0, 5000 * MS);
	check(sources[1].sent && sources[1].longest_wait < sources[0].longest_wait * 2 / 3,
	      "a flood builds a wait of %lld ms, and after a short pause of %lld",
	      sources[0].longest_wait / MS, sources[1].longest_wait / MS);
}

/* The flood leaves CoDel's count high. The burst then takes five and a half targets to leave. */
static void only_a_very_long_wait_hastens_overload(void)
{
	struct source sources[] = {
		{ .value = 2, .size = FULL_SIZE, .rate = 1.3, .stop = 6000 * MS },
		{ .value = 2, .size = FULL_SIZE, .rate = 0.5, .burst = 490, .start = 6500 * MS },
	};

	link_play("rate 20mbit target 50ms limit 4096", sources, ARRAY_SIZE(sources), 6400 * MS,
		  6900 * MS);
	check(sources[1].sent + sources[1].lost == 490 && sources[1].lost < 60,
	      "soon after a flood, a burst loses %u of %u", sources[1].lost,
	      sources[1].lost + sources[1].sent);
}

/* In the pause, the cheap flood has spare turns. */
static s64 wait_after_a_pause(s64 pause)
{
	struct source sources[] = {
		{ .value = 8, .size = FULL_SIZE, .rate = 1, .start = 3000 * MS + pause },
		{ .value = 8, .size = FULL_SIZE, .rate = 2, .stop = 3000 * MS },
		{ .value = 2, .size = FULL_SIZE, .rate = 1 },
	};

	link_play("rate 20mbit target 5ms", sources, ARRAY_SIZE(sources), 0, 5000 * MS);
	return sources[0].longest_wait;
}

static void room_that_drops_made_earns_nothing(void)
{
	s64 brief = 0, lasting = wait_after_a_pause(500 * MS);

	/* The mean, as jitter now and then gives a later spare turn. */
	for (u32 i = 0; i < 8; i++)
		brief += wait_after_a_pause(40 * MS) / 8;
	check(brief < 15 * MS && lasting > 25 * MS,
	      "a marked flood may wait %lld ms after a brief pause, and %lld after a long one",
	      brief / MS, lasting / MS);
}

/* The floor's turns come 60 ms apart, and the flow wants too much of them to stay sparse. */
static void a_light_flow_shares_a_floor(void)
{
	struct source sources[] = {
		{ .value = 2, .size = 170, .rate = 0.035 },
		{ .value = 2, .size = FULL_SIZE, .rate = 1.4 },
		{ .value = 8, .size = FULL_SIZE, .rate = 1.4 },
	};

	link_play("rate 2mbit target 5ms", sources, ARRAY_SIZE(sources), 2000 * MS, 22000 * MS);
	check(sources[0].sent > 900 && !sources[0].lost,
	      "on a slow link, a light flow on its floor with a flood loses %u of %u",
	      sources[0].lost, sources[0].lost + sources[0].sent);
}

/* Each flow of the spray holds one packet. */
static s64 wait_of_a_spray(u32 floods)
{
	struct source sources[] = {
		{ .value = 2, .size = FULL_SIZE, .rate = 1.2, .spray = true },
		{ .value = 2, .size = FULL_SIZE, .rate = 5 },
	};

	link_play("rate 20mbit target 5ms", sources, 1 + floods, 3000 * MS, 5000 * MS);
	return sources[0].longest_wait;
}

static void small_flows_are_not_spared_for_ever(void)
{
	s64 alone = wait_of_a_spray(0), beside = wait_of_a_spray(1);

	check(alone && alone < 12 * MS && beside && beside < 60 * MS,
	      "a flood from random ports waits %lld ms, and %lld beside a larger flow", alone / MS,
	      beside / MS);
}

/* Between the clumps, each cheap packet finds the queue empty. */
static void lone_packets_have_spare_turns(void)
{
	struct source sources[] = {
		{ .value = 8, .size = FULL_SIZE, .rate = 0.3, .burst = 28 },
		{ .value = 2, .size = FULL_SIZE, .rate = 0.5 },
	};

	link_play("rate 2mbit target 5ms", sources, ARRAY_SIZE(sources), 2000 * MS, 20000 * MS);
	check(sources[0].sent > 800 && !sources[0].lost,
	      "valuable clumps beside a cheap stream lose %u of %u", sources[0].lost,
	      sources[0].lost + sources[0].sent);
}

/* A large flow's backlog says nothing about a queue that is under control. */
static void only_overload_spares(void)
{
	struct source sources[] = {
		{ .value = 2, .size = FULL_SIZE, .rate = 0.7, .ect = true },
		{ .value = 2, .size = FULL_SIZE, .rate = 8 },
	};

	link_play("rate 20mbit target 50ms limit 4096 order flow", sources, ARRAY_SIZE(sources), 0,
		  650 * MS);
	check(sources[0].marked, "beside a flood, a flow with a queue of its own gets %u signals",
	      sources[0].marked);
}

void test_overload(void)
{
	ignored_signals_hasten_overload();
	only_a_very_long_wait_hastens_overload();
	room_that_drops_made_earns_nothing();
	a_light_flow_shares_a_floor();
	small_flows_are_not_spared_for_ever();
	only_overload_spares();
	lone_packets_have_spare_turns();
}
