// SPDX-License-Identifier: GPL-2.0
/* markflush: cheap and expensive packets, sent in order of arrival.
 * The rule is in <markflush/markflush.h>.
 */
#include "datapath.h"
#include "kinds.h"

static int markflush_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	return mf_enqueue(MF_MARKFLUSH, skb, sch, to_free);
}

static struct sk_buff *markflush_dequeue(struct Qdisc *sch)
{
	return mf_dequeue(MF_MARKFLUSH, sch);
}

static int markflush_init(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	return mf_queue_init(sch, MF_MARKFLUSH, opt, extack);
}

struct Qdisc_ops mf_markflush_ops __read_mostly = {
	.id		= "markflush",
	.priv_size	= sizeof(struct mf_queue),
	.enqueue	= markflush_enqueue,
	.dequeue	= markflush_dequeue,
	.init		= markflush_init,
	MF_QUEUE_OPS,
};
