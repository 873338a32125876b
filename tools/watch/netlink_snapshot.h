/* SPDX-License-Identifier: GPL-2.0 */
/* Our qdiscs in this network namespace at one moment, as netlink reports them. */
#ifndef MF_NETLINK_SNAPSHOT_H
#define MF_NETLINK_SNAPSHOT_H

#include <stdio.h>

#include "decode.h"

struct sample {
	u32 ifindex, handle, parent;
	enum mf_kind kind;
	u64 bytes, packets;	/* sent */
	u32 drops, qlen, backlog;
	struct mf_settings settings;
	struct mf_stats stats;
};

struct snapshot {
	double seconds;		/* on the monotonic clock */
	u32 count;
	struct sample *samples;
};

/* Of one device, or with @ifindex 0 of all. Exits if the kernel will not say. */
void snapshot_take(struct snapshot *snapshot, u32 ifindex);
void snapshot_free(struct snapshot *snapshot);

/* Prints each qdisc of @now, with rates since @before. */
void view_print(FILE *out, const struct snapshot *now, const struct snapshot *before);

#endif
