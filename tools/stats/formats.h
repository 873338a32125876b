/* SPDX-License-Identifier: GPL-2.0 */
/* The forms in which `markflush stats` writes to the standard output. */
#ifndef MF_FORMATS_H
#define MF_FORMATS_H

#include "netlink_snapshot.h"

void print_tables(const struct snapshot *snapshot);
void print_json(const struct snapshot *snapshot);
void print_prometheus(const struct snapshot *snapshot);

/* Members of a qdisc's JSON object, which `markflush watch` writes too: what it is and
 * holds, and what it has counted.
 */
void json_qdisc_state(const struct sample *s);
void json_qdisc_counts(const struct sample *s);

#endif
