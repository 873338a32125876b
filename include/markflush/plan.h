/* SPDX-License-Identifier: GPL-2.0 */
/* grq's provisional schedule: an AVL tree of packets in order of departure.
 *
 * Each subtree knows how long its packets take to send, and the latest time at
 * which it could start with none of them late. Neither depends on the clock or
 * on anything outside the subtree, so a change touches one path to the root,
 * and one walk down finds the foremost packet that would be late.
 *
 * Most of the time no packet is anywhere near late. So a change only marks its
 * path stale and lowers a cautious bound for the whole plan. The sums are done
 * when that bound gives alarm, or after MF_PLAN_LAG changes.
 *
 * There are no parent links: a walk records its path, and an update climbs it.
 */
#ifndef MARKFLUSH_PLAN_H
#define MARKFLUSH_PLAN_H

#include <markflush/host.h>

/* An AVL tree of MF_MAX_LIMIT + 1 packets is 28 high at most. */
#define MF_PLAN_DEPTH	30

#define MF_PLAN_LAG	256

/* In a slot's @busy. Every slot above a stale one is stale. */
#define MF_STALE	(-1)

/* Above the longest `deadline`, and small enough that no sum overflows. */
#define MF_COST_BITS	40

struct mf_slot {
	struct mf_slot *ahead, *behind;
	s64 busy;		/* ns to send the subtree */
	s64 start_by;		/* the subtree's latest start */
	s64 deadline;
	u64 value:16;
	u64 height:8;
	u64 cost:MF_COST_BITS;	/* ns to send this packet */
	struct mf_node *packet;
};

struct mf_plan {
	struct mf_slot *root;
	s64 busy;		/* exact */
	s64 start_by;		/* never later than the truth */
	u32 floor;		/* no packet is worth less */
	u32 lag;		/* changes since the sums were done */
	struct mf_slot none;	/* every missing child, which spares the tests for NULL */
};

/* The links followed from the root. The last one, *end, leads to the slot found. */
struct mf_path {
	struct mf_slot ***end;
	struct mf_slot **links[MF_PLAN_DEPTH];
};

static inline void mf_plan_init(struct mf_plan *plan)
{
	plan->none = (struct mf_slot){
		.ahead = &plan->none, .behind = &plan->none, .start_by = S64_MAX,
	};
	plan->root = &plan->none;
	plan->busy = 0;
	plan->start_by = S64_MAX;
	plan->floor = 0;
	plan->lag = 0;
}

static __always_inline s64 mf_cost_of(const struct mf_host *h, struct mf_node *packet)
{
	return (s64)min_t(u64, mf_host_cost(h, packet), BIT_ULL(MF_COST_BITS) - 1);
}

static __always_inline void mf_slot_add_up(struct mf_slot *s)
{
	s64 before = s->ahead->busy, after = before + (s64)s->cost;
	s64 start_by = min_t(s64, s->deadline - before, s->ahead->start_by);

	s->start_by = min_t(s64, start_by, s->behind->start_by - after);
	s->busy = after + s->behind->busy;
}

static __always_inline void mf_slot_refresh(struct mf_slot *s)
{
	s->height = max_t(u32, s->ahead->height, s->behind->height) + 1;
	s->busy = MF_STALE;
}

/* The two rotations leave the new top of the subtree to be refreshed. */
static __always_inline struct mf_slot *mf_slot_raise_ahead(struct mf_slot *s)
{
	struct mf_slot *top = s->ahead;

	s->ahead = top->behind;
	top->behind = s;
	mf_slot_refresh(s);
	return top;
}

static __always_inline struct mf_slot *mf_slot_raise_behind(struct mf_slot *s)
{
	struct mf_slot *top = s->behind;

	s->behind = top->ahead;
	top->ahead = s;
	mf_slot_refresh(s);
	return top;
}

static __always_inline struct mf_slot *mf_slot_balance(struct mf_slot *s)
{
	int lean = (int)s->ahead->height - (int)s->behind->height;

	if (lean > 1) {
		if (s->ahead->behind->height > s->ahead->ahead->height)
			s->ahead = mf_slot_raise_behind(s->ahead);
		s = mf_slot_raise_ahead(s);
	} else if (lean < -1) {
		if (s->behind->ahead->height > s->behind->behind->height)
			s->behind = mf_slot_raise_ahead(s->behind);
		s = mf_slot_raise_behind(s);
	}
	mf_slot_refresh(s);
	return s;
}

/* Do the sums of the stale slots, from the bottom up. */
static inline void mf_plan_settle(struct mf_plan *plan)
{
	struct mf_slot *above[MF_PLAN_DEPTH] MF_SCRATCH, *s = plan->root;
	u32 depth = 0;

	for (;;) {
		struct mf_slot *below = s->ahead->busy == MF_STALE ? s->ahead : s->behind;

		if (below->busy == MF_STALE) {
			above[depth++] = s;
			s = below;
			continue;
		}
		if (s->busy == MF_STALE)
			mf_slot_add_up(s);
		if (!depth)
			break;
		s = above[--depth];
	}
	plan->busy = s->busy;
	plan->start_by = s->start_by;
	plan->lag = 0;
}

/* Repair the slots above the end of @path. Heights settle long before the root. */
static __always_inline void mf_plan_repair(struct mf_plan *plan, struct mf_path *path)
{
	struct mf_slot ***link = path->end;

	while (link != path->links) {
		struct mf_slot *s = **--link;
		u32 height = s->height;

		s = mf_slot_balance(s);
		**link = s;
		if (s->height == height)
			break;
	}
	while (link != path->links && (**--link)->busy != MF_STALE)
		(**link)->busy = MF_STALE;
	if (unlikely(++plan->lag == MF_PLAN_LAG))
		mf_plan_settle(plan);
}

static __always_inline struct mf_slot *mf_path_start(struct mf_path *path, struct mf_plan *plan)
{
	path->end = path->links;
	*path->end = &plan->root;
	return plan->root;
}

static __always_inline struct mf_slot *mf_path_follow(struct mf_path *path, struct mf_slot **link)
{
	*++path->end = link;
	return *link;
}

static __always_inline struct mf_slot *mf_plan_first(struct mf_plan *plan, struct mf_path *path)
{
	struct mf_slot *s = mf_path_start(path, plan);

	while (s->ahead != &plan->none)
		s = mf_path_follow(path, &s->ahead);
	return s;
}

static __always_inline struct mf_slot *mf_plan_last(struct mf_plan *plan, struct mf_path *path)
{
	struct mf_slot *s = mf_path_start(path, plan);

	while (s->behind != &plan->none)
		s = mf_path_follow(path, &s->behind);
	return s;
}

static __always_inline bool mf_plan_is_late(struct mf_plan *plan, s64 now)
{
	if (plan->start_by < now && plan->lag)
		mf_plan_settle(plan);
	return plan->start_by < now;
}

/* The foremost packet that misses its deadline; mf_plan_is_late() holds. */
static inline struct mf_slot *mf_plan_first_late(struct mf_plan *plan, struct mf_path *path,
						 s64 now)
{
	struct mf_slot *s = mf_path_start(path, plan);

	for (;;) {
		if (s->ahead->start_by < now) {
			s = mf_path_follow(path, &s->ahead);
			continue;
		}
		now += s->ahead->busy;
		if (s->deadline < now)
			return s;
		now += (s64)s->cost;
		s = mf_path_follow(path, &s->behind);
	}
}

/* Whether a new packet of @value would stand last. An empty plan may say no. */
static __always_inline bool mf_plan_goes_last(struct mf_plan *plan, u32 value)
{
	struct mf_slot *last = plan->root;

	if (value <= plan->floor)
		return true;
	while (last->behind != &plan->none)
		last = last->behind;
	plan->floor = last->value;
	return value <= plan->floor;
}

/* Put @slot behind every packet that is worth as much or more. */
static __always_inline void mf_plan_insert(struct mf_plan *plan, struct mf_path *path,
					   struct mf_slot *slot)
{
	struct mf_slot *s = mf_path_start(path, plan);
	u32 value = slot->value;

	while (s != &plan->none)
		s = mf_path_follow(path, value > s->value ? &s->ahead : &s->behind);
	slot->ahead = s;
	slot->behind = s;
	slot->height = 1;
	slot->busy = (s64)slot->cost;
	slot->start_by = slot->deadline;
	**path->end = slot;

	/* At worst it delays every other packet, and waits for them all. */
	plan->start_by = min_t(s64, plan->start_by - slot->busy, slot->deadline - plan->busy);
	plan->busy += slot->busy;
	plan->floor = min_t(u32, plan->floor, value);
	mf_plan_repair(plan, path);
}

/* Remove the packet at the end of @path. Returns the slot that falls free. */
static __always_inline struct mf_slot *mf_plan_remove(struct mf_plan *plan, struct mf_path *path)
{
	struct mf_slot *s = **path->end;

	plan->busy -= (s64)s->cost;
	if (s->ahead != &plan->none && s->behind != &plan->none) {
		/* The packet after it moves into its slot. */
		struct mf_slot *hole = s;

		s = mf_path_follow(path, &s->behind);
		while (s->ahead != &plan->none)
			s = mf_path_follow(path, &s->ahead);
		hole->deadline = s->deadline;
		hole->value = s->value;
		hole->cost = s->cost;
		hole->packet = s->packet;
	}
	**path->end = s->ahead != &plan->none ? s->ahead : s->behind;
	mf_plan_repair(plan, path);
	return s;
}

/* Ask again what each of the first @count packets costs. */
static inline void mf_plan_recost(struct mf_plan *plan, const struct mf_host *h, u32 count)
{
	struct mf_slot *above[MF_PLAN_DEPTH], *s = plan->root;
	u32 depth = 0;

	while (count--) {
		for (; s != &plan->none; s = s->ahead) {
			s->busy = MF_STALE;
			above[depth++] = s;
		}
		if (!depth)
			break;
		s = above[--depth];
		s->cost = mf_cost_of(h, s->packet);
		s = s->behind;
	}
	mf_plan_settle(plan);
}

#endif
