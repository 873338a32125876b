// SPDX-License-Identifier: GPL-2.0
/* ffprobe's CSV has no header. Its fields stand in a fixed order, whichever of them
 * were asked for, so the look of the video's first rows tells which is which:
 *
 *	frame,  media, stream, key, times..., pos, SIZE, width, height, ..., TYPE, ...
 *	packet, media, stream,      times...,      SIZE, pos,                FLAGS, ...
 *
 * Each time may have its count of ticks before it, and the last may be a duration.
 */
#include <stdlib.h>

#include "clock_time.h"
#include "row_sources.h"

#define MAX_FIELDS	40
#define MAX_STREAMS	32

/* How many rows a B frame may be shown before one that is stored ahead of it. */
#define REORDERING	8

struct field {
	u32 times, wholes, unknown;	/* how many rows have each */
	u32 changes, rises, climbs;
	s64 first, most, recent[REORDERING];
	bool beyond_keys;		/* not 0 in some frame other than I */
};

struct survey {
	char separator;
	int type_at, media_at;
	bool packets;
	u32 rows;
	struct field fields[MAX_FIELDS];
};

static bool is_flags(const char *cell)
{
	size_t len = strlen(cell);

	return len >= 1 && len <= 3 && strchr("K_", cell[0]) && strspn(cell, "KDC_") == len;
}

static bool is_type(const char *cell)
{
	return cell[0] && !cell[1] && strchr("IPBSipb?", cell[0]);
}

static void note(struct field *f, const char *cell, bool intra)
{
	u32 seen = f->times + f->wholes;
	s64 value, last = f->recent[(seen + REORDERING - 1) % REORDERING];
	struct decimal number;
	enum date date;
	bool ignored;

	if (decimal_parse(cell, &number) &&
	    decimal_round(&number, number.mark ? SECONDS : 0, &value, &ignored)) {
		f->times += !!number.mark;
		f->wholes += !number.mark;
	} else if (clock_parse(cell, &value, &date)) {
		f->times++;
	} else {
		f->unknown += !strcmp(cell, "N/A");
		return;
	}
	if (!seen)
		f->first = value;
	f->changes += seen && value != last;
	f->rises += seen && value > last;
	f->climbs += seen >= REORDERING && value > f->recent[seen % REORDERING];
	f->most = max_t(s64, f->most, value);
	f->beyond_keys |= value && !intra;
	f->recent[seen % REORDERING] = value;
}

/* Takes the line into account if it is a video's frame or packet. */
static void survey_line(struct survey *s, char *line)
{
	struct cell_style style = { .separator = s->separator };
	int count, at = 0, media = ABSENT;
	char *cells[MAX_CELLS];

	/* Beside another separator, a comma is a spreadsheet's decimal mark. */
	if (!s->rows)
		style.separator = *(strpbrk(line, "|;\t") ?: strchr(line, ',') ?: " ");
	count = min_t(int, cells_split(line, style, cells), MAX_FIELDS);
	for (; at < count && !is_type(cells[at]) && !is_flags(cells[at]); at++) {
		if (!strcmp(cells[at], "video"))
			media = at;
		else if (!strcmp(cells[at], "audio") || !strcmp(cells[at], "data"))
			return;
	}
	if (!at || at >= count)
		return;
	/* Frames say more than packets, if the file has both. */
	if (!s->rows || (s->packets && is_type(cells[at])))
		*s = (struct survey){ style.separator, at, media, .packets = is_flags(cells[at]) };
	if (at != s->type_at)
		return;
	s->rows++;
	for (int i = 0; i < at; i++)
		note(&s->fields[i], cells[i], cells[at][0] == 'I');
}

/* Returns the cell after the last time. */
static int find_times(const struct survey *s, struct header *header)
{
	int end = 0;

	for (int i = 0; i < s->type_at; i++) {
		const struct field *f = &s->fields[i];
		enum column column = COLUMN_DURATION;

		if (!f->times)
			continue;
		end = i + 1;
		if (f->times == 1 || (f->most > f->first && 3 * f->rises >= f->times - 1 &&
				      (f->times < 2 * REORDERING || 2 * f->climbs >= f->times)))
			column = header_has(header, COLUMN_TIME) ? COLUMN_DTS : COLUMN_TIME;
		if (!header_has(header, column))
			header->cell[column] = i;
	}
	return end;
}

/* As a position in the file does. */
static bool keeps_growing(const struct survey *s, const struct field *f)
{
	if (f->wholes >= 2 * REORDERING)
		return f->climbs == f->wholes - REORDERING;
	return s->packets && f->wholes > 1 && f->rises == f->wholes - 1;
}

/* The last whole number that varies as sizes do, or else the only one. */
static int find_size(const struct survey *s, int from)
{
	int size = ABSENT, only = ABSENT, wholes = 0;

	for (int i = from; i < s->type_at; i++) {
		const struct field *f = &s->fields[i];

		if (f->wholes != s->rows || keeps_growing(s, f))
			continue;
		wholes++;
		only = i;
		if (f->changes && (size == ABSENT || 8 * f->changes >= s->rows))
			size = i;
	}
	return size == ABSENT && wholes == 1 ? only : size;
}

static void find_stream(const struct survey *s, struct header *header)
{
	int at = 0;

	while (at < s->type_at && !s->fields[at].wholes && !s->fields[at].times &&
	       !s->fields[at].unknown)
		at++;
	/* Ticks and the flag of a key frame may stand there too. */
	if (at < s->type_at && at != header->cell[COLUMN_BYTES] && !s->fields[at].times &&
	    s->fields[at].most < MAX_STREAMS && s->fields[at].beyond_keys &&
	    (s->fields[at].changes < s->rows - 1 || s->fields[at].most < 3))
		header->cell[COLUMN_STREAM] = at;
}

static bool deduce(const struct survey *s, struct header *header, struct input *in)
{
	int after_times;

	header_init(header, s->separator);
	header->dialect = DIALECT_FFPROBE;
	header->cell[s->packets ? COLUMN_FLAGS : COLUMN_PICT_TYPE] = s->type_at;
	header->cell[COLUMN_MEDIA] = s->media_at;
	after_times = find_times(s, header);
	header->cell[COLUMN_BYTES] = find_size(s, after_times);
	find_stream(s, header);
	if (after_times && header_has(header, COLUMN_BYTES))
		return true;
	return input_fail(in, "this looks like ffprobe's, but no column is plainly the %s; %s",
			  after_times ? "size" : "time",
			  "ask it for all the fields, with -show_frames, or give --columns");
}

bool ffprobe_columns_find(struct lines *sample, struct header *header)
{
	struct survey *s = zalloc(1, sizeof(*s));
	bool found;

	for (char *line; (line = lines_next(sample));)
		if (*line != '#')
			survey_line(s, line);
	/* A header that we could not use is not overruled by a stray letter below it. */
	found = s->rows && !header->name[COLUMN_TIME] && !header->name[COLUMN_BYTES] &&
		deduce(s, header, sample->in);
	free(s);
	return found;
}
