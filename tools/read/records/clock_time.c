// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "clock_time.h"
#include "csv_cells.h"

#define GLUE		'_'
#define DIGITS		"0123456789"
#define TSHARK_DATE	"%b %d, %Y"

/* Nanoseconds since 1970 overflow in 2262. */
#define LAST_YEAR	(2200 - 1900)

/* Only glibc's strptime() works this out from the month and the day. */
static int day_of_year(const struct tm *tm)
{
	static const int before[] = { 0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334 };
	int year = 1900 + tm->tm_year;
	bool leap = year % 4 == 0 && (year % 100 || year % 400 == 0);

	if (!tm->tm_mday)
		return tm->tm_yday;
	return before[tm->tm_mon] + (leap && tm->tm_mon > 1) + tm->tm_mday - 1;
}

/* Returns what follows the date, which may be absent. */
static const char *parse_date(const char *text, s64 *days, enum date *date)
{
	static const char *const forms[] = {
		"%Y-%m-%d", "%Y/%j", TSHARK_DATE, "%b %d %Y", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y",
		"%d.%m.%y", "%d-%b-%Y", "%d %b %Y", "%m/%d/%Y", "%d/%m/%Y", "%m/%d/%y", "%d/%m/%y",
		"%d-%m-%Y", "%m-%d-%Y",
	};
	enum { FIRST_GUESS = 10 };

	*date = DATE_NONE;
	for (size_t i = 0; i < ARRAY_SIZE(forms); i++) {
		struct tm tm = {};
		const char *end = strptime(text, forms[i], &tm);
		s64 years = tm.tm_year;

		if (!end || (*end != ' ' && *end != 'T') || years < 70 || years > LAST_YEAR)
			continue;
		/* By hand, as time_t may end in 2038. */
		*days = (years - 70) * 365 + (years - 69) / 4 - (years - 1) / 100 +
			(years + 299) / 400 + day_of_year(&tm);
		*date = i < FIRST_GUESS ? DATE_KNOWN : DATE_GUESSED;
		return end + 1;
	}
	return text;
}

static bool parse_zone(const char *text, s64 *minutes)
{
	struct tm tm = {};
	const char *rest;

	text += strspn(text, " ");
	*minutes = 0;
	if (*text != '+' && *text != '-')
		return !*text || (isalpha((u8)*text) && strcasecmp(text + 1, "m") != 0);
	/* Not every C library has "%z". */
	rest = strptime(text + 1, "%H", &tm);
	if (!rest)
		return false;
	rest += *rest == ':';
	if (isdigit((u8)*rest) && !strptime(rest, "%M", &tm))
		return false;
	*minutes = (tm.tm_hour * 60 + tm.tm_min) * (*text == '-' ? -1 : 1);
	return true;
}

bool clock_parse(const char *text, s64 *ns, enum date *date)
{
	char copy[80], seconds[32];
	struct decimal number;
	s64 days = 0, zone;
	struct tm tm = {};
	bool exact;
	size_t len;

	snprintf(copy, sizeof(copy), "%s", text);
	for (char *c = strchr(copy, GLUE); c; c = strchr(c, GLUE))
		*c = ' ';
	text = strptime(parse_date(copy, &days, date), "%H:%M:", &tm);
	if (!text)
		return false;
	len = strspn(text, DIGITS ".,");
	snprintf(seconds, sizeof(seconds), "%.*s", (int)len, text);
	if (!decimal_parse(seconds, &number) || !number.places || !parse_zone(text + len, &zone) ||
	    !decimal_round(&number, 9, ns, &exact) || *ns >= 61 * (s64)NSEC_PER_SEC)
		return false;
	*ns += days * NSEC_PER_DAY + (tm.tm_hour * 60 + tm.tm_min - zone) * 60 * (s64)NSEC_PER_SEC;
	return true;
}

void clock_glue_dates(char *line, char separator)
{
	while (*line && (separator == ',' || separator == ' ')) {
		struct tm tm = {};
		char *end = isupper((u8)*line) ? strptime(line, TSHARK_DATE " %T.", &tm) : NULL;

		if (!end) {
			line++;
			continue;
		}
		end += strspn(end, DIGITS);
		/* The zone follows a space. */
		for (end += *end == ' '; line < end; line++)
			if (*line == separator)
				*line = GLUE;
	}
}
