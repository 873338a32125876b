/* SPDX-License-Identifier: GPL-2.0 */
/* The queues, which keep the order, and the flows and hosts that their packets belong to.
 * Each of the three is in use while it has packets or unserved bytes, and idle otherwise.
 */
#ifndef MARKFLUSH_FQ_QUEUES_H
#define MARKFLUSH_FQ_QUEUES_H

#include <markflush/fq/state.h>

static __always_inline u32 mf_fq_address_of(const struct mf_fq *fq, const struct mf_flow *id)
{
	if (fq->p.flow_mode == TC_MF_FLOW_FLOWS)
		return 0;
	return fq->p.flow_mode == TC_MF_FLOW_DUAL_SRC ? id->src : id->dst;
}

/* The upper half is the flow on the wire, so no collision can lead to another queue. */
static __always_inline u64 mf_fq_key_of(const struct mf_fq *fq, const struct mf_flow *id, u32 tier)
{
	return (u64)id->hash << 32 |
	       mf_hash(&fq->hash_key, id->inner, mf_fq_address_of(fq, id), tier, 0);
}

static __always_inline bool mf_fq_queue_is_idle(const struct mf_fq_queue *queue)
{
	return !(queue->backlog | queue->owed);
}

static __always_inline bool mf_fq_host_is_idle(const struct mf_fq_host *host)
{
	return !(host->len | host->unserved);
}

static __always_inline struct mf_fq_queue *mf_fq_queue_get(struct mf_fq *fq, u32 key)
{
	struct mf_fq_queue *queue = mf_table_find(&fq->queues, key);

	if (!queue)
		queue = mf_table_add(&fq->queues, key, sizeof(*queue));
	if (mf_fq_queue_is_idle(queue))
		mf_item_use(&queue->item);
	return queue;
}

static __always_inline struct mf_fq_host *mf_fq_host_get(struct mf_fq *fq, u32 address, u32 tier)
{
	u64 key = (u64)tier << 32 | address;
	struct mf_fq_host *host = mf_table_find(&fq->hosts, key);

	if (!host) {
		/* An idle host may still be in its round, to pay for its sparse flows. */
		host = mf_table_next_to_go(&fq->hosts);
		if (host)
			mf_ring_remove(&host->turn);
		host = mf_table_add(&fq->hosts, key, sizeof(*host));
		host->tier = &fq->tiers[tier];
		mf_ring_init(&host->turn);
	}
	if (mf_fq_host_is_idle(host))
		mf_item_use(&host->item);
	return host;
}

/* An idle flow goes into use. There are as many queues and hosts as flows can need. */
static __always_inline void mf_fq_flow_use(struct mf_fq *fq, struct mf_fq_flow *flow, u32 wire,
					   u32 address, u32 tier)
{
	mf_ring_remove(&flow->item.link);
	flow->queue = mf_fq_queue_get(fq, fq->p.order ? wire : 0);
	flow->host = mf_fq_host_get(fq, address, tier);
}

static __always_inline void mf_fq_flow_release(struct mf_fq *fq, struct mf_fq_flow *flow)
{
	mf_item_release(&fq->flows, &flow->item);
	if (mf_fq_queue_is_idle(flow->queue))
		mf_item_release(&fq->queues, &flow->queue->item);
	if (mf_fq_host_is_idle(flow->host))
		mf_item_release(&fq->hosts, &flow->host->item);
}

/* The caller goes on to add the packet's size to the flow's unserved bytes. */
static __always_inline void mf_fq_append(struct mf_fq *fq, struct mf_fq_flow *flow,
					 struct mf_node *packet)
{
	struct mf_fq_tier *tier = flow->host->tier;
	u32 size = mf_cb(packet)->size;
	struct mf_fq_entry *entry;

	if (likely(fq->free_entries)) {
		entry = container_of(fq->free_entries, struct mf_fq_entry, in_queue);
		fq->free_entries = entry->in_queue.next;
	} else {
		entry = &fq->entries[fq->entries_used++];
	}
	entry->packet = packet;
	mf_cb(packet)->flow = flow - (struct mf_fq_flow *)fq->flows.items;
	mf_cb(packet)->displaceable = false;

	if (!flow->len) {
		if (flow->unserved)
			mf_ring_remove(&flow->drained);
		mf_ring_init(&flow->entries);
	}
	mf_ring_add(&flow->entries, &entry->in_flow);
	mf_ring_add(&flow->queue->item.link, &entry->in_queue);
	mf_ring_add(&tier->packets, packet);

	flow->len++;
	flow->host->len++;
	tier->len++;
	fq->len++;
	flow->backlog += size;
	flow->queue->backlog += size;
	tier->backlog += size;
	fq->holding |= tier->bit;
}

/* Take one of the flow's packets. The caller has taken its size off some unserved bytes. */
static __always_inline struct mf_node *mf_fq_take(struct mf_fq *fq, struct mf_fq_flow *flow,
						  struct mf_fq_entry *entry)
{
	struct mf_node *packet = entry->packet;
	struct mf_fq_host *host = flow->host;
	struct mf_fq_tier *tier = host->tier;
	u32 size = mf_cb(packet)->size;

	mf_ring_remove(&entry->in_flow);
	mf_ring_remove(&entry->in_queue);
	mf_ring_remove(packet);
	entry->in_queue.next = fq->free_entries;
	fq->free_entries = &entry->in_queue;

	flow->backlog -= size;
	flow->queue->backlog -= size;
	tier->backlog -= size;
	flow->len--;
	host->len--;
	tier->len--;
	fq->len--;
	if (!tier->len)
		fq->holding &= ~tier->bit;
	if (!host->len && tier->leader == host)
		tier->leader = NULL;
	if (flow->len)
		return packet;

	if (host->leader == flow)
		host->leader = NULL;
	if (flow->unserved)
		mf_ring_add(&fq->drained, &flow->drained);
	else
		mf_fq_flow_release(fq, flow);
	return packet;
}

/* The packet that has waited longest, of which there is one. It is the head of a queue. */
static inline struct mf_fq_entry *mf_fq_oldest_entry(const struct mf_fq *fq)
{
	struct mf_node *oldest = NULL;

	for (u32 tiers = fq->holding; tiers; tiers &= tiers - 1) {
		struct mf_node *packet = fq->tiers[__ffs(tiers)].packets.next;

		if (!oldest || mf_cb(packet)->arrival < mf_cb(oldest)->arrival)
			oldest = packet;
	}
	/* Another tier's packet may have come in the same nanosecond, and before it. */
	return mf_fq_head(mf_fq_flow_of(fq, oldest)->queue);
}

#endif
