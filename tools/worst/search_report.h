/* SPDX-License-Identifier: GPL-2.0 */
/* What `markflush worst` was asked, and the three ways in which it answers. */
#ifndef MF_SEARCH_REPORT_H
#define MF_SEARCH_REPORT_H

#include "worst_cycle.h"

struct question {
	struct qdisc qdisc;
	struct mf_config config;
	struct alphabet alphabet;
	u32 deadline;		/* the longest that was asked for, or 0 */
	const char *trace;	/* the file to write, or NULL */
};

void answer_text(const struct question *q, const struct worst_case *worst);
void answer_json(const struct question *q, const struct worst_case *worst);
void answer_trace(const struct question *q, const struct worst_case *worst);

#endif
