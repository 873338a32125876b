// SPDX-License-Identifier: GPL-2.0
/* What users have met, and the bounds on the work of one call. */
#include <markflush/fq/setup.h>
#include <stdlib.h>

#include "fq_tests.h"

#define ROUTER	"target 5ms order flow dual-srchost"

static void key_frame_arrives(const char *words)
{
	struct source frame = { .value = 2, .size = FULL_SIZE, .burst = 255, .rate = 0.01 };

	link_play(words, &frame, 1, 0, 1000 * MS);
	check(frame.sent >= 253 && frame.sent + frame.lost == 255,
	      "of a burst of 255 into an idle queue, %u arrive: %s", frame.sent, words);
}

/* Each host wants twice its share, with one flow or with four. */
static void hosts_share_evenly(void)
{
	enum { HOSTS = 300, SOURCES = HOSTS / 2 * 5 };
	struct source *sources = allocated(SOURCES * sizeof(*sources));
	double shares[HOSTS] = {}, least = 1, most = 0;

	for (u32 i = 0; i < SOURCES; i++)
		sources[i] = (struct source){
			.value = 2, .size = FULL_SIZE, .host = i / 5 * 2 + (i % 5 > 0),
			.rate = 2.0 / HOSTS,
		};
	link_play("rate 100mbit " ROUTER, sources, SOURCES, 2000 * MS, 8000 * MS);
	for (u32 i = 0; i < SOURCES; i++)
		shares[sources[i].host] += sources[i].share * HOSTS;
	for (u32 host = 0; host < HOSTS; host++) {
		least = min_t(double, least, shares[host]);
		most = max_t(double, most, shares[host]);
	}
	check(least > 0.95 && most < 1.05, "300 busy hosts get %.2f to %.2f of an even share",
	      least, most);
	free(sources);
}

static void light_flows_among_thousands(const char *words)
{
	enum { HEAVY = 5000, LIGHT = 50 };
	struct source *sources = allocated((HEAVY + LIGHT) * sizeof(*sources));
	u32 sent = 0, lost = 0;

	for (u32 i = 0; i < HEAVY + LIGHT; i++)
		sources[i] = (struct source){
			.value = 2, .size = i < LIGHT ? 100 : FULL_SIZE, .host = i % 100,
			.rate = i < LIGHT ? 0.000008 : 1.3 / HEAVY,
		};
	link_play(words, sources, HEAVY + LIGHT, 0, 2000 * MS);
	for (u32 i = 0; i < LIGHT; i++) {
		sent += sources[i].sent;
		lost += sources[i].lost;
	}
	check(sent > 800 && !lost, "among 5000 flows, those of 8 kbit/s lose %u of %u: %s", lost,
	      sent, words);
	free(sources);
}

static void light_flow_beside(const char *what, const char *words, struct source flood, s64 wait)
{
	struct source sources[] = { { .value = 2, .size = 170, .rate = 0.005 }, flood };

	link_play(words, sources, ARRAY_SIZE(sources), 0, 10000 * MS);
	check(sources[0].sent > 300 && !sources[0].lost && sources[0].longest_wait < wait,
	      "a light flow beside %s loses %u and waits %.1f ms at most", what, sources[0].lost,
	      (double)sources[0].longest_wait / MS);
}

static void valuable_beside_a_flood(const char *what, const char *words, struct source valuable)
{
	struct source sources[] = { valuable, { .value = 2, .size = FULL_SIZE, .rate = 1 } };

	link_play(words, sources, ARRAY_SIZE(sources), 2000 * MS, 20000 * MS);
	check(sources[0].lost < sources[0].sent / 1000 && sources[1].share > 0.4,
	      "%s beside a cheap flood lose %u of %u", what, sources[0].lost, sources[0].sent);
}

static void ignored_marks_end_in_drops(void)
{
	struct source flood = { .value = 2, .size = FULL_SIZE, .rate = 2, .ect = true };

	link_play("rate 2mbit target 5ms limit 4096", &flood, 1, 0, 5000 * MS);
	check(flood.marked && flood.longest_wait < 400 * MS,
	      "a flood that ignores marks builds a wait of %lld ms", flood.longest_wait / MS);
}

/* The call is beyond its floor. A full-size packet takes 12.1 ms, and its own 1.6. */
static void a_call_waits_for_one_packet(void)
{
	struct source sources[] = {
		{ .value = 16, .size = 200, .rate = 0.15 },
		{ .value = 2, .size = FULL_SIZE, .rate = 1 },
	};

	link_play("rate 1mbit " ROUTER, sources, ARRAY_SIZE(sources), 2000 * MS, 20000 * MS);
	check(sources[0].sent > 1000 && sources[0].longest_wait < 16 * MS,
	      "on a slow link, a call waits %.1f ms at most", (double)sources[0].longest_wait / MS);
}

static void spare_turns_leave_no_debt(void)
{
	struct source sources[] = {
		{ .value = 2, .size = FULL_SIZE, .rate = 1 },
		{ .value = 8, .size = FULL_SIZE, .rate = 1.2, .start = 5000 * MS },
	};

	link_play("rate 20mbit " ROUTER, sources, ARRAY_SIZE(sources), 5000 * MS, 7000 * MS);
	check(sources[0].share > 0.09, "a tier that had the whole link keeps %.1f%% beside a flood",
	      100 * sources[0].share);
}

/* Each packet of the @burst adds 0.6 ms to a wait that stands, as the link is full. The senders'
 * jitter moves that wait by up to 5 ms.
 */
static u32 marks_of(const char *words, bool tunnel, u32 burst, long seed)
{
	struct source sources[] = {
		{ .value = 8, .size = FULL_SIZE, .rate = 0.5, .tunnel = tunnel },
		{ .value = 2, .size = FULL_SIZE, .rate = 0.5, .tunnel = tunnel, .ect = true },
		{ .value = 8, .size = FULL_SIZE, .rate = 0.001, .tunnel = tunnel, .burst = burst },
	};

	srand48(seed);
	link_play(words, sources, ARRAY_SIZE(sources), 0, 2000 * MS);
	return sources[1].marked;
}

static void a_window_hurries_signals(void)
{
	const char *with = "rate 20mbit replay_window 32 " ROUTER, *without = "rate 20mbit " ROUTER;
	long seed = lrand48();
	u32 more = marks_of(with, true, 30, seed), fewer = marks_of(without, true, 30, seed);
	u32 when_short = marks_of(without, true, 14, seed);

	check(fewer && more > 2 * fewer &&
	      marks_of(with, false, 30, seed) == marks_of(without, false, 30, seed),
	      "with replay_window a long tunnel gets %u signals for %u, and other queues no more",
	      more, fewer);
	check(when_short && marks_of(with, true, 14, seed) == when_short,
	      "under three targets, a tunnel gets %u signals with or without it", when_short);
}

/* Neither ever has two packets queued, so both would always be sparse if that were free. */
static void even_pace_wins_nothing(void)
{
	struct source sources[11];

	for (u32 i = 0; i < ARRAY_SIZE(sources); i++)
		sources[i] = (struct source){
			.value = 2, .size = FULL_SIZE, .host = i, .rate = i ? 1 : 0.4,
		};
	link_play("rate 20mbit " ROUTER, sources, ARRAY_SIZE(sources), 2000 * MS, 6000 * MS);
	check(sources[0].share < 1.03 / 11,
	      "one host of 11 that paces its packets gets %.1f%%", 100 * sources[0].share);
}

static void count_drop(void *count, struct mf_packet *packet, enum mf_cause cause)
{
	*(u32 *)count += cause != MF_PURGED;
	free(packet);
}

static void offer(struct mf_sim *sim, u32 len, u32 value, struct mf_flow flow, s64 now)
{
	struct mf_packet *p = allocated(sizeof(*p));

	*p = (struct mf_packet){ .len = len, .value = value, .flow = flow, .ect = true };
	mf_sim_enqueue(sim, p, now);
}

/* Signals reach their top pace after about 512 intervals: one in 391 us, or in 4 slots. */
static void signals_level_off(void)
{
	u32 marks[2] = {}, drops = 0;
	struct mf_sim *sim = sim_of(MF_MARKFLUSH, "target 1ms", count_drop, &drops);

	for (u32 slot = 0; slot < 800000; slot++) {
		struct mf_packet *p;

		offer(sim, FULL_SIZE, 1, (struct mf_flow){}, slot * 100000LL);
		p = slot < 15 ? NULL : mf_sim_dequeue(sim, 0, slot * 100000LL);
		if (p && slot >= 600000)
			marks[slot >= 700000] += p->marked;
		free(p);
	}
	sim_free(sim);
	check(!drops && abs((int)marks[0] - 25000) <= 1 && abs((int)marks[1] - 25000) <= 1,
	      "signals level off when marks are ignored for a minute");
}

/* Keeps 15 packets queued for a second, and then none. Returns the time to the first mark. */
static s64 stand(struct mf_sim *sim, s64 from)
{
	s64 first = 0;

	for (s64 time = 0; time < 1000 * MS || mf_sim_len(sim, 0); time += MS / 10) {
		struct mf_packet *p;

		while (time < 1000 * MS && mf_sim_len(sim, 0) < 15)
			offer(sim, FULL_SIZE, 1, (struct mf_flow){}, from + time);
		p = mf_sim_dequeue(sim, 0, from + time);
		if (p->marked && !first)
			first = time;
		free(p);
	}
	return first;
}

static void a_pause_makes_no_new_burst(void)
{
	u32 drops = 0;
	struct mf_sim *sim = sim_of(MF_MARKFLUSH, "target 1ms", count_drop, &drops);
	s64 fresh = stand(sim, 1000 * MS), resumed = stand(sim, 2002 * MS);

	check(fresh >= 100 * MS && resumed && resumed < 50 * MS &&
	      stand(sim, 20000 * MS) >= 100 * MS,
	      "a sender is spared an interval after a long pause, and not after a short one");
	sim_free(sim);
}

/* After a stall, all of a long queue has waited too long. */
static void drops_are_bounded(void)
{
	u32 drops = 0;
	struct mf_sim *sim = sim_of(MF_MARKFLUSH, "target 5ms limit 4096", count_drop, &drops);

	for (u32 i = 0; i < 4000; i++)
		offer(sim, FULL_SIZE, 1, (struct mf_flow){}, 0);
	/* The first packet is sparse. */
	free(mf_sim_dequeue(sim, 0, 0));
	free(mf_sim_dequeue(sim, 0, 1000 * MS));
	check(drops == MF_SMALL_BUDGET, "one dequeue drops a bounded number of packets");
	sim_free(sim);
}

/* Small dear packets have their turns, which send the many cheap flows ahead of them. */
static void flows_run_out(void)
{
	u32 drops = 0, sent = 0, serial = 0;
	struct mf_sim *sim = sim_of(MF_PGREEDY, "target 100s interval 1000s limit 16 floor 0",
				    count_drop, &drops);
	bool ok = true, ran_out = false;

	for (u32 slot = 0; slot < 2000; slot++) {
		while (mf_sim_len(sim, 0) < 16) {
			bool dear = serial % 8 == 0;

			offer(sim, dear ? FULL_SIZE : 64, dear ? 16 : 1,
			      (struct mf_flow){ .hash = dear ? 0 : serial }, serial);
			serial++;
			ran_out |= mf_table_is_full(&mf_sim_fq(sim)->flows);
			ok &= fq_is_sound(mf_sim_fq(sim));
		}
		for (u32 i = below(8); i; i--) {
			struct mf_packet *p = mf_sim_dequeue(sim, 0, serial);

			ok &= p->arrival == sent++;
			free(p);
		}
	}
	check(ok && ran_out && !drops, "when the flows run out, nothing is lost or reordered");
	sim_free(sim);
}

/* The backlog is too long to move in one step, so packets come and go meanwhile. */
static void change_keeps_the_backlog(enum mf_kind kind, const char *from, const char *to)
{
	u32 drops = 0, serial = 0, sent = 0;
	struct mf_sim *sim = sim_of(kind, from, count_drop, &drops);
	s64 newest[7] = {};
	bool ok = true;

	for (u32 slot = 0; slot < 3000 || mf_sim_len(sim, 0); slot++) {
		struct mf_packet *p;

		if (slot < 3000 && ++serial)
			offer(sim, 100, 1 + below(2), (struct mf_flow){ .hash = below(7) }, serial);
		if (slot == 1500)
			sim_change(sim, kind, to);
		p = slot >= 1500 ? mf_sim_dequeue(sim, 0, serial) : NULL;
		if (p) {
			ok &= p->arrival > newest[p->flow.hash];
			newest[p->flow.hash] = p->arrival;
			sent++;
		}
		free(p);
	}
	check(ok && sent == serial, "%s loses and reorders nothing from \"%s\" to \"%s\"",
	      mf_kind_name(kind), from, to);
	sim_free(sim);
}

static void fragments_follow_their_first(void)
{
	struct mf_flow first = { .hash = 1, .datagram = 1 }, later = { .datagram = 1, .later = 1 };
	struct mf_fragments fragments = {};
	bool ok = true;

	mf_fragments_match(&fragments, &first);
	for (u32 other = 2; other <= MF_FRAGMENTS + 1; other++) {
		struct mf_flow flow = later;

		mf_fragments_match(&fragments, &flow);
		ok &= flow.hash == 1;
		mf_fragments_match(&fragments, &(struct mf_flow){ .hash = 2, .datagram = other });
	}
	mf_fragments_match(&fragments, &later);
	check(ok && !later.hash, "a fragment finds its first behind 15 others, and no stranger");
}

void test_cases(void)
{
	struct source flood = { .value = 2, .size = FULL_SIZE, .rate = 5 }, spray = flood;
	static const char *const changes[][2] = {
		{ "limit 4000", "target 100s interval 1000s order flow dual-srchost" },
		{ "limit 4000 target 100s interval 1000s order flow", "order strict target none" },
		{ "limit 4000 target 100s interval 1000s order flow", "order strict" },
		{ "limit 4000 target 100s interval 1000s", "order flow dual-dsthost" },
		{ "limit 2000 target 100s interval 1000s order flow", "limit 2001" },
	};

	key_frame_arrives("rate 19mbit target 5ms");
	key_frame_arrives("rate 19mbit " ROUTER);
	hosts_share_evenly();
	light_flows_among_thousands("rate 1gbit target 5ms");
	light_flows_among_thousands("rate 1gbit " ROUTER);
	even_pace_wins_nothing();

	spray.spray = true;
	light_flow_beside("a flood", "rate 10mbit " ROUTER, flood, 3 * MS);
	light_flow_beside("a flood from random ports", "rate 10mbit " ROUTER, spray, 15 * MS);
	flood.host = 1;
	flood.rate = 1.1;
	light_flow_beside("another host's flood, with ingress", "rate 10mbit ingress " ROUTER,
			  flood, 5 * MS);

	valuable_beside_a_flood("small packets that fill a shared queue",
				"rate 2mbit target 1s interval 10s",
				(struct source){ .value = 8, .size = 64, .rate = 0.4 });
	valuable_beside_a_flood("clumps on a slow link", "rate 2mbit target 5ms",
				(struct source){
					.value = 8, .size = FULL_SIZE, .rate = 0.4, .burst = 28,
				});
	a_call_waits_for_one_packet();
	spare_turns_leave_no_debt();
	a_window_hurries_signals();
	ignored_marks_end_in_drops();
	signals_level_off();
	a_pause_makes_no_new_burst();
	drops_are_bounded();
	flows_run_out();
	fragments_follow_their_first();
	for (size_t i = 0; i < 2 * ARRAY_SIZE(changes); i++)
		change_keeps_the_backlog(i % 2 ? MF_PGREEDY : MF_MARKFLUSH, changes[i / 2][0],
					 changes[i / 2][1]);
}
