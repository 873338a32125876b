/* SPDX-License-Identifier: GPL-2.0 */
/* A file's bytes, unpacked if it is gzip, and the first thing wrong with it. */
#ifndef MF_INPUT_FILE_H
#define MF_INPUT_FILE_H

#include "../../fatal.h"

/* For keeping calls out of the usual packet's way. */
#define __flatten	__attribute((flatten))

struct input {
	void *gz;
	u64 size;		/* on disk; 0 for a pipe */
	u8 head[4];		/* the first bytes, which input_read() returns too */
	u32 head_len, head_used;
	bool cut;		/* it ends in the middle of something */
	char error[512];
};

/* Takes over @fd. */
void input_open(struct input *in, int fd);
void input_close(struct input *in);

/* Returns less than @size only at the end, or on an error. */
size_t input_read(struct input *in, void *buffer, size_t size);

/* How much has been read, from 0 to 1; 0 if there is no telling. */
double input_progress(const struct input *in);

/* Records the error, unless there is one already. Returns false. */
__printf(2, 3) bool input_fail(struct input *in, const char *fmt, ...);

static inline bool input_failed(const struct input *in)
{
	return in->error[0];
}

#endif
