/* SPDX-License-Identifier: GPL-2.0 */
/* What a number that was refused may have been meant as. */
#ifndef MF_TYPOS_H
#define MF_TYPOS_H

#include "units.h"

/* Returns false unless there is a guess, and mf_unit_parse() takes it. */
bool mf_typo_mend(enum mf_unit unit, const char *text, struct mf_text *mended);

#endif
