// SPDX-License-Identifier: GPL-2.0
/* pgreedy: packets of any value, sent in order of arrival.
 * The rule is in <markflush/pgreedy.h>.
 */
#include "datapath.h"
#include "kinds.h"

static int pgreedy_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	return mf_enqueue(MF_PGREEDY, skb, sch, to_free);
}

static struct sk_buff *pgreedy_dequeue(struct Qdisc *sch)
{
	return mf_dequeue(MF_PGREEDY, sch);
}

static int pgreedy_init(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	return mf_queue_init(sch, MF_PGREEDY, opt, extack);
}

struct Qdisc_ops mf_pgreedy_ops __read_mostly = {
	.id		= "pgreedy",
	.priv_size	= sizeof(struct mf_queue),
	.enqueue	= pgreedy_enqueue,
	.dequeue	= pgreedy_dequeue,
	.init		= pgreedy_init,
	MF_QUEUE_OPS,
};
