/* SPDX-License-Identifier: GPL-2.0 */
/* Percentiles of the wait, in memory that does not grow with the packets. */
#ifndef MF_WAIT_HISTOGRAM_H
#define MF_WAIT_HISTOGRAM_H

#include <markflush/types.h>

struct waits;

/* *@waits starts as NULL, and is to be freed with waits_free(). */
void waits_add(struct waits **waits, u64 ns);
void waits_free(struct waits *waits);

/* The @rank-th shortest wait, or another that occurred and is less than 1% longer. */
u64 waits_at(const struct waits *waits, u64 rank);

#endif
