// SPDX-License-Identifier: GPL-2.0
/* grq: packets with values and deadlines, sent most valuable first.
 * The rule is in <markflush/grq.h>.
 */
#include "datapath.h"
#include "kinds.h"

static int grq_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	return mf_enqueue(MF_GRQ, skb, sch, to_free);
}

static struct sk_buff *grq_dequeue(struct Qdisc *sch)
{
	return mf_dequeue(MF_GRQ, sch);
}

static int grq_init(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	return mf_queue_init(sch, MF_GRQ, opt, extack);
}

struct Qdisc_ops mf_grq_ops __read_mostly = {
	.id		= "grq",
	.priv_size	= sizeof(struct mf_queue) + sizeof(struct mf_timing),
	.enqueue	= grq_enqueue,
	.dequeue	= grq_dequeue,
	.init		= grq_init,
	MF_QUEUE_OPS,
};
