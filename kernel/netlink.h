/* SPDX-License-Identifier: GPL-2.0 */
/* Options to and from netlink, for every kind. */
#ifndef MF_NETLINK_H
#define MF_NETLINK_H

#include <markflush/options/config.h>
#include <net/netlink.h>

/* For memory whose size the user picks: running out is an error for that user,
 * and neither news for the log nor work for the OOM killer.
 */
#define MF_GFP_SIZED	(GFP_KERNEL_ACCOUNT | __GFP_NOWARN | __GFP_RETRY_MAYFAIL)

/* One init or change: what was asked, and the settings that would result. */
struct mf_proposal {
	struct nla_policy policy[TCA_MF_MAX + 1];	/* from the option table */
	struct mf_request req;
	struct mf_config cfg;
};

struct mf_proposal *mf_options_parse(enum mf_kind kind, const struct nlattr *opt,
				     struct netlink_ext_ack *extack);
int mf_options_refuse(struct netlink_ext_ack *extack, const char *refusal);
int mf_options_dump(struct sk_buff *skb, enum mf_kind kind, const struct mf_config *cfg,
		    const struct tc_mf_deadlines *deadlines);

#endif
