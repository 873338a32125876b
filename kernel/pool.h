/* SPDX-License-Identifier: GPL-2.0 */
/* harmonic's pools: buffers that the ports of one network namespace share.
 *
 * Locks nest in one order: RTNL, one port's root lock, the pool's lock. The
 * packet path never touches another port, and a change that must holds one root
 * lock at a time. RTNL covers the registry, the members and the settings.
 */
#ifndef MF_POOL_H
#define MF_POOL_H

#include <linux/spinlock.h>
#include <markflush/policies/harmonic.h>

#include "netlink.h"

struct mf_pool {
	spinlock_t lock;	/* covers @share */
	struct mf_share share;

	u32 capacity;		/* entries in share.longer */
	u32 members;
	struct list_head ports;
	struct list_head namesakes;	/* see mf_pool_join() */
	struct net *net;
	struct mf_config cfg;
};

struct mf_member {
	struct list_head list;
	struct Qdisc *sch;
};

extern struct Qdisc_ops mf_harmonic_ops;

int mf_pools_init(void);
void mf_pools_exit(void);

struct mf_pool *mf_pool_join(struct mf_member *port, struct mf_proposal *p,
			     struct netlink_ext_ack *extack);
void mf_pool_leave(struct mf_pool *pool, struct mf_member *port);
int mf_pool_change(struct mf_pool *pool, struct mf_proposal *p, struct netlink_ext_ack *extack);

#endif
