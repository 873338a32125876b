// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <stdio.h>
#include <strings.h>

#include "typos.h"

#define SPELLINGS	9

/* A unit as tc has it, then as other programs and people write it. */
struct unit_names {
	const char *ours;
	const char *theirs[SPELLINGS];
};

/* These follow a prefix. Case counts for one letter alone: b is a bit, B a byte. */
static const struct unit_names rates[] = {
	{ "bit", { "", "b", "b/s", "bs", "bit", "bits", "bit/s", "bits/s", "bit/sec" } },
	{ "Bps", { "B", "B/s", "byte", "bytes", "byte/s", "bytes/s" } }, {}
};

static const struct unit_names sizes[] = {
	{ "b", { "", "b", "B", "byte", "bytes" } }, {}
};

static const struct unit_names times[] = {
	{ "s", { "s", "second", "seconds" } },
	{ "ms", { "m", "ms", "milli", "millis", "millisecond", "milliseconds" } },
	{ "us", { "u", "us", "\u00b5s", "\u03bcs", "micros", "microsecond", "microseconds" } },
	{ "ns", { "n", "ns", "nanos", "nanosecond", "nanoseconds" } }, {}
};

static const struct unit_names counts[] = {
	{ "", { "b", "B", "byte", "bytes", "p", "pkt", "pkts", "packet", "packets" } },
	{ "000", { "k" } }, {}
};

static const struct unit_names bare[] = { { "", { "" } }, { "%", { "%" } }, {} };

static const struct unit_names *names_of(enum mf_unit unit)
{
	switch (unit) {
	case MF_UNIT_RATE:
		return rates;
	case MF_UNIT_SIZE:
		return sizes;
	case MF_UNIT_TIME:
		return times;
	case MF_UNIT_COUNT:
	case MF_UNIT_SIGNED:
		return counts;
	default:
		return bare;
	}
}

static bool same_name(const char *typed, const char *name)
{
	if (tolower(name[0]) == 'b' && !isalpha(name[1]) && typed[0] != name[0])
		return false;
	return !strcasecmp(typed, name);
}

static const char *our_name(const struct unit_names *names, const char *typed)
{
	for (; names->ours; names++)
		for (int i = 0; i < SPELLINGS && names->theirs[i]; i++)
			if (same_name(typed, names->theirs[i]))
				return names->ours;
	return NULL;
}

/* A number with no unit is unlikely below these. The first row that fits is taken. */
static const struct bare_number {
	enum mf_unit unit;
	u64 below;
	const char *meant, *why;
} bare_numbers[] = {
	{ MF_UNIT_RATE, 1000, "mbit", "a bare rate is in bits a second" },
	/* sqm-scripts and cake-autorate count in kbit/s. */
	{ MF_UNIT_RATE, 1000000, "kbit", "a bare rate is in bits a second" },
	{ MF_UNIT_TIME, 1000, "ms", "a bare time is in microseconds" },
	{ MF_UNIT_SIZE, 1024, "mb", "a bare size is in bytes" },
	{}
};

static struct mf_doubt make_doubt(const char *why, const char *text, size_t keep, const char *unit)
{
	struct mf_doubt doubt = { .why = why };
	char *guess = doubt.guess.s;

	if (snprintf(guess, sizeof(doubt.guess), "%.*s%s", (int)keep, text, unit) >=
	    (int)sizeof(doubt.guess))
		return (struct mf_doubt){};
	for (; *guess; guess++)
		*guess = (char)tolower(*guess);
	return doubt;
}

struct mf_doubt mf_typo_doubt(enum mf_unit unit, const char *text)
{
	size_t len = strlen(text), stem = len - strlen("bps");
	u64 number;

	/* Whoever writes Bps, with its capital, does mean bytes. */
	if (unit == MF_UNIT_RATE && stem < len && !strcasecmp(text + stem, "bps") &&
	    strcmp(text + stem, "Bps") != 0)
		return make_doubt("tc's bps is bytes a second", text, stem, "bit");

	/* A fraction could be of any unit. */
	if (!mf_unit_parse(MF_UNIT_DECIMAL_DOWN, text, &number) || number < MF_ONE)
		return (struct mf_doubt){};
	for (const struct bare_number *b = bare_numbers; b->below; b++)
		if (b->unit == unit && number < b->below * MF_ONE)
			return make_doubt(b->why, text, len, b->meant);
	return (struct mf_doubt){};
}

struct mf_text mf_typo_mend(enum mf_unit unit, const char *text)
{
	int digits = (int)strspn(text, "-0123456789.,");
	const char *rest = text + digits, *name;
	char prefix[3] = "", *comma;
	struct mf_text guess;

	if (!*rest && !strchr(text, ','))
		return mf_typo_doubt(unit, text).guess;
	if ((unit == MF_UNIT_RATE || unit == MF_UNIT_SIZE) && *rest && strchr("kmgtKMGT", *rest)) {
		prefix[0] = (char)tolower(*rest++);
		/* Sizes are binary anyway. */
		if (*rest == 'i' && unit == MF_UNIT_RATE)
			prefix[1] = 'i';
		rest += *rest == 'i';
	}
	name = our_name(names_of(unit), rest);
	if (!name || snprintf(guess.s, sizeof(guess.s), "%.*s%s%s", digits, text, prefix,
			      name) >= (int)sizeof(guess.s))
		return (struct mf_text){};

	/* Before three digits, a comma may as well part the thousands. */
	comma = strchr(guess.s, ',');
	if (comma && strspn(comma + 1, "0123456789") != 3)
		*comma = '.';
	return guess;
}
