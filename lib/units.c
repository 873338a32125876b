// SPDX-License-Identifier: GPL-2.0
/* tc's own parsers go through strtod(), and so take signs, nan and overflow.
 * These use whole numbers only.
 */
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "units.h"

#define BILLION	1000000000U

struct suffix {
	const char *name;
	u64 scale;
};

/* Printing takes the first suffix that divides the value. "" is the bare number. */
static const struct suffix rates[] = {
	{ "Tbit", 1000000000000 }, { "Gbit", 1000000000 }, { "Mbit", 1000000 },
	{ "Kbit", 1000 }, { "bit", 1 }, { "", 1 },
	{ "Tibit", BIT_ULL(40) }, { "Gibit", BIT_ULL(30) }, { "Mibit", BIT_ULL(20) },
	{ "Kibit", BIT_ULL(10) },
	{ "TBps", 8000000000000 }, { "GBps", 8000000000 }, { "MBps", 8000000 },
	{ "KBps", 8000 }, { "Bps", 8 },
	{ "TiBps", BIT_ULL(43) }, { "GiBps", BIT_ULL(33) }, { "MiBps", BIT_ULL(23) },
	{ "KiBps", BIT_ULL(13) }, {}
};

static const struct suffix sizes[] = {
	{ "Gb", BIT_ULL(30) }, { "Mb", BIT_ULL(20) }, { "Kb", BIT_ULL(10) }, { "b", 1 }, { "", 1 },
	{ "g", BIT_ULL(30) }, { "m", BIT_ULL(20) }, { "k", BIT_ULL(10) },
	{ "GiB", BIT_ULL(30) }, { "MiB", BIT_ULL(20) }, { "KiB", BIT_ULL(10) },
	{ "gbit", BIT_ULL(27) }, { "mbit", BIT_ULL(17) }, { "kbit", BIT_ULL(7) }, {}
};

static const struct suffix times[] = {
	{ "s", NSEC_PER_SEC }, { "ms", NSEC_PER_MSEC }, { "us", NSEC_PER_USEC }, { "ns", 1 },
	{ "", NSEC_PER_USEC }, { "sec", NSEC_PER_SEC }, { "secs", NSEC_PER_SEC },
	{ "msec", NSEC_PER_MSEC }, { "msecs", NSEC_PER_MSEC },
	{ "usec", NSEC_PER_USEC }, { "usecs", NSEC_PER_USEC }, { "nsec", 1 }, { "nsecs", 1 }, {}
};

static const struct suffix decimals[] = { { "", MF_ONE }, {} };
static const struct suffix percents[] = { { "%", MF_ONE }, { "", MF_ONE }, {} };

/* Returns the text after the digits, or NULL. A leading 0 is not octal. */
static const char *parse_whole(const char *text, int base, u64 *value)
{
	char *end;

	if (!isdigit((unsigned char)*text))
		return NULL;
	errno = 0;
	*value = strtoull(text, &end, base);
	return errno ? NULL : end;
}

static bool parse_count(const char *text, u64 *value)
{
	text = parse_whole(text, strncasecmp(text, "0x", 2) ? 10 : 16, value);
	return text && !*text;
}

/* Comes out as an s32 in the low half. */
static bool parse_signed(const char *text, u64 *value)
{
	bool negative = *text == '-';

	if (!parse_count(text + negative, value) || *value > INT_MAX || (negative && !*value))
		return false;
	*value = (u32)(negative ? -*value : *value);
	return true;
}

/* Digits beyond the ninth decimal count for nothing. */
static bool parse_scaled(const char *text, const struct suffix *suffix, bool round_up, u64 *value)
{
	u64 whole = 0, billionths = 0, part;

	if (text[0] != '.')
		text = parse_whole(text, 10, &whole);
	if (!text)
		return false;
	if (*text == '.') {
		if (!isdigit((unsigned char)*++text))
			return false;
		for (u64 weight = BILLION / 10; isdigit((unsigned char)*text); weight /= 10)
			billionths += weight * (u64)(*text++ - '0');
	}

	while (suffix->name && strcasecmp(text, suffix->name) != 0)
		suffix++;
	if (!suffix->name)
		return false;
	part = suffix->scale / BILLION * billionths +
	       (suffix->scale % BILLION * billionths + (round_up ? BILLION - 1 : 0)) / BILLION;
	return !__builtin_mul_overflow(whole, suffix->scale, &whole) &&
	       !__builtin_add_overflow(whole, part, value);
}

bool mf_unit_parse(enum mf_unit unit, const char *text, u64 *value)
{
	switch (unit) {
	case MF_UNIT_SIZE:
		return parse_scaled(text, sizes, false, value);
	case MF_UNIT_RATE:
		if (!parse_scaled(text, rates, false, value))
			return false;
		*value /= 8;
		return true;
	case MF_UNIT_TIME:
		return parse_scaled(text, times, false, value);
	case MF_UNIT_DECIMAL_UP:
	case MF_UNIT_DECIMAL_DOWN:
		return parse_scaled(text, decimals, unit == MF_UNIT_DECIMAL_UP, value);
	case MF_UNIT_PERCENT:
		/* Up, so that 0.1% of a round speed is a round rate. */
		return parse_scaled(text, percents, true, value);
	case MF_UNIT_SIGNED:
		return parse_signed(text, value);
	default:
		return parse_count(text, value);
	}
}

static struct mf_text format_decimal(u64 whole, u32 billionths)
{
	struct mf_text text;
	int len = snprintf(text.s, sizeof(text.s), "%llu.%09u", whole, billionths);

	while (text.s[len - 1] == '0')
		len--;
	text.s[len - (text.s[len - 1] == '.')] = '\0';
	return text;
}

struct mf_text mf_scaled(u64 value, u32 scale)
{
	return format_decimal(value / scale, value % scale * (BILLION / scale));
}

static struct mf_text format_scaled(u64 value, const struct suffix *suffix)
{
	struct mf_text text;

	while (suffix->scale > 1 && (!value || value % suffix->scale))
		suffix++;
	snprintf(text.s, sizeof(text.s), "%llu%s", value / suffix->scale, suffix->name);
	return text;
}

static struct mf_text format_fixed(u64 value, const char *suffix)
{
	/* A step of the fixed point is under half a billionth, so the nearest
	 * nine decimals are the ones that were typed.
	 */
	u64 billionths = ((value % MF_ONE) * BILLION + MF_ONE / 2) / MF_ONE;
	struct mf_text text = format_decimal(value / MF_ONE + billionths / BILLION,
					     billionths % BILLION);
	size_t len = strlen(text.s);

	snprintf(text.s + len, sizeof(text.s) - len, "%s", suffix);
	return text;
}

struct mf_text mf_unit_format(enum mf_unit unit, u64 value)
{
	struct mf_text text;

	switch (unit) {
	case MF_UNIT_SIZE:
		return format_scaled(value, sizes);
	case MF_UNIT_RATE:
		return format_scaled(value * 8, rates);
	case MF_UNIT_TIME:
		return format_scaled(value, times);
	case MF_UNIT_DECIMAL_UP:
	case MF_UNIT_DECIMAL_DOWN:
		return format_fixed(value, "");
	case MF_UNIT_PERCENT:
		return format_fixed(value, "%");
	case MF_UNIT_SIGNED:
		snprintf(text.s, sizeof(text.s), "%d", (s32)value);
		return text;
	default:
		snprintf(text.s, sizeof(text.s), unit == MF_UNIT_MASK ? "%#llx" : "%llu", value);
		return text;
	}
}
