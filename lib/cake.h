/* SPDX-License-Identifier: GPL-2.0 */
/* What to write in place of those words of tc-cake(8) that are not ours. */
#ifndef MF_CAKE_H
#define MF_CAKE_H

#include <markflush/options/table.h>

/* Returns false if @word is not cake's, or if @kind has nothing of the sort. */
bool mf_cake_advice(enum mf_kind kind, const char *word, char *advice, size_t size);

#endif
