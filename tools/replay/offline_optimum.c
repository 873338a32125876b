// SPDX-License-Identifier: GPL-2.0
/* The sets of packets that fit the buffer form a matroid, whatever the order of
 * sending (Lotker and Patt-Shamir, section 3.1). So the greedy choice is optimal:
 * for every v at once, as many packets worth v or more as could fit alone.
 *
 * That needs no sorting. In a buffer that sends its best packet and evicts its
 * worst, those worth v or more never wait for the rest, nor give way to them: they
 * see a tail-drop queue of their own, which takes as many as can fit. What that
 * buffer keeps is therefore the greedy choice, and a FIFO that knew the future
 * could send the same packets in order.
 *
 * The buffer is a tree of counts over the values: O(log MF_MAX_VALUE) a packet.
 *
 * The argument does not cover deadlines. With short ones we follow every schedule at once.
 */
#include "../fatal.h"
#include "offline_optimum.h"

#define LEAVES	(MF_MAX_VALUE + 1)
#define ROOT	1

struct optimum {
	struct haul kept;	/* sent, or still held */
	u64 slot;
	u32 limit;
	u32 longest;		/* deadline so far */
	struct haul best[BIT(MAX_DEADLINE)];	/* by what the schedule holds */
	u32 held[2 * LEAVES];	/* node N counts nodes 2N and 2N + 1 */
};

struct optimum *optimum_new(u32 limit)
{
	struct optimum *opt = zalloc(1, sizeof(*opt));

	opt->limit = limit;
	return opt;
}

/* Removes the best or the worst packet, and returns its value. */
static u32 take(struct optimum *opt, bool best)
{
	u32 node = ROOT;

	for (opt->held[node]--; node < LEAVES; opt->held[node]--) {
		node = 2 * node + best;
		if (!opt->held[node])
			node ^= 1;
	}
	return node - LEAVES;
}

void optimum_arrive(struct optimum *opt, u64 slot, u32 value)
{
	for (; opt->slot < slot && opt->held[ROOT]; opt->slot++)
		take(opt, true);
	opt->slot = slot;

	for (u32 node = LEAVES + value; node; node /= 2)
		opt->held[node]++;
	opt->kept.value += value;
	if (opt->held[ROOT] > opt->limit)
		opt->kept.value -= take(opt, false);
	else
		opt->kept.packets++;
}

static void keep_better(struct haul *best, struct haul haul)
{
	if (haul.value > best->value || (haul.value == best->value && haul.packets > best->packets))
		*best = haul;
}

/* A slot leads to a lower state and an arrival to a higher one, so each pass works in
 * place. A state that nothing has reached is a schedule that holds worthless packets.
 */
void optimum_arrive_due(struct optimum *opt, u64 slot, u32 value, u32 slots)
{
	for (u64 passed = min_t(u64, slot - opt->slot, opt->longest); passed--;) {
		for (u32 held = 1; held < BIT(opt->longest); held++) {
			keep_better(&opt->best[schedule_send(held)], opt->best[held]);
			opt->best[held] = (struct haul){};
		}
	}
	opt->slot = slot;
	opt->longest = max_t(u32, opt->longest, slots);
	for (u32 held = BIT(opt->longest); held--;) {
		struct haul haul = { opt->best[held].packets + 1, opt->best[held].value + value };
		u32 more = schedule_take(held, slots, opt->limit);

		if (more != held) {
			keep_better(&opt->best[more], haul);
			keep_better(&opt->kept, haul);
		}
	}
}

struct haul optimum_haul(const struct optimum *opt)
{
	return opt->kept;
}
