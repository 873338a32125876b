// SPDX-License-Identifier: GPL-2.0
/* harmonic: a FIFO that is one port of a shared buffer. The rules are in
 * <markflush/policies/harmonic.h>, and the locking in pool.h.
 *
 * Enqueue asks the pool and appends; dequeue takes the head and tells the pool.
 * No packet is pushed out, except by a change that shrinks the pool.
 */
#include <linux/rtnetlink.h>

#include "compat.h"
#include "gso.h"
#include "parents.h"
#include "pool.h"
#include "shaper.h"
#include "trace.h"

struct mf_port {
	struct mf_pool *pool;
	struct qdisc_skb_head queue;	/* sch->q.qlen also counts requeued packets */
	u64 memory;
	struct mf_shaper shaper;

	u64 dropped[MF_CAUSES];
	struct mf_member member;
};

static void harmonic_drop(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
			  enum mf_cause cause)
{
	struct mf_port *port = qdisc_priv(sch);

	trace_markflush_drop(sch, skb, 0, cause);
	port->dropped[cause]++;
	mf_qdisc_drop(skb, sch, to_free, cause);
}

static int harmonic_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct mf_port *port = qdisc_priv(sch);
	enum mf_cause cause = MF_OVER_MEMLIMIT;
	struct mf_pool *pool = port->pool;

	if (likely(!mf_backlog_too_large(sch->qstats.backlog + qdisc_pkt_len(skb)))) {
		spin_lock(&pool->lock);
		cause = mf_share_admit(&pool->share, port->queue.qlen, skb->truesize);
		spin_unlock(&pool->lock);
	}
	if (cause != MF_ADMITTED) {
		harmonic_drop(skb, sch, to_free, cause);
		return NET_XMIT_DROP;
	}

	skb_mark_not_on_list(skb);
	__qdisc_enqueue_tail(skb, &port->queue);
	port->memory += skb->truesize;
	qdisc_qstats_backlog_inc(sch, skb);
	mf_qlen_add(sch, 1);
	return NET_XMIT_SUCCESS;
}

/* Under the pool's lock. The port is not empty. */
static __always_inline struct sk_buff *harmonic_take(struct Qdisc *sch)
{
	struct mf_port *port = qdisc_priv(sch);
	struct sk_buff *skb = port->queue.head;

	mf_share_release(&port->pool->share, port->queue.qlen, 1, skb->truesize);
	__qdisc_dequeue_head(&port->queue);
	port->memory -= skb->truesize;
	qdisc_qstats_backlog_dec(sch, skb);
	mf_qlen_add(sch, -1);
	return skb;
}

static u32 harmonic_size(const struct Qdisc *sch, const struct sk_buff *skb)
{
	static const struct mf_framing unframed;

	return skb_is_gso(skb) ? mf_gso_size(sch, skb, &unframed) : qdisc_pkt_len(skb);
}

/* The head stays in place, and so in the pool's count. */
static struct sk_buff *harmonic_peek(struct Qdisc *sch)
{
	struct mf_port *port = qdisc_priv(sch);

	if (port->queue.head && mf_shaper_is_on(&port->shaper) &&
	    !mf_shaper_ready(&port->shaper, ktime_get_ns()))
		return NULL;
	return port->queue.head;
}

static struct sk_buff *harmonic_dequeue(struct Qdisc *sch)
{
	struct mf_port *port = qdisc_priv(sch);
	struct sk_buff *skb;
	u64 now = 0;

	if (!port->queue.head)
		return NULL;
	if (unlikely(mf_shaper_is_on(&port->shaper))) {
		now = ktime_get_ns();
		if (!mf_shaper_ready(&port->shaper, now))
			return NULL;
	}

	spin_lock(&port->pool->lock);
	skb = harmonic_take(sch);
	spin_unlock(&port->pool->lock);

	if (unlikely(now))
		mf_shaper_charge(&port->shaper, harmonic_size(sch, skb), now);
	qdisc_bstats_update(sch, skb);
	return skb;
}

/* Drop the oldest packets of a port that is longer than @level, one budget's
 * worth. Returns whether the pool is still overfull.
 */
static bool harmonic_trim(struct mf_port *port, u32 level)
{
	struct mf_pool *pool = port->pool;
	struct sk_buff *dropped = NULL;
	struct Qdisc *sch = port->member.sch;
	int packets = 0, bytes = 0;
	bool overfull;

	sch_tree_lock(sch);
	spin_lock(&pool->lock);
	while ((overfull = mf_share_overfull(&pool->share)) &&
	       port->queue.qlen > level && packets < MF_SMALL_BUDGET) {
		struct sk_buff *skb = harmonic_take(sch);

		packets++;
		bytes += (int)qdisc_pkt_len(skb);
		harmonic_drop(skb, sch, &dropped, MF_PUSHED_OUT);
	}
	spin_unlock(&pool->lock);
	if (dropped)
		mf_tell_parents(sch, packets, bytes, packets);
	sch_tree_unlock(sch);

	mf_free_drops(sch, dropped);
	return overfull;
}

static void harmonic_shrink(struct mf_pool *pool)
{
	struct mf_port *port;
	u32 level = 0;

	spin_lock_bh(&pool->lock);
	if (mf_share_overfull(&pool->share))
		level = pool->share.used;
	spin_unlock_bh(&pool->lock);

	while (level) {
		level = mf_share_next_level(level);
		list_for_each_entry(port, &pool->ports, member.list) {
			/* An overfull pool admits nothing, so lengths only fall. */
			while (data_race(port->queue.qlen) > level) {
				if (!harmonic_trim(port, level))
					return;
				cond_resched();
			}
			cond_resched();
		}
	}
}

/* Serves init too, where the port has no pool yet. */
static int harmonic_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct mf_port *port = qdisc_priv(sch);
	struct mf_proposal *p;
	int err;

	p = mf_options_parse(MF_HARMONIC, opt, extack);
	if (IS_ERR(p))
		return (int)PTR_ERR(p);
	err = mf_shaper_check(sch, p->req.opt[TCA_MF_RATE], extack);
	if (err)
		goto out;

	if (port->pool) {
		err = mf_pool_change(port->pool, p, extack);
	} else {
		struct mf_pool *pool = mf_pool_join(&port->member, p, extack);

		err = PTR_ERR_OR_ZERO(pool);
		port->pool = err ? NULL : pool;
	}
	if (err)
		goto out;

	/* The rate alone is the port's own. */
	if (p->req.given & BIT(TCA_MF_RATE)) {
		sch_tree_lock(sch);
		mf_shaper_set(&port->shaper, p->req.opt[TCA_MF_RATE]);
		sch_tree_unlock(sch);
	}
	harmonic_shrink(port->pool);
out:
	kfree(p);
	return err;
}

static int harmonic_init(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct mf_port *port = qdisc_priv(sch);

	port->member.sch = sch;
	mf_shaper_init(&port->shaper, sch);
	return harmonic_change(sch, opt, extack);
}

static void harmonic_reset(struct Qdisc *sch)
{
	struct mf_port *port = qdisc_priv(sch);

	mf_shaper_reset(&port->shaper);
	if (!port->queue.qlen)
		return;

	spin_lock_bh(&port->pool->lock);
	mf_share_release(&port->pool->share, port->queue.qlen, port->queue.qlen, port->memory);
	spin_unlock_bh(&port->pool->lock);
	port->dropped[MF_PURGED] += port->queue.qlen;
	port->memory = 0;
	__qdisc_reset_queue(&port->queue);
}

static void harmonic_destroy(struct Qdisc *sch)
{
	struct mf_port *port = qdisc_priv(sch);

	harmonic_reset(sch);
	if (port->pool)
		mf_pool_leave(port->pool, &port->member);
}

static int harmonic_dump(struct Qdisc *sch, struct sk_buff *skb)
{
	struct mf_port *port = qdisc_priv(sch);
	struct mf_config cfg = port->pool->cfg;

	cfg.opt[TCA_MF_RATE] = port->shaper.rate.rate_bytes_ps;
	cfg.opt[TCA_MF_PORTS] = port->pool->share.ports;
	return mf_options_dump(skb, MF_HARMONIC, &cfg, NULL);
}

static int harmonic_dump_stats(struct Qdisc *sch, struct gnet_dump *d)
{
	struct mf_port *port = qdisc_priv(sch);
	struct mf_pool *pool = port->pool;
	struct tc_mf_port_stats st;
	struct nlattr *nest;

	sch_tree_lock(sch);
	spin_lock(&pool->lock);
	st = (struct tc_mf_port_stats){
		.length		= port->queue.qlen,
		.threshold	= mf_share_threshold(&pool->share, port->queue.qlen),
		.over_threshold	= port->dropped[MF_OVER_THRESHOLD],
		.pool_full	= port->dropped[MF_POOL_FULL],
		.over_memlimit	= port->dropped[MF_OVER_MEMLIMIT],
		.pushed_out	= port->dropped[MF_PUSHED_OUT],
		.purged		= port->dropped[MF_PURGED],
		.pool_memory	= pool->share.memory,
		.pool_used	= pool->share.used,
		.pool_peak	= pool->share.peak,
		.pool_members	= pool->members,
		.pool_limit	= pool->share.limit,
	};
	spin_unlock(&pool->lock);
	sch_tree_unlock(sch);

	nest = nla_nest_start_noflag(d->skb, TCA_STATS_APP);
	if (!nest || nla_put(d->skb, TCA_MF_STATS_PORT, sizeof(st), &st))
		return -EMSGSIZE;
	return nla_nest_end(d->skb, nest);
}

struct Qdisc_ops mf_harmonic_ops __read_mostly = {
	.id		= "harmonic",
	.priv_size	= sizeof(struct mf_port),
	.enqueue	= harmonic_enqueue,
	.dequeue	= harmonic_dequeue,
	.peek		= harmonic_peek,
	.init		= harmonic_init,
	.change		= harmonic_change,
	.reset		= harmonic_reset,
	.destroy	= harmonic_destroy,
	.dump		= harmonic_dump,
	.dump_stats	= harmonic_dump_stats,
	.owner		= THIS_MODULE,
};
