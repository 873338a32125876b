// SPDX-License-Identifier: GPL-2.0
/* The simulator against the model of the rule, packet by packet, on random traffic. */
#include <err.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "control_model.h"

#define RUNS		48
#define PHASES		8
#define SOURCES		5

struct packet {
	struct mf_packet sim;
	u32 id;
};

/* What one step did, as each side tells it. */
static struct log {
	struct {
		u32 id, fate, charge;
	} events[RULE_QUEUE + 1];
	u32 len;
} found, wanted;

static u64 fates[SENT_EXPRESS + 1];

struct race {
	struct mf_sim *sim;
	struct rule rule;
	char words[200];
	struct source {
		u32 value, len, flow, flows;
		bool ect;
	} sources[SOURCES];
	u32 hosts, next_id;
	s64 now;
	bool differ;
};

static void note_event(struct log *log, u32 id, u32 fate, u32 charge)
{
	log->events[log->len].id = id;
	log->events[log->len].fate = fate;
	log->events[log->len++].charge = charge;
}

static void model_tells(u32 id, u32 fate, u32 charge)
{
	note_event(&wanted, id, fate, charge);
	fates[fate]++;
}

static void sim_tells(struct mf_packet *packet, u32 fate)
{
	struct packet *p = container_of(packet, struct packet, sim);

	if (fate != MF_PURGED)
		note_event(&found, p->id, fate, packet->charge);
	free(p);
}

static void dropped(void *user, struct mf_packet *packet, enum mf_cause cause)
{
	sim_tells(packet, cause);
}

static void compare(struct race *x)
{
	size_t size = found.len * sizeof(*found.events);

	if (!x->differ &&
	    (found.len != wanted.len || memcmp(found.events, wanted.events, size) != 0)) {
		x->differ = true;
		printf("# %s: at %lld ns, %u events from fate %u, and the model has %u from %u\n",
		       x->words, x->now, found.len, found.events[0].fate, wanted.len,
		       wanted.events[0].fate);
	}
	found.len = 0;
	wanted.len = 0;
}

/* Every order of magnitude is as likely. */
static double spread(double low, double high)
{
	return low * pow(high / low, drand48());
}

/* These few hashes do not collide. */
static void arrive(struct race *x, const struct source *s)
{
	u32 flow = (s->flow + below(s->flows)) % RULE_FLOWS, host = flow % x->hosts;
	struct packet *p = malloc(sizeof(*p));

	if (!p)
		errx(1, "out of memory");
	*p = (struct packet){ .id = ++x->next_id, .sim = {
		.len = s->len, .value = s->value, .ect = s->ect, .flow = 8 * flow,
		.wire = { .hash = 1 + flow, .pair = 100 + host, .src = host, .dst = host },
	} };
	rule_arrive(&x->rule, (struct rule_packet){
		p->id, s->value, s->len, host, flow, s->ect, x->now,
	});
	mf_sim_enqueue(x->sim, &p->sim, x->now);
	compare(x);
}

static void depart(struct race *x)
{
	struct mf_packet *sent = mf_sim_dequeue(x->sim, 0, x->now);

	if (sent)
		sim_tells(sent, sent->express ? SENT_EXPRESS : sent->marked ? SENT_MARKED : SENT);
	rule_depart(&x->rule, x->now);
	compare(x);
}

static void new_source(struct source *s, bool extreme)
{
	static const u32 values[] = { 1, 2, 2, 3, 4, 8, 16 };
	u32 largest = extreme ? (u32)spread(64, 1 << 23) : RULE_MTU;

	*s = (struct source){
		.value = values[below(ARRAY_SIZE(values))], .ect = !below(3),
		.len = below(2) ? largest : 64 + below(largest - 63),
		.flow = below(RULE_FLOWS), .flows = below(4) ? 1 + below(2) : RULE_FLOWS,
	};
}

/* In each slot a burst may come, and one packet leaves unless the link stalls. */
static void play_phase(struct race *x, bool stalled)
{
	double slot = (double)x->rule.interval / spread(8, 300), load = spread(0.5, 4);
	u32 burst = below(3) ? 4 : 40, sources = 1 + below(SOURCES);

	for (u32 slots = 1 + below(stalled ? 200 : 2000); slots && !x->differ; slots--) {
		x->now += 1 + (s64)(slot * 2 * drand48());
		if (drand48() < load / burst)
			for (u32 i = 0; i < burst; i++)
				arrive(x, &x->sources[below(1 + below(1 + below(sources)))]);
		if (!stalled)
			depart(x);
	}
}

/* A run ends before the stamps of `order flow` wrap, which the model does not follow. */
static void start(struct race *x, bool extreme)
{
	enum mf_kind kind = below(2) ? MF_MARKFLUSH : MF_PGREEDY;
	struct rule *r = &x->rule;

	*x = (struct race){ .now = 2048, .hosts = below(4) ? 3 : RULE_HOSTS / 2 };
	*r = (struct rule){
		.target = 1000 * (s64)(extreme ? spread(1, 2e4) : spread(1e3, 2e4)),
		.limit = (u32)spread(extreme ? 1 : 32, 200),
		.floor_percent = below(extreme ? 51 : 26),
		.cutoff = kind == MF_MARKFLUSH ? 2 + below(7) : 0, .ecn = below(4),
		.order_flow = below(2), .by_host = below(2), .ingress = !below(4),
		.tell = model_tells,
	};
	r->interval = r->target * (s64)spread(2, 40);
	snprintf(x->words, sizeof(x->words),
		 "target %lldus interval %lldus limit %u memlimit 8g floor %u%% %s order %s %s %s ",
		 r->target / 1000, r->interval / 1000, r->limit, r->floor_percent,
		 r->ecn ? "ecn" : "noecn", r->order_flow ? "flow" : "strict",
		 !r->by_host ? "flows" : below(2) ? "dual-srchost" : "dual-dsthost",
		 r->ingress ? "ingress" : "egress");
	snprintf(strchr(x->words, 0), 20, r->cutoff ? "r 0 cutoff %u" : "beta inf", r->cutoff);
	x->sim = sim_of(kind, x->words, dropped, NULL);
}

/* It proves little unless every fate has come up often. */
bool follows_the_rule(bool extreme)
{
	static const u32 common[] = {
		MF_PUSHED_OUT, MF_SIGNALLED, MF_REFUSED, SENT, SENT_MARKED, SENT_EXPRESS,
	};
	static struct race x;
	bool ok = true;

	memset(fates, 0, sizeof(fates));
	for (u32 run = 0; run < RUNS && ok; run++) {
		start(&x, extreme);
		for (u32 i = 0; i < SOURCES; i++)
			new_source(&x.sources[i], extreme);
		for (u32 phase = 0; phase < PHASES; phase++) {
			play_phase(&x, !below(8));
			x.now += below(4) ? 0 : (s64)(spread(1, 200) * (double)x.rule.interval);
			new_source(&x.sources[below(SOURCES)], extreme);
		}
		mf_sim_reset(x.sim);
		mf_sim_free(x.sim);
		ok = !x.differ;
	}
	for (size_t i = 0; i < ARRAY_SIZE(common); i++) {
		printf("# fate %u: %llu packets\n", common[i], fates[common[i]]);
		ok &= fates[common[i]] >= 100;
	}
	return ok;
}
