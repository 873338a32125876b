// SPDX-License-Identifier: GPL-2.0
/* User space as the policies' host. */
#include <markflush/harmonic.h>
#include <markflush/steps.h>
#include <stdlib.h>

#include "sim.h"

struct port {
	struct mf_node fifo;
	u32 len;
};

struct mf_sim {
	enum mf_kind kind;
	bool leaf;
	u64 memory;
	union mf_policy policy;
	mf_drop_fn *drop;
	void *user;
	struct mf_config cfg;
	struct tc_mf_deadlines deadlines;
	struct mf_control control;
	u32 targets;	/* how often one was set where there was none */
	s64 now;	/* of the last call that said */

	/* harmonic */
	struct mf_share share;
	u32 capacity;
	u32 port_count;
	struct port ports[];
};

struct mf_host {
	struct mf_sim *sim;
	s64 now;
	u32 dropped;
};

/* Ethernet, at no known speed. */
static const struct mf_link link = { .mtu = 1514 };

static struct mf_packet *packet_of(struct mf_node *node)
{
	return container_of(node, struct mf_packet, node);
}

static __always_inline u64 *mf_host_tag(struct mf_node *node)
{
	return &packet_of(node)->tag;
}

static __always_inline void mf_host_drop(struct mf_host *h, struct mf_node *node,
					 enum mf_cause cause)
{
	struct mf_controlled p;

	if (mf_host_control(h) && mf_control_holds(cause) && mf_host_describe(h, node, &p))
		mf_control_release(&h->sim->control, p.tier, p.len);
	h->dropped++;
	h->sim->memory -= packet_of(node)->len;
	h->sim->drop(h->sim->user, packet_of(node), cause);
}

static inline void mf_host_purge(struct mf_host *h, struct mf_node *first, struct mf_node *last)
{
	while (first != last) {
		struct mf_node *next = first->next;

		mf_host_drop(h, first, MF_PURGED);
		first = next;
	}
	mf_host_drop(h, last, MF_PURGED);
}

static __always_inline u32 mf_host_dropped(const struct mf_host *h)
{
	return h->dropped;
}

static __always_inline bool mf_host_overdrawn(const struct mf_host *h)
{
	return h->sim->memory > h->sim->cfg.opt[TCA_MF_MEMLIMIT];
}

static __always_inline bool mf_host_overdue(const struct mf_host *h, struct mf_node *node)
{
	return packet_of(node)->arrival + (s64)h->sim->cfg.opt[TCA_MF_DELAY] < h->now;
}

static __always_inline u32 mf_host_size(const struct mf_host *h, struct mf_node *node)
{
	struct mf_framing framing = mf_framing_of(h->sim->cfg.opt);

	return mf_wire_size(&framing, packet_of(node)->len);
}

/* The caller keeps the link. */
static __always_inline u64 mf_host_idle(struct mf_host *h)
{
	return U64_MAX;
}

static __always_inline u64 mf_host_cost(const struct mf_host *h, struct mf_node *node)
{
	return mf_host_size(h, node) * NSEC_PER_SEC / h->sim->cfg.opt[TCA_MF_DRAIN];
}

static __always_inline bool mf_host_too_large(const struct mf_host *h, struct mf_node *node)
{
	return packet_of(node)->len > h->sim->cfg.opt[TCA_MF_MEMLIMIT];
}

static __always_inline struct mf_control *mf_host_control(const struct mf_host *h)
{
	return h->sim->cfg.opt[TCA_MF_TARGET] ? &h->sim->control : NULL;
}

static __always_inline bool mf_host_describe(const struct mf_host *h, struct mf_node *node,
					     struct mf_controlled *p)
{
	const struct mf_packet *packet = packet_of(node);

	*p = (struct mf_controlled){
		.arrival = packet->arrival, .len = packet->len,
		.tier = packet->tier, .flow = packet->flow,
	};
	return packet->targets == h->sim->targets;
}

static inline bool mf_host_mark(struct mf_host *h, struct mf_node *node)
{
	packet_of(node)->marked = h->sim->cfg.opt[TCA_MF_ECN] && packet_of(node)->ect;
	return packet_of(node)->marked;
}

static struct mf_node *port_take(struct mf_sim *sim, struct port *port)
{
	mf_share_release(&sim->share, port->len--, 1, packet_of(port->fifo.next)->len);
	return mf_fifo_pop(&port->fifo);
}

static bool reserve_counts(struct mf_sim *sim, u32 limit)
{
	u32 *longer;

	if (limit <= sim->capacity)
		return true;
	longer = realloc(sim->share.longer, limit * sizeof(*longer));
	if (!longer)
		return false;
	memset(longer + sim->capacity, 0, (limit - sim->capacity) * sizeof(*longer));
	sim->share.longer = longer;
	sim->capacity = limit;
	return true;
}

static bool reserve_spares(struct mf_sim *sim, u32 limit)
{
	while (mf_policy_blocks_lacking(sim->kind, &sim->policy, limit)) {
		struct mf_block *block = malloc(sizeof(*block));

		if (!block)
			return false;
		block->next = NULL;
		mf_spares_add(mf_policy_spares(sim->kind, &sim->policy), block, block, 1);
	}
	return true;
}

static void configure_pool(struct mf_host *h)
{
	struct mf_sim *sim = h->sim;
	struct port *end = sim->ports + sim->port_count;

	mf_share_configure(&sim->share, &sim->cfg, sim->port_count);
	for (u32 level = sim->share.used; mf_share_overfull(&sim->share);) {
		level = mf_share_next_level(level);
		for (struct port *port = sim->ports; port < end; port++)
			while (port->len > level && mf_share_overfull(&sim->share))
				mf_host_drop(h, port_take(sim, port), MF_PUSHED_OUT);
	}
}

static void configure_queue(struct mf_host *h, const struct mf_config *old)
{
	struct mf_sim *sim = h->sim;
	struct mf_fill *fill = &sim->policy.fill;

	if (mf_host_control(h) && !old->opt[TCA_MF_TARGET]) {
		memset(&sim->control, 0, sizeof(sim->control));
		sim->targets++;
	}
	if (mf_host_control(h))
		mf_control_configure(&sim->control, sim->cfg.opt, &link, sim->now);

	fill->room = sim->cfg.opt[TCA_MF_LIMIT];
	while (fill->len > fill->room || mf_host_overdrawn(h))
		mf_host_drop(h, mf_policy_evict(sim->kind, &sim->policy), MF_PUSHED_OUT);
	mf_policy_configure(sim->kind, &sim->policy, h, old->opt, sim->cfg.opt);
}

const char *mf_sim_change(struct mf_sim *sim, const struct mf_request *req)
{
	struct mf_config old = sim->cfg, cfg = sim->cfg;
	const char *refusal = mf_config_apply(&cfg, sim->kind, req, &link);
	bool pooled = sim->kind == MF_HARMONIC;
	struct mf_host h = { .sim = sim };
	u32 limit = cfg.opt[TCA_MF_LIMIT];

	if (refusal)
		return refusal;
	if (!(pooled ? reserve_counts(sim, limit) : reserve_spares(sim, limit)))
		return "there is not enough memory for this limit";

	sim->cfg = cfg;
	mf_deadlines_apply(&sim->deadlines, req);
	if (pooled)
		configure_pool(&h);
	else
		configure_queue(&h, &old);
	return NULL;
}

struct mf_sim *mf_sim_new(enum mf_kind kind, u32 ports, mf_drop_fn *drop, void *user)
{
	struct mf_sim *sim = calloc(1, sizeof(*sim) + ports * sizeof(struct port));
	static const struct mf_request defaults;

	if (!sim)
		return NULL;
	sim->kind = kind;
	sim->drop = drop;
	sim->user = user;
	sim->port_count = ports;
	for (u32 i = 0; i < ports; i++)
		mf_fifo_init(&sim->ports[i].fifo);
	mf_policy_init(kind, &sim->policy);
	mf_config_init(&sim->cfg, kind);
	if (!mf_sim_change(sim, &defaults))
		return sim;
	mf_sim_free(sim);
	return NULL;
}

void mf_sim_free(struct mf_sim *sim)
{
	struct mf_spares *spares;

	if (!sim)
		return;
	spares = mf_policy_spares(sim->kind, &sim->policy);
	for (struct mf_block *next, *block = spares ? spares->first : NULL; block; block = next) {
		next = block->next;
		free(block);
	}
	free(sim->share.longer);
	free(sim);
}

static bool pool_enqueue(struct mf_host *h, struct mf_packet *packet)
{
	struct port *port = &h->sim->ports[packet->port];
	enum mf_cause cause = mf_share_admit(&h->sim->share, port->len, packet->len);

	if (cause != MF_ADMITTED) {
		mf_host_drop(h, &packet->node, cause);
		return false;
	}
	mf_fifo_push(&port->fifo, &packet->node);
	port->len++;
	return true;
}

bool mf_sim_enqueue(struct mf_sim *sim, struct mf_packet *packet, s64 now)
{
	struct mf_host h = { .sim = sim, .now = now };

	sim->now = now;
	packet->arrival = now;
	packet->marked = false;
	sim->memory += packet->len;
	if (sim->kind == MF_HARMONIC)
		return pool_enqueue(&h, packet);

	if (sim->cfg.opt[TCA_MF_DELAY])
		mf_policy_expire(sim->kind, &sim->policy, &h, now, 0);
	mf_policy_catch_up(sim->kind, &sim->policy, &h);
	packet->tier = mf_tier_of(sim->kind, packet->value, sim->cfg.opt[TCA_MF_CUTOFF]);
	packet->targets = sim->targets;
	return mf_step_arrive(sim->kind, &sim->policy, &h, &packet->node, packet->value,
			      packet->deadline, now);
}

void mf_sim_make_leaf(struct mf_sim *sim)
{
	sim->leaf = true;
}

struct mf_packet *mf_sim_dequeue(struct mf_sim *sim, u32 port, s64 now)
{
	struct mf_host h = { .sim = sim, .now = now };
	/* As in the module, so that the model meets both ways. */
	bool short_way = !mf_host_control(&h) && !sim->cfg.opt[TCA_MF_DELAY];
	struct mf_node *node;

	sim->now = now;
	/* A root that runs out of budget is run again at once. */
	if (sim->kind == MF_GRQ || sim->cfg.opt[TCA_MF_DELAY])
		while (mf_policy_expire(sim->kind, &sim->policy, &h, now, sim->leaf) && !sim->leaf)
			h.dropped = 0;
	if (!mf_sim_len(sim, port))
		return NULL;

	if (sim->kind == MF_HARMONIC)
		node = port_take(sim, &sim->ports[port]);
	else if (short_way && mf_policy_is_calm(sim->kind, &sim->policy))
		node = mf_policy_send_head(sim->kind, &sim->policy, &h);
	else
		node = mf_step_depart(sim->kind, &sim->policy, &h, now);
	sim->memory -= packet_of(node)->len;
	return packet_of(node);
}

void mf_sim_reset(struct mf_sim *sim)
{
	struct mf_host h = { .sim = sim };

	if (sim->kind != MF_HARMONIC)
		mf_policy_purge(sim->kind, &sim->policy, &h);
	mf_control_reset(&sim->control);
	for (struct port *port = sim->ports; port < sim->ports + sim->port_count; port++)
		while (port->len)
			mf_host_drop(&h, port_take(sim, port), MF_PURGED);
}

u32 mf_sim_len(const struct mf_sim *sim, u32 port)
{
	return sim->kind == MF_HARMONIC ? sim->ports[port].len : sim->policy.fill.len;
}

const struct mf_config *mf_sim_config(const struct mf_sim *sim)
{
	return &sim->cfg;
}

u64 mf_sim_deadline_of(const struct mf_sim *sim, u32 key)
{
	return mf_deadline_of(&sim->cfg, &sim->deadlines, key);
}

void mf_sim_score(const struct mf_sim *sim, struct tc_mf_score_stats *out)
{
	out->alpha = sim->cfg.opt[TCA_MF_ALPHA];
	mf_mark_read_score(&sim->policy.mark, out);
	if (sim->cfg.opt[TCA_MF_TARGET])
		out->flags |= TC_MF_SCORE_TARGET;
}
