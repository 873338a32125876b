/* SPDX-License-Identifier: GPL-2.0 */
/* The names of the code points. */
#ifndef MF_DSCP_H
#define MF_DSCP_H

/* NULL for a code point with no name. */
const char *mf_dscp_name(unsigned int dscp);

/* In any case. Returns -1 for an unknown name. */
int mf_dscp_by_name(const char *name);

#endif
