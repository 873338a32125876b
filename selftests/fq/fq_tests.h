/* SPDX-License-Identifier: GPL-2.0 */
/* The tests of the fair scheduler. They check its properties, and restate none of its rule. */
#ifndef MF_FQ_TESTS_H
#define MF_FQ_TESTS_H

#include "../lib/check.h"
#include "sim.h"

#define FULL_SIZE	1514
#define MS		1000000LL

/* A sender that never slows down. Rates are parts of the link's. */
struct source {
	u32 value, host, size;
	double rate;
	u32 burst;		/* packets at a time; 0: one */
	s64 start, stop;	/* 0: it never stops */
	bool spray;		/* every packet is a new flow */
	bool tunnel;		/* it shares its flow on the wire with the others that do */
	bool ect;

	/* What became of it while the link was measured. */
	u32 sent, lost, marked;
	double share;
	s64 longest_wait;

	double due;
};

/* Play @count sources through a queue with the options @words, which include a rate, and
 * measure from the time @from until @until.
 */
void link_play(const char *words, struct source *sources, u32 count, s64 from, s64 until);

struct mf_sim *sim_of(enum mf_kind kind, const char *words, mf_drop_fn *drop, void *user);
void sim_change(struct mf_sim *sim, enum mf_kind kind, const char *words);
void sim_free(struct mf_sim *sim);

/* Whether every count in @fq agrees with the packets that it holds. */
bool fq_is_sound(const struct mf_fq *fq);

void test_order(void);
void test_shares(void);
void test_cases(void);
void test_overload(void);
void test_tunnels(void);
void test_acks(void);
void test_extremes(void);

#endif
