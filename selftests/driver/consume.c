// SPDX-License-Identifier: GPL-2.0
/* A tc filter, "mf_consume", that frees every packet and answers TC_ACT_CONSUMED.
 *
 * act_ct answers so for a fragment, but kernels with all their fixes no longer
 * let it be attached to a qdisc such as ours.
 */
#include <linux/module.h>
#include <net/pkt_cls.h>

static int consume_classify(struct sk_buff *skb, const struct tcf_proto *tp, struct tcf_result *res)
{
	consume_skb(skb);
	return TC_ACT_CONSUMED;
}

static int consume_init(struct tcf_proto *tp)
{
	return 0;
}

static void consume_destroy(struct tcf_proto *tp, bool rtnl_held, struct netlink_ext_ack *extack)
{
}

static void *consume_get(struct tcf_proto *tp, u32 handle)
{
	return NULL;
}

static int consume_change(struct net *net, struct sk_buff *request, struct tcf_proto *tp,
			  unsigned long base, u32 handle, struct nlattr **tca, void **filter,
			  u32 flags, struct netlink_ext_ack *extack)
{
	return 0;
}

static struct tcf_proto_ops consume_ops = {
	.kind		= "mf_consume",
	.classify	= consume_classify,
	.init		= consume_init,
	.destroy	= consume_destroy,
	.get		= consume_get,
	.change		= consume_change,
	.owner		= THIS_MODULE,
};

module_driver(consume_ops, register_tcf_proto_ops, unregister_tcf_proto_ops);

MODULE_DESCRIPTION("A tc filter that consumes every packet, for tests");
MODULE_LICENSE("GPL");
