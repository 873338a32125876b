/* SPDX-License-Identifier: GPL-2.0 */
/* Warnings about words that are valid, but unlikely to do what was meant. */
#ifndef MF_ADVICE_H
#define MF_ADVICE_H

#include "iproute2.h"
#include "words.h"

/* @msg is tc's request, not yet sent. Warnings go to stderr, and so never into JSON. */
void mf_advise(const struct mf_parser *p, const struct nlmsghdr *msg);

#endif
