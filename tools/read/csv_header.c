// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <stdlib.h>

#include "csv_cells.h"
#include "csv_header.h"

#define REQUIRED	(COLUMN_VALUE + 1)
#define SECONDS		9
#define MAX_TITLE_LINES	100

static const char separators[] = ",;\t| ";

static const char *const names[COLUMNS][4] = {
	[COLUMN_TIME] = { "time", "timestamp" },
	[COLUMN_BYTES] = { "bytes", "length", "len", "size" },
	[COLUMN_VALUE] = { "value" },
	[COLUMN_DEADLINE] = { "deadline" },
	[COLUMN_PORT] = { "port" },
	[COLUMN_DSCP] = { "dscp" },
};

static const struct unit {
	const char *name;
	int shift;
} units[] = {
	{ "", SECONDS }, { "s", SECONDS }, { "sec", SECONDS }, { "seconds", SECONDS },
	{ "ms", 6 }, { "us", 3 }, { "\xb5s", 3 }, { "\xc2\xb5s", 3 }, { "ns", 0 },
};

const char *column_name(enum column column)
{
	return names[column][0];
}

static int column_named(const char *name)
{
	for (int column = 0; column < COLUMNS; column++)
		for (size_t i = 0; i < ARRAY_SIZE(names[0]) && names[column][i]; i++)
			if (!strcasecmp(name, names[column][i]))
				return column;
	return ABSENT;
}

static int shift_of(const char *unit)
{
	for (size_t i = 0; i < ARRAY_SIZE(units); i++)
		if (!strcasecmp(unit, units[i].name))
			return units[i].shift;
	return ABSENT;
}

/* A heading is a name and perhaps a unit, as in "time_ms" or "Size (bytes)". */
static void read_heading(struct header *header, char *text, int cell)
{
	static const char between[] = " _()[]/#";
	char shown[sizeof(header->ignored)] = "", *rest;
	const char *name, *unit;
	int column;

	for (size_t i = 0; text[i] && i < sizeof(shown) - 1; i++)
		shown[i] = isprint((u8)text[i]) ? text[i] : '?';
	name = strtok_r(text, between, &rest);
	if (!name)
		return;
	unit = strtok_r(NULL, between, &rest) ?: "";
	column = column_named(name);

	if (column == COLUMN_TIME || column == COLUMN_DEADLINE) {
		header->shift[column] = shift_of(unit);
		if (header->shift[column] == ABSENT)
			header->odd_unit = column;
	} else if (column == ABSENT || (*unit && column_named(unit) != column)) {
		if (!header->ignored[0])
			memcpy(header->ignored, shown, sizeof(shown));
		return;
	}
	if (header->cell[column] != ABSENT)
		header->twice = column;
	header->cell[column] = cell;
}

static int first_missing(const struct header *header)
{
	for (int column = 0; column < REQUIRED; column++)
		if (header->cell[column] == ABSENT &&
		    (column != COLUMN_VALUE || header->cell[COLUMN_DSCP] == ABSENT))
			return column;
	return ABSENT;
}

static bool is_row(char *const *cells, int count)
{
	struct decimal number;

	for (int i = 0; i < count; i++)
		if (!decimal_parse(cells[i], &number) && (i < REQUIRED || *cells[i]))
			return false;
	return count >= REQUIRED && count <= COLUMN_DSCP;
}

/* Returns how many of our columns @line names, or ABSENT if it is a row of numbers. */
static int read_line(struct header *header, const char *line, char separator)
{
	char *copy = format("%s", line), *cells[MAX_CELLS];
	int count = cells_split(copy, separator, cells), found = 0;
	bool row = is_row(cells, count);

	*header = (struct header){ separator, count, .twice = ABSENT, .odd_unit = ABSENT };
	for (int column = 0; column < COLUMNS; column++) {
		header->cell[column] = row && column < count ? column : ABSENT;
		header->shift[column] = SECONDS;
	}
	for (int i = 0; i < count && !row; i++)
		read_heading(header, cells[i], i);
	for (int column = 0; column < COLUMNS; column++)
		found += header->cell[column] != ABSENT;
	free(copy);
	return row ? ABSENT : found;
}

/* The same, with the separator that makes most sense of the line. */
static int read_best(struct header *best, const char *line)
{
	int most = read_line(best, line, separators[0]);

	for (const char *separator = separators + 1; *separator && most != ABSENT; separator++) {
		struct header header;
		int found = read_line(&header, line, *separator);

		/* A comment may mention the columns in a sentence. */
		if (*separator == ' ' && header.ignored[0])
			continue;
		if (found == ABSENT || found > most) {
			most = found;
			*best = header;
		}
	}
	return most;
}

static bool check(struct lines *lines, const struct header *header)
{
	if (header->odd_unit != ABSENT)
		return input_fail(lines->in,
				  "line %llu: the unit of \"%s\" must be s, ms, us or ns",
				  lines->number, column_name(header->odd_unit));
	if (header->twice != ABSENT)
		return input_fail(lines->in, "line %llu: two columns give \"%s\"", lines->number,
				  column_name(header->twice));
	return true;
}

bool header_find(struct lines *lines, struct header *header, char **row)
{
	int most = 0, missing = COLUMN_TIME;
	u64 likeliest = 0;
	char *line;

	*row = NULL;
	while (lines->number < MAX_TITLE_LINES && (line = lines_next(lines))) {
		const char *text = line + strspn(line, separators);
		int found = read_best(header, line);

		/* After any text, numbers may stand under a header that we misread. */
		if (found == ABSENT && likeliest)
			break;
		if (found == ABSENT)
			*row = line;
		if (first_missing(header) == ABSENT)
			return check(lines, header);
		if (found > most || (!likeliest && *text && *text != '#')) {
			most = found;
			missing = first_missing(header);
			likeliest = lines->number;
		}
	}
	return input_fail(lines->in,
			  "line %llu: no column \"%s\"; a CSV trace needs a header with time, bytes and value",
			  likeliest ?: 1, column_name(missing));
}
