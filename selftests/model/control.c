// SPDX-License-Identifier: GPL-2.0
/* The tests of delay control. MF_SEED in the environment picks their traffic. */
#include <err.h>
#include <markflush/delay/hosts.h>
#include <stdio.h>
#include <stdlib.h>

#include "control_model.h"
#include "words.h"

#define SLOT	1000000

static int tests, failures;

u32 below(u32 bound)
{
	return (u32)(drand48() * bound);
}

/* The packets lost for any cause, and those flushed, by value. */
static u32 lost[9], flushed[9];

static void dropped(void *user, struct mf_packet *packet, enum mf_cause cause)
{
	lost[packet->value]++;
	flushed[packet->value] += cause == MF_FLUSHED;
	free(packet);
}

struct mf_sim *sim_of(enum mf_kind kind, const char *words, mf_drop_fn *drop, void *user)
{
	struct mf_sim *sim = mf_sim_new(kind, 1, drop, user);
	struct mf_request req;
	struct mf_error error;

	if (!sim || !mf_line_parse(kind, words, &req, &error) || mf_sim_change(sim, &req))
		errx(1, "cannot set up %s", words);
	return sim;
}

/* One packet leaves in each slot, and @percent as many come: the @values in turn. */
static void play(struct mf_sim *sim, s64 *now, u32 slots, u32 percent, const char *values)
{
	for (u32 slot = 0, came = 0; slot < slots; slot++, *now += SLOT) {
		for (; came < (slot + 1) * percent / 100; came++) {
			struct mf_packet *p = calloc(1, sizeof(*p));

			if (!p)
				errx(1, "out of memory");
			p->len = RULE_MTU;
			p->value = values[came % strlen(values)] - '0';
			mf_sim_enqueue(sim, p, *now);
		}
		free(mf_sim_dequeue(sim, 0, *now));
	}
}

/* Value 1 stays under its floor. Value 2 makes a burst, and later a flood. */
static bool drops_early_only_in_overload(enum mf_kind kind)
{
	struct mf_sim *sim = sim_of(kind, kind == MF_MARKFLUSH ? "target 5ms eager cutoff 8" :
								 "target 5ms eager", dropped, NULL);
	s64 now = 0;
	bool ok;

	memset(flushed, 0, sizeof(flushed));
	play(sim, &now, 20, 200, "28");
	play(sim, &now, 500, 50, "28");
	ok = !flushed[2];
	play(sim, &now, 3000, 200, "1228228228228228228228228228228228228228");
	ok &= flushed[2] && !flushed[1];
	mf_sim_reset(sim);
	mf_sim_free(sim);
	return ok;
}

/* Three tiers share the link, and then a burst overflows the queue. With @words, 2 and 4
 * are of one class.
 */
static bool overflow_costs_the_cheapest(const char *words)
{
	struct mf_sim *sim = sim_of(MF_MARKFLUSH, words, dropped, NULL);
	s64 now = 0;
	bool ok;

	memset(lost, 0, sizeof(lost));
	play(sim, &now, 400, 100, "4282");
	play(sim, &now, 1, 25600, "4282");
	play(sim, &now, 1, 2000, "48");
	ok = lost[2] && !lost[4] && !lost[8];
	mf_sim_reset(sim);
	mf_sim_free(sim);
	return ok;
}

/* Value 8 has had the link to itself, and keeps its pace when value 2 begins to flood. */
static bool new_flood_pays(enum mf_kind kind)
{
	struct mf_sim *sim = sim_of(kind, "target 5ms floor 25% limit 1000", dropped, NULL);
	s64 now = 0;
	bool ok;

	memset(lost, 0, sizeof(lost));
	play(sim, &now, 2000, 60, "8");
	play(sim, &now, 2000, 120, "82");
	/* Of its 2400 packets, 1 in 200 may take a signal while the shares turn. */
	ok = lost[2] && lost[8] <= 12;
	mf_sim_reset(sim);
	mf_sim_free(sim);
	return ok;
}

/* CoDel's count reaches its end after about 512 intervals. Signals then come no faster. */
static bool signals_level_off(void)
{
	struct mf_sim *sim = sim_of(MF_MARKFLUSH, "target 1ms", dropped, NULL);
	static struct mf_packet packets[16];
	u32 marks[2] = {};

	for (u32 slot = 0; slot < 800000; slot++) {
		struct mf_packet *p = &packets[slot % ARRAY_SIZE(packets)];

		*p = (struct mf_packet){ .len = RULE_MTU, .value = 1, .ect = true };
		mf_sim_enqueue(sim, p, slot * 100000LL);
		p = slot < 15 ? NULL : mf_sim_dequeue(sim, 0, slot * 100000LL);
		if (p && slot >= 600000)
			marks[slot >= 700000] += p->marked;
	}
	mf_sim_free(sim);
	/* 256 for each of 100 intervals. */
	return abs((int)marks[0] - 25600) <= 1 && abs((int)marks[1] - 25600) <= 1;
}

/* After a stall, all of a long queue is past its allowance. */
static bool drops_are_bounded(void)
{
	struct mf_sim *sim = sim_of(MF_MARKFLUSH, "target 5ms limit 4096", dropped, NULL);
	s64 now = 0;
	u32 before;
	bool ok;

	play(sim, &now, 1, 100000, "1");
	before = mf_sim_len(sim, 0);
	free(mf_sim_dequeue(sim, 0, now + 1000LL * SLOT));
	ok = before - mf_sim_len(sim, 0) == MF_SMALL_BUDGET + 1;
	mf_sim_reset(sim);
	mf_sim_free(sim);
	return ok;
}

/* None has sent a byte yet, and some share a set. */
static bool new_hosts_keep_their_entries(void)
{
	struct mf_group hosts[1 << MF_HOST_BITS] = {};
	bool taken[ARRAY_SIZE(hosts)] = {}, ok = true;

	for (u32 address = 0; address < ARRAY_SIZE(hosts) / 4; address++) {
		u32 entry = mf_host_find(hosts, address, 0);

		ok &= !taken[entry];
		taken[entry] = true;
	}
	return ok;
}

static void report(bool ok, const char *kind, const char *title)
{
	printf("%s %d - %s%s\n", ok ? "ok" : "not ok", ++tests, kind, title);
	failures += !ok;
}

int main(void)
{
	long seed = strtol(getenv("MF_SEED") ?: "1", NULL, 0);

	printf("TAP version 13\n# MF_SEED=%ld\n", seed);
	srand48(seed);
	report(follows_the_rule(false), "", "delay control follows its rule");
	report(follows_the_rule(true), "", "so it does with extreme options and sizes");
	report(signals_level_off(), "", "signals level off when marks are ignored for a minute");
	report(drops_are_bounded(), "", "one dequeue drops a bounded number of packets");
	report(new_hosts_keep_their_entries(), "", "new hosts keep their entries");
	report(overflow_costs_the_cheapest("target 5ms limit 256 cutoff 8"), "",
	       "a full queue drops the cheapest tier of the cheap class");
	report(overflow_costs_the_cheapest("target 5ms limit 256 cutoff 2"), "",
	       "and of the expensive class, if no packet is cheap");
	for (enum mf_kind kind = MF_MARKFLUSH; kind <= MF_PGREEDY; kind++) {
		report(keeps_flows_in_order(kind), mf_kind_name(kind), " reorders no flow");
		report(new_flood_pays(kind), mf_kind_name(kind),
		       " charges a new cheap flood, and not what was there before");
		report(drops_early_only_in_overload(kind), mf_kind_name(kind),
		       " drops early only in overload, and not below a floor");
	}
	printf("1..%d\n", tests);
	return failures > 0;
}
