// SPDX-License-Identifier: GPL-2.0
#include "csv_cells.h"

#define MAX_DIGITS	1000000000000000000ULL
#define MAX_EXPONENT	1000

static bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

/* Besides blanks: a no-break space in Latin-1 or UTF-8, and DOS's end of file. */
static bool is_padding(char c, int separator)
{
	if (c == separator)
		return false;
	return c == ' ' || c == '\t' || c == '\xa0' || c == '\xc2' || c == '\x1a';
}

/* Takes the cell at *@rest, which becomes NULL after the last. */
static char *take_cell(char **rest, struct cell_style style)
{
	char *from = *rest, *cell, *to, separator = style.separator, quote = '"';
	bool quoted = false;

	while (is_padding(*from, separator == ' ' && !style.every_space ? 0 : separator))
		from++;
	cell = from;
	if (style.apostrophes && *cell == '\'')
		quote = *cell;
	for (to = cell; *from && (quoted || *from != separator); from++) {
		if (*from == quote && (to == cell || quoted || from[-1] == quote))
			quoted = !quoted;
		else if (to > cell || !is_padding(*from, '\0'))
			*to++ = *from;
	}
	*rest = *from ? from + 1 : NULL;
	while (to > cell && is_padding(to[-1], '\0'))
		to--;
	*to = '\0';
	return quoted ? NULL : cell;
}

/* The same for a bare number, which nearly every cell is; else NULL. */
static char *take_number(char **rest, char separator)
{
	char *cell = *rest, *end = cell;

	while (is_digit(*end) || *end == '.')
		end++;
	if (end == cell || (*end && *end != separator))
		return NULL;
	*rest = *end ? end + 1 : NULL;
	*end = '\0';
	return cell;
}

int cells_split(char *line, struct cell_style style, char *cells[MAX_CELLS])
{
	int count;

	for (count = 0; line; count++) {
		if (count == MAX_CELLS - 1)
			style.separator = '\0';
		cells[count] = take_number(&line, style.separator) ?: take_cell(&line, style);
		if (!cells[count])
			return -1;
	}
	return count;
}

/* Digits beyond the nineteenth count for nothing but their place. */
static const char *parse_digits(const char *text, struct decimal *number)
{
	u64 digits = number->digits;

	for (; is_digit(*text) && digits < MAX_DIGITS; text++)
		digits = 10 * digits + (*text - '0');
	number->digits = digits;
	for (; is_digit(*text); text++)
		number->exponent++;
	return text;
}

static bool parse_exponent(const char *text, struct decimal *number)
{
	bool negative = *text == '-';
	int exponent = 0;

	text += negative || *text == '+';
	if (!*text)
		return false;
	for (; is_digit(*text) && exponent < MAX_EXPONENT; text++)
		exponent = 10 * exponent + (*text - '0');
	number->exponent += negative ? -exponent : exponent;
	return !*text;
}

bool decimal_parse(const char *text, struct decimal *number)
{
	const char *start = text + (*text == '-' || *text == '+'), *end;

	*number = (struct decimal){ .negative = *text == '-' };
	end = parse_digits(start, number);
	if (*end == '.' || *end == ',') {
		const char *places = end + 1;

		number->mark = *end;
		end = parse_digits(places, number);
		number->places = end - places;
		number->exponent -= (int)number->places;
	}
	if (end - start == !!number->mark)
		return false;
	return !*end || ((*end == 'e' || *end == 'E') && parse_exponent(end + 1, number));
}

bool decimal_may_be_grouped(const struct decimal *number)
{
	return number->places == 3 && number->exponent == -3 && number->digits >= 1000 &&
	       number->digits < 1000000;
}

bool decimal_round(const struct decimal *number, int shift, s64 *whole, bool *exact)
{
	u64 digits = number->digits, dropped = 0;

	*exact = true;
	for (shift += number->exponent; shift > 0; shift--)
		if (__builtin_mul_overflow(digits, 10, &digits))
			return false;
	for (; shift < 0; shift++) {
		dropped = digits % 10;
		digits /= 10;
		*exact &= !dropped;
	}
	if (digits >= S64_MAX)
		return false;
	*whole = (s64)(digits + (dropped >= 5)) * (number->negative ? -1 : 1);
	return true;
}
