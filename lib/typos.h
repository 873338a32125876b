/* SPDX-License-Identifier: GPL-2.0 */
/* What a number that was refused may have been meant as. */
#ifndef MF_TYPOS_H
#define MF_TYPOS_H

#include "units.h"

/* A guess, for mf_unit_parse() to judge; "" if there is none. */
struct mf_text mf_typo_mend(enum mf_unit unit, const char *text);

#endif
