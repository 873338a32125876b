// SPDX-License-Identifier: GPL-2.0
/* pgreedy: packets of any value, sent in order of arrival.
 * The rule is in <markflush/pgreedy.h>.
 */
#define MF_KIND MF_PGREEDY
#include "datapath.h"
#include "kinds.h"

struct Qdisc_ops mf_pgreedy_ops __read_mostly = {
	.id		= "pgreedy",
	.priv_size	= sizeof(struct mf_queue),
	MF_QUEUE_OPS,
};
