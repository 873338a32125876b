// SPDX-License-Identifier: GPL-2.0
/* grq: packets with values and deadlines, sent most valuable first.
 * The rule is in <markflush/grq.h>.
 */
#define MF_KIND MF_GRQ
#include "datapath.h"
#include "kinds.h"

struct Qdisc_ops mf_grq_ops __read_mostly = {
	.id		= "grq",
	.priv_size	= sizeof(struct mf_queue) + sizeof(struct mf_timing),
	MF_QUEUE_OPS,
};
