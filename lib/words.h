/* SPDX-License-Identifier: GPL-2.0 */
/* The option words of a qdisc, as tc and the markflush command take them. */
#ifndef MF_WORDS_H
#define MF_WORDS_H

#include <markflush/config.h>
#include <stdio.h>

struct mf_error {
	char s[256];
};

/* Returns -1 for an unknown name. */
int mf_kind_by_name(const char *name);

/* Fills in @req with only what the words say. On failure @err names the cause. */
bool mf_words_parse(enum mf_kind kind, int argc, char *const *argv, struct mf_request *req,
		    struct mf_error *err);

/* The same, for words in one string with white space between them. */
bool mf_line_parse(enum mf_kind kind, const char *line, struct mf_request *req,
		   struct mf_error *err);

void mf_words_usage(enum mf_kind kind, FILE *out);

#endif
