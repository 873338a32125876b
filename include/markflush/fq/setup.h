/* SPDX-License-Identifier: GPL-2.0 */
/* Making, tuning and emptying a fair scheduler. It lives in one block of memory, with an
 * entry, a flow, a queue and a host for every packet that it may hold.
 */
#ifndef MARKFLUSH_FQ_SETUP_H
#define MARKFLUSH_FQ_SETUP_H

#include <markflush/fq/fq.h>
#include <markflush/options/config.h>

#define MF_FQ_MIN_FLOOR		2	/* per cent */
#define MF_FQ_MIN_QUANTUM	300
#define MF_FQ_QUANTA_A_SECOND	4000

/* Where a slow link raises the target, the interval grows by as much. */
static inline struct mf_fq_params mf_fq_params_of(const u64 *opt, const struct mf_link *link)
{
	u64 floor = max_t(u64, opt[TCA_MF_FLOOR], MF_FQ_MIN_FLOOR * MF_ONE);
	u64 rate = opt[TCA_MF_RATE];
	u32 full_size = min_t(u32, mf_full_size(opt, link), BIT(20));
	u64 packet_time = rate ? div64_u64((u64)full_size * NSEC_PER_SEC, rate) : 0;
	u64 target = max_t(u64, opt[TCA_MF_TARGET], min_t(u64, packet_time * 3 / 2, MF_MAX_TIME));
	u64 quantum = rate ? div_u64(rate, MF_FQ_QUANTA_A_SECOND) : full_size;

	return (struct mf_fq_params){
		.places = opt[TCA_MF_LIMIT], .limit = opt[TCA_MF_LIMIT],
		.order = opt[TCA_MF_ORDER], .flow_mode = opt[TCA_MF_FLOW_MODE],
		.nat = opt[TCA_MF_NAT], .ecn = opt[TCA_MF_ECN], .ingress = opt[TCA_MF_INGRESS],
		.cutoff = opt[TCA_MF_CUTOFF],
		.ack_filter = opt[TCA_MF_ORDER] ? opt[TCA_MF_ACK_FILTER] : 0,
		.replay_window = opt[TCA_MF_ORDER] ? opt[TCA_MF_REPLAY_WINDOW] : 0,
		.floor = (div_u64(floor * MF_WHOLE, 100) + MF_ONE - 1) >> TC_MF_FRACTION_BITS,
		.full_size = full_size,
		.quantum = max_t(u32, min_t(u64, quantum, full_size), MF_FQ_MIN_QUANTUM),
		.target = (s64)target, .packet_time = (s64)packet_time,
		.interval = (s64)(opt[TCA_MF_INTERVAL] - opt[TCA_MF_TARGET] + target),
	};
}

/* Whether @fq, which may be NULL, can take on @p as it stands. Either way, this sets the
 * places of @p. They double, as the limit may follow a rate that a script keeps changing.
 */
static inline bool mf_fq_fits(const struct mf_fq *fq, struct mf_fq_params *p)
{
	if (!fq)
		return false;
	if (p->limit > fq->p.places)
		p->places = max_t(u32, p->limit, min_t(u32, 2 * fq->p.places, MF_MAX_LIMIT));
	else if (p->order == fq->p.order && p->flow_mode == fq->p.flow_mode)
		p->places = fq->p.places;
	else
		return false;
	return p->places == fq->p.places;
}

/* One more flow than packets. When an arrival has room, a full table thus has two flows with no
 * packet: one for mf_fq_reclaim() to free, and the next.
 */
static inline u32 mf_fq_flows(const struct mf_fq_params *p)
{
	return p->places + 1;
}

static inline u32 mf_fq_queues(const struct mf_fq_params *p)
{
	return p->order ? mf_fq_flows(p) : 1;
}

static inline u32 mf_fq_hosts(const struct mf_fq_params *p)
{
	return p->flow_mode ? mf_fq_flows(p) : MF_TIERS;
}

static inline size_t mf_fq_bytes(const struct mf_fq_params *p)
{
	return sizeof(struct mf_fq) + p->places * sizeof(struct mf_fq_entry) +
	       mf_table_bytes(mf_fq_flows(p), sizeof(struct mf_fq_flow)) +
	       mf_table_bytes(mf_fq_queues(p), sizeof(struct mf_fq_queue)) +
	       mf_table_bytes(mf_fq_hosts(p), sizeof(struct mf_fq_host));
}

static inline void mf_fq_start(struct mf_fq *fq)
{
	fq->len = 0;
	fq->unserved = 0;
	fq->busy = 0;
	fq->holding = 0;
	fq->payer = NULL;
	fq->free_entries = NULL;
	fq->entries_used = 0;
	/* Every floor's bucket is full. */
	fq->floor_earned = BIT_ULL(48);
	mf_ring_init(&fq->drained);
	for (u32 i = 0; i < MF_TIERS; i++) {
		struct mf_fq_tier *tier = &fq->tiers[i];

		*tier = (struct mf_fq_tier){ .bit = BIT(i), .spare_at = -S64_MAX / 2 };
		tier->flooding_until = tier->spare_at;
		mf_ring_init(&tier->sparse);
		mf_ring_init(&tier->round);
		mf_ring_init(&tier->packets);
	}
}

/* @fq has mf_fq_bytes(), which need not be zeroed. @key is random. */
static inline void mf_fq_init(struct mf_fq *fq, const struct mf_fq_params *p, struct mf_buffer *buf,
			      const struct mf_hash_key *key)
{
	char *memory = (char *)(fq + 1);

	memset(fq, 0, sizeof(*fq));
	fq->p = *p;
	fq->buf = buf;
	fq->hash_key = *key;
	memory = mf_table_init(&fq->flows, memory, mf_fq_flows(p), sizeof(struct mf_fq_flow),
			       key->words[0]);
	memory = mf_table_init(&fq->queues, memory, mf_fq_queues(p), sizeof(struct mf_fq_queue),
			       key->words[0]);
	memory = mf_table_init(&fq->hosts, memory, mf_fq_hosts(p), sizeof(struct mf_fq_host),
			       key->words[0]);
	fq->entries = (struct mf_fq_entry *)memory;
	mf_fq_start(fq);
}

/* Every packet becomes a victim, as mf_drop_list() describes. */
static inline void mf_fq_purge(struct mf_fq *fq)
{
	if (fq->lone) {
		struct mf_node *packet = mf_fq_take_lone(fq);

		mf_drop_list(fq->buf, packet, packet);
	}
	if (!fq->flows.used)
		return;
	for (struct mf_fq_tier *tier = fq->tiers; tier < fq->tiers + MF_TIERS; tier++)
		if (tier->len)
			mf_drop_list(fq->buf, tier->packets.next, tier->packets.prev);
	mf_table_clear(&fq->flows);
	mf_table_clear(&fq->queues);
	mf_table_clear(&fq->hosts);
	mf_fq_start(fq);
}

#endif
