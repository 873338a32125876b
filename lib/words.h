/* SPDX-License-Identifier: GPL-2.0 */
/* The option words of a qdisc, as tc and the markflush command take them. */
#ifndef MF_WORDS_H
#define MF_WORDS_H

#include <markflush/options/config.h>
#include <stdio.h>

struct mf_error {
	char s[256];
};

/* For a caller that has a device, or wants to know more than the request holds. */
struct mf_parser {
	enum mf_kind kind;
	const char *dev;			/* for a rate in percent, or NULL */
	u64 (*speed_of)(const char *dev);	/* bytes a second; 0: unknown */

	struct mf_request req;			/* only what the words say */
	const char *named;			/* the first KEY=... with a DSCP's name */
	const char *doubtful[MF_SCALARS];	/* an argument that mf_typo_doubt() doubts */
	struct mf_error err;
};

/* `value` is a table and no single number, but it is checked and shown like one. */
extern const struct mf_option mf_value_option;

/* Returns -1 for an unknown name. */
int mf_kind_by_name(const char *name);

/* The attribute to show after @attr, which is 0 before the first and after the last. */
u32 mf_next_option(u32 attr);

/* @p starts zeroed but for its first three members. On failure @p->err names the cause. */
bool mf_parser_run(struct mf_parser *p, int argc, char *const *argv);

/* The same with no device. */
bool mf_words_parse(enum mf_kind kind, int argc, char *const *argv, struct mf_request *req,
		    struct mf_error *err);

/* The same, for words in one string with white space between them. */
bool mf_line_parse(enum mf_kind kind, const char *line, struct mf_request *req,
		   struct mf_error *err);

/* The grammar alone, and with a line for each option and an example. */
void mf_words_usage(enum mf_kind kind, FILE *out);
void mf_words_help(enum mf_kind kind, FILE *out);

#endif
