/* SPDX-License-Identifier: GPL-2.0 */
/* The lines of a text file in UTF-8, UTF-16, UTF-32 or any code page that extends
 * ASCII, with any line ending.
 */
#ifndef MF_TEXT_LINES_H
#define MF_TEXT_LINES_H

#include "../bytes/input_file.h"

#define LINES_SPACE	65536

struct lines {
	struct input *in;
	u64 number;		/* of the line last returned */
	u32 unit;		/* bytes to a code unit */
	bool big_endian;
	bool after_cr;
	bool sample;		/* it ends with what is in @text */
	const char *separators;	/* if set, a quoted cell may run on over several lines */
	u32 breaks;		/* within the line last returned, which has spaces for them */
	u32 start, end;
	char text[LINES_SPACE + 1];
};

void lines_init(struct lines *lines, struct input *in);

/* The caller may change the line, which lasts until the next call. Characters
 * beyond ASCII are not kept faithfully. Returns NULL at the end, and on an error.
 */
char *lines_next(struct lines *lines);

/* For text whose lines may be of any length. Returns 0 at the end. */
char lines_next_char(struct lines *lines);

/* A copy, to be freed, that gives the first lines without using them up. */
struct lines *lines_sample(struct lines *lines);

#endif
