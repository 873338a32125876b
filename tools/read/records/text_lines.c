// SPDX-License-Identifier: GPL-2.0
#include "text_lines.h"

#define BOM		0xfeff
#define NO_BREAK_SPACE	0xa0

/* With no byte-order mark, the zeroes in a first ASCII character tell as much. */
void lines_init(struct lines *lines, struct input *in)
{
	const u8 *head = in->head;
	bool marked = (head[0] == 0xff && head[1] == 0xfe) || (head[0] == 0xfe && head[1] == 0xff);

	lines->in = in;
	lines->big_endian = !head[0] || head[0] == 0xfe;
	if (in->head_len < sizeof(in->head) || (!marked && head[0] && head[1]))
		lines->unit = 1;
	else
		lines->unit = (!head[0] && !head[1]) || (!head[2] && !head[3]) ? 4 : 2;
}

/* Reads up to @space code units, each as one byte. */
static size_t read_wide(struct lines *lines, char *to, size_t space)
{
	u32 unit = lines->unit;
	u8 raw[4096];
	size_t count = input_read(lines->in, raw, min_t(size_t, space * unit, sizeof(raw))) / unit;

	for (size_t i = 0; i < count; i++) {
		u32 c = 0;

		for (u32 byte = 0; byte < unit; byte++)
			c = c << 8 | raw[i * unit + (lines->big_endian ? byte : unit - 1 - byte)];
		to[i] = (char)(c == BOM || c == NO_BREAK_SPACE ? ' ' : min_t(u32, c, 0xff));
	}
	return count;
}

static bool refill(struct lines *lines)
{
	u32 kept = lines->end - lines->start, space = LINES_SPACE - kept;
	char *to = lines->text + kept;
	size_t got;

	if (lines->sample)
		return false;
	if (!space)
		return input_fail(lines->in, "line %llu is too long for a CSV trace",
				  lines->number + 1);
	memmove(lines->text, lines->text + lines->start, kept);
	got = lines->unit == 1 ? input_read(lines->in, to, space) : read_wide(lines, to, space);
	lines->start = 0;
	lines->end = kept + got;
	lines->text[lines->end] = '\0';
	return got;
}

static char *take_line(struct lines *lines, size_t len)
{
	char *line = lines->text + lines->start;

	lines->after_cr = line[len] == '\r';
	lines->start = min_t(size_t, lines->start + len + 1, lines->end);
	lines->number++;
	line[len] = '\0';
	return line + (line[0] == '\xef' && line[1] == '\xbb' && line[2] == '\xbf' ? 3 : 0);
}

/* Returns the length of a row of CSV with all its lines; 0 if a quote is left open, or
 * runs on to one that does not end a cell, as after a stray one.
 */
static size_t row_len(struct lines *lines)
{
	bool quoted = false, may_open = true, broken = false;

	for (size_t len = 0;; len++) {
		const char *c;

		if (lines->start + len + 1 >= lines->end && lines->end - lines->start < LINES_SPACE)
			refill(lines);
		c = lines->text + lines->start + len;
		if (!*c || (!quoted && (*c == '\r' || *c == '\n')))
			return quoted ? 0 : len;
		if (*c == '"' && (quoted || may_open)) {
			if (quoted && broken && !strchr("\"\r\n ", c[1]) &&
			    !strchr(lines->separators, c[1]))
				return 0;
			quoted = !quoted;
			broken &= quoted || c[1] == '"';
		} else if (quoted) {
			broken |= *c == '\r' || *c == '\n';
		} else if (*c != ' ' && (u8)*c < 0x80) {
			may_open = strchr(lines->separators, *c);
		}
	}
}

static void join_lines(struct lines *lines)
{
	size_t len = row_len(lines);

	for (char *c = lines->text + lines->start; len--; c++) {
		if (*c == '\r' || *c == '\n') {
			lines->breaks += *c == '\n' || c[1] != '\n';
			*c = ' ';
		}
	}
	lines->number += lines->breaks;
}

char *lines_next(struct lines *lines)
{
	size_t len;

	lines->breaks = 0;
	do {
		if (lines->after_cr && lines->start < lines->end) {
			lines->start += lines->text[lines->start] == '\n';
			lines->after_cr = false;
		}
		len = strcspn(lines->text + lines->start, "\r\n\"");
		if (lines->text[lines->start + len] == '"') {
			if (lines->separators && lines->text[lines->start] != '#' && !lines->breaks)
				join_lines(lines);
			len = strcspn(lines->text + lines->start, "\r\n");
		}
		if (lines->text[lines->start + len])
			return take_line(lines, len);
		if (lines->start + len < lines->end) {
			input_fail(lines->in,
				   "line %llu has a zero byte: this is not CSV, pcap or pcapng",
				   lines->number + 1);
			return NULL;
		}
	} while (refill(lines));

	if (lines->sample && lines->end == LINES_SPACE)
		return NULL;
	/* The last line need not end, unless the rest of it is known to be lost. */
	return len && !lines->in->cut && !input_failed(lines->in) ? take_line(lines, len) : NULL;
}

char lines_next_char(struct lines *lines)
{
	if (lines->start == lines->end && !refill(lines))
		return 0;
	lines->number += lines->text[lines->start] == '\n';
	return lines->text[lines->start++];
}

struct lines *lines_sample(struct lines *lines)
{
	struct lines *sample = zalloc(1, sizeof(*sample));

	while (lines->end < LINES_SPACE && refill(lines))
		;
	*sample = *lines;
	sample->sample = true;
	return sample;
}
