// SPDX-License-Identifier: GPL-2.0
/* The life of a markflush, pgreedy or grq instance. A change does all that can
 * fail first, and only then touches the queue.
 */
#include <net/pkt_cls.h>

#include "options.h"
#include "queue.h"

/* The memory that a change needs, on its way into the queue. */
struct mf_growth {
	struct mf_block *first, *last;
	u32 blocks;
	struct mf_row *rows;
	struct mf_target *target;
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

static bool mf_grow_blocks(struct mf_growth *g, u32 blocks)
{
	for (; g->blocks < blocks; g->blocks++) {
		struct mf_block *block;

		block = kmalloc(sizeof(*block), MF_GFP_SIZED);
		if (!block)
			return false;
		block->next = g->first;
		g->first = block;
		g->last = g->last ?: block;
		cond_resched();
	}
	return true;
}

/* Returns NULL, or what there is no memory for. */
static const char *mf_try_to_grow(struct mf_growth *g, const struct mf_queue *q,
				  const struct mf_config *cfg)
{
	u32 blocks = mf_policy_blocks_lacking(q->kind, &q->policy, cfg->opt[TCA_MF_LIMIT]);

	if (mf_rows_lacking(&q->counts, q->kind, cfg)) {
		g->rows = kcalloc(MF_ROWS_MANY, sizeof(*g->rows), GFP_KERNEL_ACCOUNT);
		if (!g->rows)
			return "there is not enough memory for the counters";
	}
	if (cfg->opt[TCA_MF_TARGET] && !q->target) {
		g->target = kzalloc(sizeof(*g->target), GFP_KERNEL_ACCOUNT);
		if (!g->target)
			return "there is not enough memory for a target";
	}
	return mf_grow_blocks(g, blocks) ? NULL : "there is not enough memory for this limit";
}

static int mf_grow(struct mf_growth *g, const struct mf_queue *q, const struct mf_config *cfg,
		   struct netlink_ext_ack *extack)
{
	if (!mf_options_refuse(extack, mf_try_to_grow(g, q, cfg)))
		return 0;
	mf_free_blocks(g->first);
	kfree(g->target);
	kfree(g->rows);
	return -ENOMEM;
}

/* What the short way leaves out. datapath.h tests the rest for each packet. */
static bool mf_needs_long_way(const struct mf_queue *q)
{
	return mf_opt(q, TCA_MF_DELAY) || q->control || q->framed || q->debt != MF_DEBT_NEVER;
}

/* Under RTNL. A filter comes without the root lock. */
void mf_choose_way_in(struct mf_queue *q)
{
	bool busy = mf_needs_long_way(q) || mf_opt(q, TCA_MF_TXTIME) ||
		    rcu_access_pointer(q->filters);

	WRITE_ONCE(q->short_in, busy ? MF_NO_SHORT_IN : mf_opt(q, TCA_MF_KEY));
}

void mf_choose_way_out(struct mf_queue *q)
{
	q->short_out = !mf_needs_long_way(q) && !mf_shaper_is_on(&q->shaper) &&
		       mf_lane_is_idle(&q->lane);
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

	while (fill->len > opt[TCA_MF_LIMIT] || q->memory > opt[TCA_MF_MEMLIMIT]) {
		if (h->packets >= MF_SMALL_BUDGET) {
			fill->room = fill->len;
			q->memlimit = q->memory;
			return false;
		}
		mf_host_drop(h, mf_policy_evict(q->kind, &q->policy), MF_PUSHED_OUT);
	}
	return true;
}

static void mf_take_growth(struct mf_queue *q, const struct mf_growth *g)
{
	if (g->blocks)
		mf_spares_add(mf_policy_spares(q->kind, &q->policy), g->first, g->last, g->blocks);
	if (g->rows)
		mf_rows_move(&q->counts, g->rows);
	if (g->target)
		q->target = g->target;
}

/* A new target starts afresh, and lets what is queued already pass. */
static void mf_set_target(struct mf_queue *q, const u64 *opt, const struct mf_link *link, u64 now)
{
	if (opt[TCA_MF_TARGET] && !q->control) {
		memset(&q->target->control, 0, sizeof(q->target->control));
		q->control_since = now + 1;
	}
	q->control = opt[TCA_MF_TARGET] ? &q->target->control : NULL;
	if (q->control)
		mf_control_configure(q->control, opt, link, now);
}

static void mf_commit(struct mf_host *h, struct mf_proposal *p, const struct mf_link *link)
{
	struct mf_queue *q = qdisc_priv(h->sch);
	const u64 *opt = q->books->cfg.opt, *old = p->cfg.opt;
	u64 now = ktime_get_ns();

	swap(q->books->cfg, p->cfg);
	h->sch->limit = opt[TCA_MF_LIMIT];
	q->policy.fill.room = opt[TCA_MF_LIMIT];
	q->memlimit = opt[TCA_MF_MEMLIMIT];
	q->framed = mf_is_framed(opt);
	if (!old[TCA_MF_DELAY])
		q->delay_since = now;
	mf_set_target(q, opt, link, now);
	mf_shaper_set(&q->shaper, opt[TCA_MF_RATE]);
	if (q->kind == MF_GRQ) {
		mf_rate_set(&q->timing->drain, opt[TCA_MF_DRAIN]);
		mf_deadlines_apply(&q->timing->keys, &p->req);
	}
	mf_policy_configure(q->kind, &q->policy, h, old, opt);

	memset(q->row_of_key, 0, sizeof(q->row_of_key));
	mf_choose_way_in(q);
	mf_choose_way_out(q);
}

/* The lock is let go between budgets, so a large queue shrinks without stalling
 * the CPU. At init the queue is empty, and so no parent is told anything.
 */
static void mf_apply(struct Qdisc *sch, struct mf_proposal *p, const struct mf_growth *g,
		     const struct mf_link *link)
{
	struct mf_queue *q = qdisc_priv(sch);
	bool done;

	do {
		struct sk_buff *dropped = NULL;
		struct mf_host h = mf_long_way(sch, &dropped);

		sch_tree_lock(sch);
		mf_debt_pay(sch, &q->debt);
		done = mf_shrink(&h, p->cfg.opt);
		if (done) {
			mf_take_growth(q, g);
			mf_commit(&h, p, link);
		}
		if (dropped)
			mf_tell_parents(sch, (int)h.packets, (int)h.bytes, (int)h.packets);
		sch_tree_unlock(sch);

		mf_free_drops(sch, dropped);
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
	err = mf_options_refuse(extack, mf_config_apply(&p->cfg, q->kind, &p->req, &link)) ?:
	      mf_shaper_check(sch, p->cfg.opt[TCA_MF_RATE], extack) ?:
	      mf_grow(&growth, q, &p->cfg, extack);
	if (!err)
		mf_apply(sch, p, &growth, &link);
	kfree(p);
	return err;
}

/* After a failure the core may still call reset, and does call destroy. */
int mf_queue_init(struct Qdisc *sch, enum mf_kind kind, struct nlattr *opt,
		  struct netlink_ext_ack *extack)
{
	struct mf_queue *q = qdisc_priv(sch);

	q->kind = kind;
	q->debt = mf_debt_at_start(sch);
	q->untimed = 1;
	mf_policy_init(kind, &q->policy);
	mf_shaper_init(&q->shaper, sch);

	q->books = mf_books_open(kind, &q->counts);
	return q->books ? mf_queue_change(sch, opt, extack) : -ENOMEM;
}

void mf_queue_reset(struct Qdisc *sch)
{
	struct mf_queue *q = qdisc_priv(sch);
	struct mf_host h = { .sch = sch };

	/* An init that failed has set no limit. */
	if (!sch->limit)
		return;
	mf_policy_purge(q->kind, &q->policy, &h);
	mf_lane_purge(&q->lane);
	mf_count_purge(sch);
	q->memory = 0;
	if (q->debt == MF_DEBT_OWED)
		q->debt = MF_DEBT_CLEAR;
	if (q->control)
		mf_control_reset(q->control);
	mf_shaper_reset(&q->shaper);
	mf_choose_way_out(q);
}

void mf_queue_destroy(struct Qdisc *sch)
{
	struct mf_queue *q = qdisc_priv(sch);
	struct mf_spares *spares = mf_policy_spares(q->kind, &q->policy);

	tcf_block_put(q->block);
	mf_shaper_reset(&q->shaper);
	if (spares)
		mf_free_blocks(spares->first);
	kfree(q->target);
	mf_books_close(q->books, &q->counts);
}

int mf_queue_dump(struct Qdisc *sch, struct sk_buff *skb)
{
	struct mf_queue *q = qdisc_priv(sch);

	return mf_options_dump(skb, q->kind, &q->books->cfg,
			       q->kind == MF_GRQ ? &q->timing->keys : NULL);
}
