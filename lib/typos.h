/* SPDX-License-Identifier: GPL-2.0 */
/* What a number may have been meant as. */
#ifndef MF_TYPOS_H
#define MF_TYPOS_H

#include "units.h"

/* For text that was refused: a guess, for mf_unit_parse() to judge; "" if there is none. */
struct mf_text mf_typo_mend(enum mf_unit unit, const char *text);

struct mf_doubt {
	const char *why;	/* how tc reads the text; NULL if there is no doubt */
	struct mf_text guess;
};

/* For text that tc takes, but probably not in the unit that its writer had in mind. */
struct mf_doubt mf_typo_doubt(enum mf_unit unit, const char *text);

#endif
