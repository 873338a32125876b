/* SPDX-License-Identifier: GPL-2.0 */
/* The rule of `target` and its options as Documentation/architecture.md gives it, over
 * greedy push-out. It keeps arrays and scans them, and hashes nothing.
 */
#ifndef MF_CONTROL_MODEL_H
#define MF_CONTROL_MODEL_H

#include "sim.h"

#define RULE_QUEUE	256
#define RULE_TIERS	17
#define RULE_HOSTS	40
#define RULE_FLOWS	40
#define RULE_MTU	1514

/* What became of a packet: an enum mf_cause, or one of these. */
enum { SENT = MF_CAUSES, SENT_MARKED, SENT_EXPRESS };

struct rule_packet {
	u32 id, value, len, host, flow;
	bool ect;
	s64 arrival;
};

struct rule_queue {
	struct rule_packet packets[RULE_QUEUE];
	u32 len;
};

struct rule_group {
	u64 bytes, squares;
};

struct rule {
	/* The options; a cutoff of 0 is pgreedy. */
	s64 target, interval;
	u32 limit, floor_percent, cutoff;
	bool ecn, order_flow, by_host, ingress;
	void (*tell)(u32 id, u32 fate, u32 charge);

	struct rule_queue fifo, express;
	s64 joined[RULE_FLOWS], deficit;

	u64 shares[RULE_TIERS], flows[RULE_TIERS][RULE_FLOWS], total;
	struct rule_group tiers[RULE_TIERS], hosts[RULE_TIERS][RULE_HOSTS];
	u64 ingress_backlog;
	s64 decayed;

	s64 above_since, signal_at;
	u32 count, last_count;
	bool above, signalling;
	s64 pressure, departed;
};

void rule_arrive(struct rule *r, struct rule_packet p);
void rule_depart(struct rule *r, s64 now);

/* Each returns whether it passed. */
bool follows_the_rule(bool extreme);
bool keeps_flows_in_order(enum mf_kind kind);

u32 below(u32 bound);
struct mf_sim *sim_of(enum mf_kind kind, const char *words, mf_drop_fn *drop, void *user);

#endif
