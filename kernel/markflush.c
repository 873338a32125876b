// SPDX-License-Identifier: GPL-2.0
/* markflush: cheap and expensive packets, sent in order of arrival.
 * The rule is in <markflush/markflush.h>.
 */
#define MF_KIND MF_MARKFLUSH
#include "datapath.h"
#include "kinds.h"

struct Qdisc_ops mf_markflush_ops __read_mostly = {
	.id		= "markflush",
	.priv_size	= sizeof(struct mf_queue),
	MF_QUEUE_OPS,
};
