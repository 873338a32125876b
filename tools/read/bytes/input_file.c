// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdarg.h>
#include <sys/stat.h>
#include <zlib.h>

#include "../../print/human_units.h"
#include "input_file.h"

bool input_fail(struct input *in, const char *fmt, ...)
{
	va_list args;

	if (input_failed(in))
		return false;
	va_start(args, fmt);
	vsnprintf(in->error, sizeof(in->error), fmt, args);
	va_end(args);
	return false;
}

static size_t unpack(struct input *in, void *buffer, size_t size)
{
	int got = gzread(in->gz, buffer, size), status;

	if (got == (int)size)
		return size;
	gzerror(in->gz, &status);
	if (status == Z_BUF_ERROR)
		in->cut = true;
	else if (status == Z_ERRNO)
		input_fail(in, "%s", strerror(errno));
	else if (status != Z_OK)
		input_fail(in, "the gzip data is damaged");
	return max_t(int, got, 0);
}

void input_open(struct input *in, int fd)
{
	struct stat st;

	*in = (struct input){ .gz = granted(gzdopen(fd, "r")) };
	if (!fstat(fd, &st) && S_ISREG(st.st_mode))
		in->size = st.st_size;
	in->head_len = unpack(in, in->head, sizeof(in->head));
}

void input_close(struct input *in)
{
	gzclose(in->gz);
}

size_t input_read(struct input *in, void *buffer, size_t size)
{
	size_t again = min_t(size_t, size, in->head_len - in->head_used);

	memcpy(buffer, in->head + in->head_used, again);
	in->head_used += again;
	return again + unpack(in, (char *)buffer + again, size - again);
}

double input_progress(const struct input *in)
{
	return fraction((double)gzoffset(in->gz), (double)in->size);
}
