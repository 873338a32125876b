// SPDX-License-Identifier: GPL-2.0
/* A node is a state of each machine. An edge is a slot, or an arrival that the
 * offline schedule takes or passes over. Any sequence, once the queues drain, is a
 * cycle, so the worst case is the cycle with the highest ratio of gains.
 *
 * Given the best ratio so far, p / q, weigh each edge q x optimum - p x delivered.
 * A cycle is better exactly when its weight is positive. Bellman and Ford's search
 * for the longest paths then either closes such a cycle among its parent links, or
 * settles, which proves that there is none. All of it is in whole numbers.
 */
#include <stdlib.h>

#include "../fatal.h"
#include "worst_cycle.h"

#define START		0
#define NOWHERE		U32_MAX
#define UNREACHED	(-S64_MAX)

struct node {
	s64 distance;
	u32 parent;
	u8 edge;	/* from @parent: twice the input, plus one if offline skips it */
	bool changed;
};

struct graph {
	const struct machine *online, *offline;
	u32 size, degree;
	struct node *nodes;
	u32 *scratch;
	s64 p, q;
};

struct edge {
	u32 to;
	u32 optimum, delivered;
};

static __always_inline struct edge edge_of(const struct graph *g, u32 from, u32 edge)
{
	u32 width = g->offline->states;
	struct move ours = machine_move(g->online, from / width, edge / 2);
	struct move theirs = { .to = from % width };

	if (edge % 2 == 0)
		theirs = machine_move(g->offline, theirs.to, edge / 2);
	return (struct edge){ ours.to * width + theirs.to, theirs.gain, ours.gain };
}

static __always_inline s64 distance_by(const struct graph *g, u32 from, struct edge e)
{
	s64 sum;

	if (__builtin_add_overflow(g->nodes[from].distance, g->q * e.optimum - g->p * e.delivered,
				   &sum))
		die("these values are too large for an exact search");
	return sum;
}

/* Arrivals mostly lead to later nodes and slots to earlier ones, so passes go up
 * and down by turns. Returns whether any path grew.
 */
static bool relax(struct graph *g, bool upwards)
{
	bool grew = false;

	for (u32 i = 0; i < g->size; i++) {
		u32 from = upwards ? i : g->size - 1 - i;

		if (!g->nodes[from].changed)
			continue;
		g->nodes[from].changed = false;
		for (u32 edge = 0; edge < g->degree; edge++) {
			struct edge e = edge_of(g, from, edge);
			s64 distance = distance_by(g, from, e);

			if (distance > g->nodes[e.to].distance) {
				g->nodes[e.to] = (struct node){ distance, from, edge, true };
				grew = true;
			}
		}
	}
	return grew;
}

/* The walk of at least one edge that the parent links give from @first to @last. */
static struct walk walk_of(const struct graph *g, u32 first, u32 last)
{
	struct walk walk = {};
	u32 node = last;

	do {
		node = g->nodes[node].parent;
		walk.len++;
	} while (node != first);

	walk.inputs = zalloc(walk.len, 1);
	node = last;
	for (u32 i = walk.len; i--; node = g->nodes[node].parent) {
		struct edge e = edge_of(g, g->nodes[node].parent, g->nodes[node].edge);

		walk.inputs[i] = g->nodes[node].edge / 2;
		walk.optimum += e.optimum;
		walk.delivered += e.delivered;
	}
	return walk;
}

/* Returns a node on a cycle of parent links, or NOWHERE. */
static u32 find_cycle(const struct graph *g)
{
	u32 *seen_from = memset(g->scratch, 0xff, g->size * sizeof(*g->scratch));

	for (u32 origin = 0; origin < g->size; origin++) {
		u32 node = origin;

		for (; node != NOWHERE && seen_from[node] == NOWHERE; node = g->nodes[node].parent)
			seen_from[node] = origin;
		if (node != NOWHERE && seen_from[node] == origin)
			return node;
	}
	return NOWHERE;
}

/* Returns a node on a cycle that beats p / q, or NOWHERE. */
static u32 find_better(struct graph *g)
{
	u32 node = NOWHERE;

	for (u32 i = 0; i < g->size; i++)
		g->nodes[i] = (struct node){ .distance = UNREACHED, .parent = NOWHERE };
	g->nodes[START] = (struct node){ .parent = NOWHERE, .changed = true };
	for (bool upwards = true; node == NOWHERE && relax(g, upwards); upwards = !upwards)
		node = find_cycle(g);
	return node;
}

/* Sets the parent links of a shortest walk from the start to @goal, if there is
 * one. Once the distances have converged, a cycle has the ratio p / q exactly when
 * all its edges are tight.
 */
static bool find_walk(struct graph *g, u32 goal, bool tight)
{
	u32 *queue = g->scratch, count = 0;

	for (u32 i = 0; i < g->size; i++)
		g->nodes[i].parent = NOWHERE;
	queue[count++] = START;
	for (u32 i = 0; i < count; i++) {
		for (u32 edge = 0; edge < g->degree; edge++) {
			struct edge e = edge_of(g, queue[i], edge);
			struct node *to = &g->nodes[e.to];

			if (e.to == queue[i] || to->parent != NOWHERE ||
			    (tight && distance_by(g, queue[i], e) != to->distance))
				continue;
			to->parent = queue[i];
			to->edge = edge;
			if (e.to == goal)
				return true;
			queue[count++] = e.to;
		}
	}
	return false;
}

static void set_cycle(struct worst_case *worst, struct graph *g, u32 node)
{
	free(worst->cycle.inputs);
	worst->cycle = walk_of(g, node, node);
	g->p = worst->cycle.optimum;
	g->q = worst->cycle.delivered;
}

void worst_case_find(struct worst_case *worst, const struct machine *online,
		     const struct machine *offline)
{
	struct graph g = {
		.online = online, .offline = offline, .p = 1, .q = 1,
		.size = online->states * offline->states, .degree = 2 * online->inputs - 1,
	};
	u32 entry = START;

	g.nodes = zalloc(g.size, sizeof(*g.nodes));
	g.scratch = zalloc(g.size + 1, sizeof(*g.scratch));
	*worst = (struct worst_case){};
	for (u32 node; (node = find_better(&g)) != NOWHERE; entry = node)
		set_cycle(worst, &g, node);

	/* A cycle from empty queues reaches the ratio; any other only approaches it. */
	if (find_walk(&g, START, true))
		set_cycle(worst, &g, START);
	else if (find_walk(&g, entry, false))
		worst->lead_in = walk_of(&g, START, entry);

	for (u32 i = 0; i < g.size; i++)
		worst->states += g.nodes[i].distance != UNREACHED;
	free(g.nodes);
	free(g.scratch);
}
