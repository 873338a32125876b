// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>

#include "fatal.h"

static __printf(1, 0) void complain(const char *fmt, va_list args)
{
	fputs("markflush: ", stderr);
	vfprintf(stderr, fmt, args);
	fputc('\n', stderr);
}

void die(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	complain(fmt, args);
	va_end(args);
	exit(EXIT_FAILURE);
}

void die_usage(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	complain(fmt, args);
	va_end(args);
	exit(EXIT_USAGE);
}

static void *granted(void *memory)
{
	if (!memory)
		die("out of memory");
	return memory;
}

void *zalloc(size_t count, size_t size)
{
	return granted(calloc(count ?: 1, size));
}

void *resize(void *old, size_t count, size_t size)
{
	return granted(reallocarray(old, count ?: 1, size));
}

char *format(const char *fmt, ...)
{
	va_list args;
	char *text;
	int len;

	va_start(args, fmt);
	len = vasprintf(&text, fmt, args);
	va_end(args);
	return granted(len < 0 ? NULL : text);
}

FILE *output_open(const char *path)
{
	FILE *out = fopen(path, "w");

	if (!out)
		die("cannot write %s: %s", path, strerror(errno));
	return out;
}

void output_close(FILE *out, const char *path)
{
	bool failed = ferror(out);

	if (fclose(out) || failed)
		die("cannot write %s: %s", path, strerror(errno));
}
