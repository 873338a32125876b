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
			(years + 299) / 400 + tm.tm_yday;
		*date = i < FIRST_GUESS ? DATE_KNOWN : DATE_GUESSED;
		return end + 1;
	}
	return text;
}

static bool parse_zone(const char *text, s64 *minutes)
{
	struct tm tm = {};

	text += strspn(text, " ");
	*minutes = 0;
	if (*text != '+' && *text != '-')
		return !*text || (isalpha((u8)*text) && strcasecmp(text + 1, "m") != 0);
	if (!strptime(text, "%z", &tm))
		return false;
	*minutes = tm.tm_gmtoff / 60;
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
