// SPDX-License-Identifier: GPL-2.0
/*
 * The controller against its model, step by step, on seeded traffic. MF_SEED
 * in the environment picks it.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "control_model.h"

#define HOUR		(3600 * NSEC_PER_SEC)
#define SOURCES		6
#define PHASES		8
#define MAX_BACKLOG	(U32_MAX / 4 * 3)

/* What may happen between two phases of traffic, or to all of a run. */
enum hazard {
	GAPS = 1,
	STALLS = 2,
	CHANGES = 4,
	EXTREMES = 8,
};

struct source {
	u32 tier, flow, len;
	bool spray;
};

struct router {
	struct mf_control control;
	struct rule rule;
	enum mf_kind kind;
	u32 cutoff;
	u64 now;
	struct source sources[SOURCES];
};

static struct {
	u64 arrivals, refusals, signals, ties;
} seen;

static u32 below(u32 bound)
{
	return (u32)(drand48() * bound);
}

/* Every order of magnitude is as likely, and the two ends more so. */
static double spread(double low, double high)
{
	return fmin(fmax(low * pow(high / low, 1.2 * drand48() - 0.1), low), high);
}

static struct rule_settings ordinary_settings(void)
{
	return (struct rule_settings){
		.target = (u64)spread(1e6, 20e6), .interval = (u64)spread(30e6, 300e6),
		.rate = below(2) ? (u64)spread(1e5, 1e8) : 0,
		.floor = below(26) * MF_ONE, .mtu = 1514,
	};
}

static struct rule_settings extreme_settings(void)
{
	u64 target = (u64)spread(MF_MIN_TIME, MF_MAX_TIME - 1);
	double longest = fmin(1e3 * (double)target, MF_MAX_TIME);

	return (struct rule_settings){
		.target = target,
		.interval = (u64)spread((double)target + 1, longest),
		.rate = below(2) ? (u64)spread(1, MF_MAX_RATE) : 0,
		.floor = (u64)spread(1, 50.0 * MF_ONE + 1) - 1, .mtu = (u32)spread(68, 1 << 20),
	};
}

static void configure(struct router *x, struct rule_settings s)
{
	const struct mf_link link = { .mtu = s.mtu };
	const u64 opt[TCA_MF_MAX + 1] = {
		[TCA_MF_TARGET] = s.target, [TCA_MF_INTERVAL] = s.interval,
		[TCA_MF_RATE] = s.rate, [TCA_MF_FLOOR] = s.floor,
	};

	mf_control_configure(&x->control, opt, &link, x->now);
	rule_configure(&x->rule, &s, x->now);
}

static void arrive(struct router *x, const struct source *s)
{
	struct mf_controlled p = { x->now, s->len, s->tier, s->spray ? lrand48() : s->flow };
	struct mf_control *c = &x->control;
	bool refused;

	/* The policy makes room, anywhere in the queue. */
	while (x->rule.len == RULE_QUEUE || c->backlog > MAX_BACKLOG) {
		struct mf_controlled victim = rule_remove(&x->rule, below(x->rule.len));

		mf_control_release(c, victim.tier, victim.len);
	}
	refused = mf_control_refuses(c, &p);
	if (!refused)
		mf_control_hold(c, p.tier, p.len);
	rule_arrive(&x->rule, &p, refused);
	seen.arrivals++;
	seen.refusals += refused;
}

static void depart(struct router *x, bool ecn)
{
	struct mf_control *c = &x->control;

	while (x->rule.len) {
		struct mf_controlled p = rule_remove(&x->rule, 0);
		bool signal;

		mf_control_release(c, p.tier, p.len);
		signal = mf_control_watch(c, &p, x->now);
		rule_watch(&x->rule, &p, x->now, signal);
		if (signal) {
			mf_codel_advance(c, x->now);
			rule_signal(&x->rule, x->now);
			seen.signals++;
		}
		if (signal && !ecn)
			continue;
		mf_control_sent(c, &p);
		rule_sent(&x->rule, &p);
		return;
	}
}

/* The model is not changed by this, so neither may the controller be. */
static void read_statistics(struct router *x)
{
	struct tc_mf_target_stats stats;

	mf_control_read(&x->control, x->kind, x->cutoff, x->now, &stats);
	rule_read(&x->rule, x->kind, x->cutoff, x->now, &stats);
}

static void new_source(struct router *x, struct source *s, u32 hazards)
{
	u32 largest = hazards & EXTREMES ? (u32)spread(64, 1 << 29) : 1514;

	*s = (struct source){
		.tier = mf_tier_of(x->kind, (u32)spread(1, MF_MAX_VALUE), x->cutoff),
		.flow = mrand48(), .len = below(2) ? largest : 1 + below(largest),
		.spray = !below(8),
	};
}

/* In each slot a burst may come, and one packet leaves unless the link stalls. */
static void play_phase(struct router *x, bool stalled)
{
	double slot = (double)x->rule.interval / spread(8, 300), load = spread(0.4, 5);
	u32 burst = below(3) ? 6 : 40, sources = 1 + below(SOURCES);
	bool ecn = below(2);

	for (u32 slots = 1 + below(stalled ? 400 : 2000); slots && !x->rule.fault; slots--) {
		x->now += (u64)(slot * 2 * drand48());
		if (drand48() < load / burst)
			for (u32 i = 0; i < burst; i++)
				arrive(x, &x->sources[below(1 + below(sources))]);
		if (!stalled)
			depart(x, ecn);
		if (!below(50))
			read_statistics(x);
	}
}

static void pause_for(struct router *x, double ns)
{
	x->now += (u64)ns;
	read_statistics(x);
}

static void disturb(struct router *x, u32 hazards)
{
	if (hazards & STALLS && below(2)) {
		play_phase(x, true);
		pause_for(x, spread(1, 3.0 * HOUR));
	}
	if (hazards & GAPS && below(2)) {
		while (x->rule.len)
			depart(x, false);
		pause_for(x, spread((double)x->rule.interval, 1000.0 * HOUR));
	}
	if (hazards & CHANGES && below(2))
		configure(x, hazards & EXTREMES ? extreme_settings() : ordinary_settings());
	if (hazards & CHANGES && !below(16)) {
		mf_control_reset(&x->control);
		rule_reset(&x->rule);
	}
}

static void start(struct router *x, struct rule_settings settings)
{
	*x = (struct router){
		.rule.subject = &x->control, .kind = below(2) ? MF_MARKFLUSH : MF_PGREEDY,
		.cutoff = 2 + below(300), .now = (u64)spread(1, 1e18),
	};
	configure(x, settings);
}

static void random_run(struct router *x, u32 hazards)
{
	start(x, hazards & EXTREMES ? extreme_settings() : ordinary_settings());
	for (int i = 0; i < SOURCES; i++)
		new_source(x, &x->sources[i], hazards);
	for (int phase = 0; phase < PHASES; phase++) {
		play_phase(x, false);
		disturb(x, hazards);
		new_source(x, &x->sources[below(SOURCES)], hazards);
	}
}

/* CoDel's count reaches its end after about 512 intervals. */
static void endless_flood(struct router *x, u32 hazards)
{
	const struct source flood = { .len = 1514 };

	start(x, (struct rule_settings){ .target = 5000000, .interval = 100000000, .mtu = 1514 });
	for (int slot = 0; slot < 180000 && !x->rule.fault; slot++) {
		x->now += 300000;
		arrive(x, &flood);
		if (slot % 8 == 0)
			arrive(x, &flood);
		depart(x, true);
	}
	require(&x->rule, x->rule.count == 65535, "the flood was too short");
}

/* One packet leaves in each ms. @each arrive, from the two sources in turn. */
static void play_steadily(struct router *x, u32 ms, u32 each, const struct source *a,
			  const struct source *b)
{
	for (u32 slot = 0; slot < ms; slot++) {
		x->now += 1000000;
		for (u32 i = 0; i < each; i++)
			arrive(x, (slot + i) % 2 ? a : b);
		depart(x, true);
	}
}

/* From half of the link, a tier's count takes 0.8 s to fade to the floor. */
static void cheap_flow_stops(struct router *x, u32 hazards)
{
	const struct source cheap = { .len = 1514 }, dear = { .tier = 1, .len = 1514 };
	const struct mf_control *c = &x->control;

	start(x, (struct rule_settings){
		.target = 5000000, .interval = 100000000, .floor = 10 * MF_ONE, .mtu = 1514 });
	x->kind = MF_MARKFLUSH;
	play_steadily(x, 10, 2, &cheap, &dear);
	play_steadily(x, 2000, 1, &cheap, &dear);
	require(&x->rule, c->payer == 0, "the cheap tier does not pay while it sends");
	play_steadily(x, 20, 2, &dear, &dear);
	play_steadily(x, 480, 1, &dear, &dear);
	require(&x->rule, c->payer == 1, "the cheap tier pays half a second after it stopped");
	require(&x->rule, !c->flooding[1], "a stand-in is flagged");
	play_steadily(x, 500, 1, &dear, &dear);
	require(&x->rule, c->flooding[1], "a stand-in that ignores its signals is never flagged");
	play_steadily(x, 10000, 2, &dear, &dear);
}

static const struct trial {
	const char *name;
	void (*run)(struct router *x, u32 hazards);
	u32 hazards, runs;
} trials[] = {
	{ "ordinary traffic", random_run, 0, 12 },
	{ "idle gaps of up to 1000 hours", random_run, GAPS, 12 },
	{ "a link that stalls", random_run, STALLS, 12 },
	{ "live changes and resets", random_run, CHANGES, 12 },
	{ "extreme settings and sizes", random_run, EXTREMES, 24 },
	{ "all of those at once", random_run, GAPS | STALLS | CHANGES | EXTREMES, 36 },
	{ "a flood that ignores marks for a minute", endless_flood, 0, 1 },
	{ "a cheap flow that stops", cheap_flow_stops, 0, 1 },
};

/* A trial proves little unless the controller acted, and the model decided. */
static bool passes(const struct trial *trial)
{
	static struct router x;

	memset(&seen, 0, sizeof(seen));
	for (u32 run = 0; run < trial->runs; run++) {
		trial->run(&x, trial->hazards);
		seen.ties += x.rule.ties;
		if (x.rule.fault) {
			printf("# run %u, at %llu ns: %s\n", run, x.now, x.rule.fault);
			return false;
		}
	}
	printf("# %llu arrivals, %llu refused, %llu signals; rounding made %llu decisions\n",
	       seen.arrivals, seen.refusals, seen.signals, seen.ties);
	return seen.refusals > 1000 && seen.signals > 1000 && seen.ties < seen.arrivals / 1000;
}

int main(void)
{
	long seed = strtol(getenv("MF_SEED") ?: "1", NULL, 0);
	int failures = 0;

	printf("TAP version 13\n# MF_SEED=%ld\n1..%zu\n", seed, ARRAY_SIZE(trials));
	srand48(seed);
	for (size_t i = 0; i < ARRAY_SIZE(trials); i++) {
		bool ok = passes(&trials[i]);

		printf("%s %zu - the controller follows its rule: %s\n", ok ? "ok" : "not ok",
		       i + 1, trials[i].name);
		failures += !ok;
	}
	return failures > 0;
}
