// SPDX-License-Identifier: GPL-2.0
/* The life of a markflush, pgreedy or grq instance. A change does all that can
 * fail first, and only then touches the queue.
 */
#include <net/pkt_cls.h>

#include "compat.h"
#include "options.h"
#include "queue.h"

/* Blocks on their way into a policy's spares. */
struct mf_growth {
	struct mf_block *first, *last;
	u32 blocks;
};

static void mf_free_blocks(struct mf_block *block)
{
	while (block) {
		struct mf_block *next = block->next;

		kfree(block);
		block = next;
		cond_resched();
	}
}

static int mf_grow(struct mf_growth *g, u32 blocks)
{
	for (; g->blocks < blocks; g->blocks++) {
		struct mf_block *block;

		block = kmalloc(sizeof(*block), MF_GFP_SIZED);
		if (!block) {
			mf_free_blocks(g->first);
			return -ENOMEM;
		}
		block->next = g->first;
		g->first = block;
		g->last = g->last ?: block;
		cond_resched();
	}
	return 0;
}

static u64 mf_link_rate(struct net_device *dev)
{
	struct ethtool_link_ksettings link;

	if (mf_get_link_ksettings(dev, &link) || link.base.speed == (u32)SPEED_UNKNOWN)
		return 0;
	return (u64)link.base.speed * (1000000 / BITS_PER_BYTE);
}

/* Evict towards the limits in @opt, one budget's worth. Returns whether they are
 * met. Until then arrivals may replace packets, but not add to them.
 */
static bool mf_shrink(struct mf_host *h, const u64 *opt)
{
	struct mf_queue *q = qdisc_priv(h->sch);
	struct mf_fill *fill = &q->policy.fill;

	while (fill->len + q->lane_len > opt[TCA_MF_LIMIT] || q->memory > opt[TCA_MF_MEMLIMIT]) {
		if (h->packets >= MF_SMALL_BUDGET) {
			fill->room = fill->len;
			q->memlimit = q->memory;
			return false;
		}
		mf_host_drop(h, fill->len ? mf_policy_evict(q->kind, &q->policy) : mf_lane_pop(q),
			     MF_PUSHED_OUT);
	}
	return true;
}

static void mf_commit(struct mf_host *h, const struct mf_proposal *p, const struct mf_growth *g)
{
	struct mf_queue *q = qdisc_priv(h->sch);
	const u64 *opt = p->cfg.opt;

	if (g->blocks)
		mf_spares_add(mf_policy_spares(q->kind, &q->policy), g->first, g->last, g->blocks);
	h->sch->limit = opt[TCA_MF_LIMIT];
	q->policy.fill.room = opt[TCA_MF_LIMIT] - q->lane_len;
	q->memlimit = opt[TCA_MF_MEMLIMIT];
	if (!q->delay)
		q->delay_since = ktime_get_ns();
	q->delay = opt[TCA_MF_DELAY];
	mf_shaper_set(&q->shaper, opt[TCA_MF_RATE], opt[TCA_MF_OVERHEAD]);

	if (q->kind == MF_GRQ) {
		mf_rate_set(&q->timing->drain, opt[TCA_MF_DRAIN], opt[TCA_MF_OVERHEAD]);
		mf_deadlines_apply(&q->timing->keys, &p->req);
	}

	mf_policy_configure(q->kind, &q->policy, h, q->books->cfg.opt, opt);
	q->books->cfg = p->cfg;
	mf_update_plain_in(h->sch);
	mf_update_plain_out(q);
}

/* The lock is let go between budgets, so a large queue shrinks without stalling
 * the CPU. At init the queue is empty, and so no parent is told anything.
 */
static void mf_apply(struct Qdisc *sch, const struct mf_proposal *p, const struct mf_growth *g)
{
	bool done;

	do {
		struct sk_buff *dropped = NULL;
		struct mf_host h = { .sch = sch, .to_free = &dropped };

		sch_tree_lock(sch);
		done = mf_shrink(&h, p->cfg.opt);
		if (done)
			mf_commit(&h, p, g);
		mf_tell_parents(sch, (int)h.packets, (int)h.bytes);
		sch_tree_unlock(sch);

		kfree_skb_list_reason(dropped, SKB_DROP_REASON_QDISC_DROP);
		cond_resched();
	} while (!done);
}

int mf_queue_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct mf_link link = { .mtu = psched_mtu(qdisc_dev(sch)) };
	struct mf_queue *q = qdisc_priv(sch);
	struct mf_growth growth = {};
	struct mf_proposal *p;
	int err;

	p = mf_options_parse(q->kind, opt, extack);
	if (IS_ERR(p))
		return (int)PTR_ERR(p);
	if (q->kind == MF_GRQ)
		link.rate = mf_link_rate(qdisc_dev(sch));

	p->cfg = q->books->cfg;
	err = mf_options_refuse(extack, mf_config_apply(&p->cfg, q->kind, &p->req, &link));
	if (err)
		goto out;
	err = mf_shaper_check(sch, p->cfg.opt[TCA_MF_RATE], extack);
	if (err)
		goto out;
	err = mf_grow(&growth,
		      mf_policy_blocks_lacking(q->kind, &q->policy, p->cfg.opt[TCA_MF_LIMIT]));
	if (err) {
		NL_SET_ERR_MSG(extack, "there is not enough memory for this limit");
		goto out;
	}
	mf_apply(sch, p, &growth);
out:
	kfree(p);
	return err;
}

/* After a failure the core may still call reset, and does call destroy. */
int mf_queue_init(struct Qdisc *sch, enum mf_kind kind, struct nlattr *opt,
		  struct netlink_ext_ack *extack)
{
	struct mf_queue *q = qdisc_priv(sch);

	q->kind = kind;
	q->under_hfsc = mf_branch_of(sch, "hfsc", 2);
	mf_policy_init(kind, &q->policy);
	mf_fifo_init(&q->lane);
	mf_shaper_init(&q->shaper, sch);

	q->books = mf_books_open(kind, &q->counts);
	return q->books ? mf_queue_change(sch, opt, extack) : -ENOMEM;
}

void mf_queue_reset(struct Qdisc *sch)
{
	struct mf_queue *q = qdisc_priv(sch);
	struct mf_host h = { .sch = sch };

	mf_policy_purge(q->kind, &q->policy, &h);
	mf_fifo_purge(&q->lane, &h);
	q->policy.fill.room += q->lane_len;
	q->lane_len = 0;
	q->memory = 0;
	mf_update_plain_out(q);
	mf_count_purge(&q->counts);
	mf_shaper_reset(&q->shaper);
}

void mf_queue_destroy(struct Qdisc *sch)
{
	struct mf_queue *q = qdisc_priv(sch);
	struct mf_spares *spares = mf_policy_spares(q->kind, &q->policy);

	tcf_block_put(q->block);
	mf_shaper_reset(&q->shaper);
	if (spares)
		mf_free_blocks(spares->first);
	mf_books_close(q->kind, q->books);
}

int mf_queue_dump(struct Qdisc *sch, struct sk_buff *skb)
{
	struct mf_queue *q = qdisc_priv(sch);

	return mf_options_dump(skb, q->kind, &q->books->cfg,
			       q->kind == MF_GRQ ? &q->timing->keys : NULL);
}
