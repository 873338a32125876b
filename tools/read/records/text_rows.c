// SPDX-License-Identifier: GPL-2.0
/* Reading a row's cells. What could be read in two ways is refused, never guessed. */
#include "../bytes/hash.h"
#include "clock_time.h"
#include "text_rows.h"

bool row_refuse(struct rows *rows, enum column column, const char *why)
{
	const char *advice = rows->header.assumed ? "; if need be, " COLUMNS_ADVICE : "";
	const char *text = row_cell(rows, column), *name = column_name(column);

	if (!*text)
		return input_fail(rows->lines.in, "line %llu: %s is missing%s", rows->line, name,
				  advice);
	return input_fail(rows->lines.in, "line %llu: %s \"%.40s\" %s%s", rows->line, name, text,
			  why, advice);
}

static bool read_clock(struct rows *rows, enum column column, s64 *ns)
{
	s64 day = rows->day;
	enum date date;

	if (!clock_parse(row_cell(rows, column), ns, &date))
		return row_refuse(rows, column,
				  "is not a plain number, such as 1.25, nor a 24-hour time with decimals, such as 12:30:01.25");
	rows->day = *ns / NSEC_PER_DAY;
	/* A wrong guess does no harm until the date changes, and then it leaps. */
	if (date == DATE_GUESSED && day && (rows->day > day + 1 || rows->day < day - 1))
		return row_refuse(rows, column,
				  "may have its day or its month first; write it as 2026-03-24");
	if (date || column == COLUMN_DURATION)
		return true;
	/* On the day that puts it nearest to the last. */
	if (rows->clock && rows->clock < S64_MAX / 4)
		*ns += (rows->clock - *ns + 3 * NSEC_PER_DAY / 2) / NSEC_PER_DAY * NSEC_PER_DAY -
		       NSEC_PER_DAY;
	rows->clock = *ns;
	return true;
}

/* Nearly every time is seconds, with a point and up to nine places. */
static bool read_seconds(const char *text, s64 *ns)
{
	static const u32 scale[SECONDS + 1] = {
		0, 100000000, 10000000, 1000000, 100000, 10000, 1000, 100, 10, 1,
	};
	const char *start = text;
	u64 whole = 0, part = 0;

	for (; (u8)(*text - '0') < 10; text++)
		whole = 10 * whole + (*text - '0');
	if (*text != '.' || text == start || text - start > 10 || whole > U32_MAX)
		return false;
	for (start = ++text; (u8)(*text - '0') < 10; text++)
		part = 10 * part + (*text - '0');
	if (*text || text - start > SECONDS)
		return false;
	*ns = (s64)(whole * NSEC_PER_SEC + part * scale[text - start]);
	return true;
}

static noinline bool read_time(struct rows *rows, enum column column, s64 *ns)
{
	struct decimal number;
	bool exact;

	if (!decimal_parse(row_cell(rows, column), &number))
		return read_clock(rows, column, ns);
	if (number.mark && rows->mark && number.mark != rows->mark)
		return row_refuse(rows, column,
				  "has another decimal mark than the times before it");
	if (!rows->mark && number.mark == rows->header.style.separator &&
	    decimal_may_be_grouped(&number))
		return row_refuse(rows, column,
				  "may have a thousands separator; use a decimal point only");
	if (number.mark)
		rows->mark = number.mark;
	return decimal_round(&number, rows->header.shift[column], ns, &exact) ||
	       row_refuse(rows, column,
			  "is too large; if it is not in seconds, name its unit, as in time_ns");
}

bool row_time(struct rows *rows, enum column column, s64 *ns)
{
	return (rows->mark == '.' && rows->header.shift[column] == SECONDS &&
		read_seconds(row_cell(rows, column), ns)) || read_time(rows, column, ns);
}

bool row_decimal(struct rows *rows, enum column column, u32 min, u32 max, u32 *out)
{
	struct decimal number;
	char why[80];
	bool exact;
	s64 whole;

	if (decimal_parse(row_cell(rows, column), &number) &&
	    decimal_round(&number, 0, &whole, &exact)) {
		/* A value such as 3.751 is far more often meant as a fraction. */
		if (!exact && column == COLUMN_VALUE)
			return row_refuse(rows, column,
					  "is not a whole number; values are whole, so multiply them all by 10, 100 or 1000");
		if (decimal_may_be_grouped(&number) && number.digits <= max)
			return row_refuse(rows, column,
					  "may have a thousands separator; write digits only");
		if (exact && whole >= min && whole <= max) {
			*out = whole;
			return true;
		}
	}
	snprintf(why, sizeof(why), "is not a whole number from %u to %u", min, max);
	return row_refuse(rows, column, why);
}

void row_add_to_flow(struct rows *rows, enum column column, const char *text)
{
	struct mf_flow *flow = &rows->flow;

	flow->hash = hash_bytes(flow->hash, text, strlen(text) + 1);
	if (column == COLUMN_SOURCE || column == COLUMN_HOST)
		flow->src = hash_bytes(flow->src, text, strlen(text));
	if (column == COLUMN_DESTINATION || column == COLUMN_HOST)
		flow->dst = hash_bytes(flow->dst, text, strlen(text));
}
