// SPDX-License-Identifier: GPL-2.0
#include <stdarg.h>
#include <stdlib.h>

#include "dscp.h"
#include "units.h"
#include "words.h"

#define USAGE_WIDTH	78

/* `value` is a table and no single number, but it is checked like one. */
static const struct mf_option value_option = {
	.name = "value", .arg = "KEY=VALUE", .kinds = MF_VALUED, .min = 1, .max = MF_MAX_VALUE,
	.range = "value must be from 1 to 65535",
};

int mf_kind_by_name(const char *name)
{
	for (int kind = 0; kind < MF_KINDS; kind++)
		if (!strcmp(name, mf_kind_name(kind)))
			return kind;
	return -1;
}

static __printf(2, 3) bool fail(struct mf_error *err, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vsnprintf(err->s, sizeof(err->s), fmt, args);
	va_end(args);
	return false;
}

static int word_index(const struct mf_option *o, const char *word)
{
	for (int i = 0; i < (int)ARRAY_SIZE(o->words) && o->words[i]; i++)
		if (!strcmp(word, o->words[i]))
			return i;
	return -1;
}

/* Returns the attribute that @word starts, or 0. */
static u32 find_option(enum mf_kind kind, const char *word)
{
	for (u32 attr = 1; attr < MF_SCALARS; attr++) {
		const struct mf_option *o = &mf_options[attr];

		if (o->kinds & BIT(kind) &&
		    (o->unit == MF_UNIT_SWITCH ? word_index(o, word) >= 0 : !strcmp(word, o->name)))
			return attr;
	}
	return 0;
}

static bool parse_argument(const struct mf_option *o, const char *text, u64 *value,
			   struct mf_error *err)
{
	if (o->off_word && !strcmp(text, o->off_word)) {
		*value = o->off;
		return true;
	}
	if (o->unit == MF_UNIT_CHOICE)
		*value = word_index(o, text);
	else if (!mf_unit_parse(o->unit, text, value))
		*value = U64_MAX;
	if (*value < o->min || *value > o->max)
		return fail(err, "%s, not \"%.64s\"", o->range, text);
	return true;
}

static bool parse_key(const char *option, const char *text, u64 *key, struct mf_error *err)
{
	int named = mf_dscp_by_name(text);
	const char *name;

	if (named >= 0) {
		*key = named;
		return true;
	}
	if (!mf_unit_parse(MF_UNIT_COUNT, text, key) || *key > 255)
		return fail(err, "%s takes a key from 0 to 63 or a name like af41, not \"%s\"",
			    option, text);
	if (*key < TC_MF_KEYS)
		return true;

	name = mf_dscp_name(*key >> 2);
	return fail(err,
		    "%s takes a key from 0 to 63, not \"%s\"; if that is a TOS byte, its DSCP is %llu%s%s",
		    option, text, *key >> 2, name ? ", or " : "", name ?: "");
}

/* KEY=ARGUMENT, for `value` and `deadline`. */
static bool parse_mapping(const struct mf_option *o, const char *text, struct mf_request *req,
			  struct mf_error *err)
{
	const char *equals = strchr(text, '=');
	u64 key = 0, value = 0;
	char key_text[32];

	if (!equals || equals - text >= (long)sizeof(key_text))
		return fail(err, "%s takes %s, not \"%.64s\"", o->name, o->arg, text);
	snprintf(key_text, sizeof(key_text), "%.*s", (int)(equals - text), text);
	if (!parse_key(o->name, key_text, &key, err))
		return false;
	if (strcmp(equals + 1, "default") != 0 && !parse_argument(o, equals + 1, &value, err))
		return false;

	if (o == &value_option) {
		req->values.keys |= BIT_ULL(key);
		req->values.value[key] = value;
	} else {
		req->deadlines.keys |= BIT_ULL(key);
		req->deadlines.ns[key] = value;
	}
	return true;
}

static void set_option(struct mf_request *req, u32 attr, u64 value)
{
	req->opt[attr] = value;
	req->given |= BIT(attr);
	req->automatic &= ~BIT(attr);
}

static bool parse_option(enum mf_kind kind, u32 attr, const char *text, struct mf_request *req,
			 struct mf_error *err)
{
	const struct mf_option *o = &mf_options[attr];
	u64 value = 0;

	if (attr == TCA_MF_DEADLINE && strchr(text, '='))
		return parse_mapping(o, text, req, err);
	if (o->can_auto & BIT(kind) && !strcmp(text, "auto")) {
		req->opt[attr] = 0;
		req->given &= ~BIT(attr);
		req->automatic |= BIT(attr);
		return true;
	}
	if (!parse_argument(o, text, &value, err))
		return false;
	set_option(req, attr, value);
	return true;
}

/* Takes @word, and @next if it is that word's argument. Returns how many, or 0. */
static int parse_word(enum mf_kind kind, const char *word, const char *next,
		      struct mf_request *req, struct mf_error *err)
{
	bool is_value = value_option.kinds & BIT(kind) && !strcmp(word, value_option.name);
	u32 attr = find_option(kind, word);
	const struct mf_option *o = is_value ? &value_option : &mf_options[attr];

	if (!attr && !is_value)
		return fail(err, "unknown option \"%.64s\"", word);
	if (o->unit == MF_UNIT_SWITCH) {
		set_option(req, attr, word_index(o, word));
		return 1;
	}
	if (!next)
		return fail(err, "%s needs an argument: %s", o->name, o->range);
	if (is_value)
		return parse_mapping(o, next, req, err) ? 2 : 0;
	return parse_option(kind, attr, next, req, err) ? 2 : 0;
}

bool mf_words_parse(enum mf_kind kind, int argc, char *const *argv, struct mf_request *req,
		    struct mf_error *err)
{
	memset(req, 0, sizeof(*req));
	for (int i = 0, taken; i < argc; i += taken) {
		taken = parse_word(kind, argv[i], i + 1 < argc ? argv[i + 1] : NULL, req, err);
		if (!taken)
			return false;
	}
	return true;
}

bool mf_line_parse(enum mf_kind kind, const char *line, struct mf_request *req,
		   struct mf_error *err)
{
	char **argv = calloc(strlen(line) / 2 + 2, sizeof(*argv));
	char *copy = strdup(line), *rest;
	int argc = 0;
	bool ok;

	if (argv && copy) {
		while ((argv[argc] = strtok_r(argc ? NULL : copy, " \t\r\n", &rest)))
			argc++;
		ok = mf_words_parse(kind, argc, argv, req, err);
	} else {
		ok = fail(err, "out of memory");
	}
	free(copy);
	free(argv);
	return ok;
}

static void describe(enum mf_kind kind, const struct mf_option *o, char *out, size_t size)
{
	bool repeats = o == &value_option || o == &mf_options[TCA_MF_DEADLINE];

	if (o->unit == MF_UNIT_SWITCH)
		snprintf(out, size, "[ %s | %s ]", o->words[o->initial], o->words[!o->initial]);
	else if (o->unit == MF_UNIT_CHOICE)
		snprintf(out, size, "[ %s { %s | %s | %s } ]", o->name,
			 o->words[0], o->words[1], o->words[2]);
	else if (o->off_word || o->can_auto & BIT(kind))
		snprintf(out, size, "[ %s { %s | %s } ]", o->name, o->arg, o->off_word ?: "auto");
	else
		snprintf(out, size, "[ %s %s ]%s", o->name, o->arg, repeats ? "..." : "");
}

void mf_words_usage(enum mf_kind kind, FILE *out)
{
	int indent = fprintf(out, "Usage: ... %s", mf_kind_name(kind)), column = indent;

	for (u32 attr = 1; attr <= MF_SCALARS; attr++) {
		const struct mf_option *o = attr < MF_SCALARS ? &mf_options[attr] : &value_option;
		char item[80];

		if (!(o->kinds & BIT(kind)))
			continue;
		describe(kind, o, item, sizeof(item));
		if (column + 1 + (int)strlen(item) > USAGE_WIDTH)
			column = fprintf(out, "\n%*s", indent, "") - 1;
		column += fprintf(out, " %s", item);
	}
	fprintf(out, "\nSee tc-%s(8).\n", mf_kind_name(kind));
}
