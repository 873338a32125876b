// SPDX-License-Identifier: GPL-2.0
#include <linux/rtnetlink.h>
#include <linux/slab.h>
#include <linux/xarray.h>
#include <net/net_namespace.h>
#include <net/netns/generic.h>

#include "pool.h"
#include "parents.h"

static unsigned int mf_net_id __read_mostly;

/* No automatic option of a pool depends on a device. */
static const struct mf_link mf_no_link;

static struct xarray *mf_registry(const struct net *net)
{
	return net_generic(net, mf_net_id);
}

static int __net_init mf_net_init(struct net *net)
{
	xa_init_flags(mf_registry(net), XA_FLAGS_ACCOUNT);
	return 0;
}

/* A device loses its qdiscs before it leaves a namespace, so no pool is left. */
static void __net_exit mf_net_exit(struct net *net)
{
	xa_destroy(mf_registry(net));
}

static struct pernet_operations mf_net_ops = {
	.init	= mf_net_init,
	.exit	= mf_net_exit,
	.id	= &mf_net_id,
	.size	= sizeof(struct xarray),
};

int mf_pools_init(void)
{
	return register_pernet_subsys(&mf_net_ops);
}

void mf_pools_exit(void)
{
	unregister_pernet_subsys(&mf_net_ops);
}

/* Put the pool's settings and its number of members into force. */
static void mf_pool_refresh(struct mf_pool *pool)
{
	spin_lock_bh(&pool->lock);
	mf_share_configure(&pool->share, &pool->cfg, pool->members ?: 1);
	spin_unlock_bh(&pool->lock);
}

/* Make share.longer fit @limit. It never shrinks: ports may still be longer. */
static int mf_pool_reserve(struct mf_pool *pool, u32 limit, struct netlink_ext_ack *extack)
{
	u32 *longer;

	if (limit <= pool->capacity)
		return 0;
	longer = kvcalloc(limit, sizeof(*longer), MF_GFP_SIZED);
	if (!longer) {
		NL_SET_ERR_MSG(extack, "there is not enough memory for this limit");
		return -ENOMEM;
	}

	spin_lock_bh(&pool->lock);
	if (pool->share.used)
		memcpy(longer, pool->share.longer, pool->share.used * sizeof(*longer));
	swap(longer, pool->share.longer);
	spin_unlock_bh(&pool->lock);
	pool->capacity = limit;
	kvfree(longer);
	return 0;
}

static void mf_pool_free(struct mf_pool *pool)
{
	kvfree(pool->share.longer);
	kfree(pool);
}

static struct mf_pool *mf_pool_create(struct net *net, const struct mf_config *cfg,
				      struct netlink_ext_ack *extack)
{
	struct mf_pool *pool = kzalloc(sizeof(*pool), GFP_KERNEL_ACCOUNT);
	int err;

	if (!pool)
		return ERR_PTR(-ENOMEM);
	spin_lock_init(&pool->lock);
	INIT_LIST_HEAD(&pool->ports);
	INIT_LIST_HEAD(&pool->namesakes);
	pool->net = net;
	pool->cfg = *cfg;

	err = mf_pool_reserve(pool, cfg->opt[TCA_MF_LIMIT], extack) ?:
	      xa_err(xa_store(mf_registry(net), cfg->opt[TCA_MF_POOL], pool, GFP_KERNEL_ACCOUNT));
	if (err) {
		mf_pool_free(pool);
		return ERR_PTR(err);
	}
	return pool;
}

/* A newcomer may repeat the pool's settings, or say nothing of them. */
static const char *mf_pool_objection(const struct mf_pool *pool, const struct mf_config *cfg)
{
	static const char * const differs[MF_SCALARS] = {
		[TCA_MF_LIMIT]	  = "the pool has another limit; change it on a member",
		[TCA_MF_MEMLIMIT] = "the pool has another memlimit; change it on a member",
		[TCA_MF_PORTS]	  = "the pool has another number of ports; change it on a member",
		[TCA_MF_POLICY]	  = "the pool has another policy; change it on a member",
		[TCA_MF_DT_ALPHA] = "the pool has another alpha; change it on a member",
		[TCA_MF_MAXLEN]	  = "the pool has another maxlen; change it on a member",
	};

	for (u32 attr = 1; attr < MF_SCALARS; attr++)
		if (differs[attr] && cfg->opt[attr] != pool->cfg.opt[attr])
			return differs[attr];
	return pool->members < MF_MAX_PORTS ? NULL : "the pool already has 65536 members";
}

static bool mf_pool_is_replaced_by(const struct mf_pool *pool, const struct Qdisc *new)
{
	const struct mf_member *port;

	list_for_each_entry(port, &pool->ports, list)
		if (!mf_is_replaced_by(port->sch, new))
			return false;
	return true;
}

/* Join the pool that @p names, or found it.
 *
 * A port that is to replace every member may contradict them. The replacing can
 * still fail, so it founds a pool of the same name. That hides the old one, for
 * as long as both last.
 */
struct mf_pool *mf_pool_join(struct mf_member *port, struct mf_proposal *p,
			     struct netlink_ext_ack *extack)
{
	struct net *net = dev_net(qdisc_dev(port->sch));
	struct mf_pool *old = xa_load(mf_registry(net), p->req.opt[TCA_MF_POOL]), *pool = old;
	const char *refusal;

	ASSERT_RTNL();
	if (old)
		p->cfg = old->cfg;
	else
		mf_config_init(&p->cfg, MF_HARMONIC);
	refusal = mf_config_apply(&p->cfg, MF_HARMONIC, &p->req, &mf_no_link);
	if (refusal)
		return ERR_PTR(mf_options_refuse(extack, refusal));
	refusal = old ? mf_pool_objection(old, &p->cfg) : NULL;
	if (refusal && !mf_pool_is_replaced_by(old, port->sch))
		return ERR_PTR(mf_options_refuse(extack, refusal));

	if (!old || refusal) {
		pool = mf_pool_create(net, &p->cfg, extack);
		if (IS_ERR(pool))
			return pool;
		if (old)
			list_add(&pool->namesakes, &old->namesakes);
	}
	list_add_tail(&port->list, &pool->ports);
	pool->members++;
	mf_pool_refresh(pool);
	return pool;
}

/* The port holds no packet. */
void mf_pool_leave(struct mf_pool *pool, struct mf_member *port)
{
	struct mf_pool *hidden = list_prev_entry(pool, namesakes);

	ASSERT_RTNL();
	list_del(&port->list);
	if (--pool->members) {
		mf_pool_refresh(pool);
		return;
	}
	/* The entry exists, so this allocates nothing. */
	xa_cmpxchg(mf_registry(pool->net), pool->cfg.opt[TCA_MF_POOL], pool,
		   hidden != pool ? hidden : NULL, GFP_KERNEL);
	list_del(&pool->namesakes);
	mf_pool_free(pool);
}

/* On success the pool may be overfull. It admits nothing until that is mended. */
int mf_pool_change(struct mf_pool *pool, struct mf_proposal *p, struct netlink_ext_ack *extack)
{
	const char *refusal;
	int err;

	p->cfg = pool->cfg;
	refusal = mf_config_apply(&p->cfg, MF_HARMONIC, &p->req, &mf_no_link);
	if (!refusal && p->cfg.opt[TCA_MF_POOL] != pool->cfg.opt[TCA_MF_POOL])
		refusal = "pool cannot be changed; delete the qdisc and add it again";
	err = mf_options_refuse(extack, refusal) ?:
	      mf_pool_reserve(pool, p->cfg.opt[TCA_MF_LIMIT], extack);
	if (err)
		return err;

	pool->cfg = p->cfg;
	mf_pool_refresh(pool);
	return 0;
}
