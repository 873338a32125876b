/* SPDX-License-Identifier: GPL-2.0 */
/* What the module registers. */
#ifndef MF_KINDS_H
#define MF_KINDS_H

#include <net/sch_generic.h>

extern struct Qdisc_ops mf_markflush_ops;
extern struct Qdisc_ops mf_pgreedy_ops;
extern struct Qdisc_ops mf_grq_ops;
extern struct Qdisc_ops mf_harmonic_ops;

#endif
