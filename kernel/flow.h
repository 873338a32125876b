/* SPDX-License-Identifier: GPL-2.0 */
/* A packet's flow on the wire and its hosts, for `order flow` and the sharing of a tier. */
#ifndef MF_FLOW_H
#define MF_FLOW_H

#include "qdisc.h"

struct sk_buff *mf_nat_query_alloc(void);
void mf_read_flow(struct mf_sched *q, const struct sk_buff *skb);

#endif
