// SPDX-License-Identifier: GPL-2.0
/* Parts of the headers that no traffic in a simulator reaches, called directly. */
#include <markflush/delays.h>
#include <markflush/plan.h>
#include <markflush/shadow.h>

#include "check.h"

/* Only as much of a host as the plan needs is here. */
#pragma GCC diagnostic ignored "-Wunused-function"

struct tagged {
	struct mf_node node;
	u64 tag;
};

static __always_inline u64 *mf_host_tag(struct mf_node *node)
{
	return &container_of(node, struct tagged, node)->tag;
}

static __always_inline bool mf_host_overdrawn(const struct mf_host *h)
{
	bail_out("only the plan has a host here");
}

static __always_inline u64 mf_host_cost(const struct mf_host *h, struct mf_node *node)
{
	bail_out("costs are given here");
}

static void test_delay_sum(void)
{
	struct tc_mf_queue_stats st;
	struct mf_delays delays = {};

	for (u32 i = 0; i < 5; i++)
		mf_delays_add(&delays, BIT_ULL(63) + 1);
	mf_delays_read(&delays, &st);
	check(st.delay_sum_high == 2 && st.delay_sum == BIT_ULL(63) + 5 && st.delay_samples == 5,
	      "the sum of delays carries past 64 bits");
}

static void test_idle_link(void)
{
	struct mf_shadow pfifo;
	bool ok;

	mf_shadow_restart(&pfifo, 4, 4, 100);
	mf_shadow_idle(&pfifo, 150);
	ok = pfifo.backlog == 250;
	mf_shadow_idle(&pfifo, 1000);
	check(ok && !pfifo.backlog && !pfifo.forgiven, "pfifo drains at a known link's pace");

	mf_shadow_restart(&pfifo, 4, 0, 0);
	pfifo.backlog = 7;
	mf_shadow_idle(&pfifo, U64_MAX);
	check(pfifo.forgiven == 7, "packets of no size divide nothing by zero");
}

/* Every bound says that some packet is late, and only the last one is. */
static void test_corrections(void)
{
	struct tagged packets[100];
	struct mf_slot slots[100];
	u32 corrections = 10;
	struct mf_plan plan;
	bool gave_up;

	mf_plan_init(&plan);
	for (u32 i = 0; i < 100; i++)
		mf_plan_insert(&plan, &slots[i], &packets[i].node, 1, i < 99 ? 1000 : 0, 1);
	for (u32 i = 0; i < 100; i++)
		slots[i].start_by = -1;
	gave_up = !mf_plan_first_late(&plan, 0, &corrections);
	corrections = 100;
	check(gave_up && mf_plan_first_late(&plan, 0, &corrections) == &slots[99],
	      "a search of grq's plan stops at its budget, and the next goes on");
}

void test_corners(void)
{
	test_delay_sum();
	test_idle_link();
	test_corrections();
}
