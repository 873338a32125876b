// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>

#include "cli.h"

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

int next_option(int argc, char **argv, const struct option *options, const char *help)
{
	int option = getopt_long(argc, argv, ":h", options, NULL);

	if (option == ':')
		die_usage("%s needs an argument", argv[optind - 1]);
	if (option == '?' && optopt && strncmp(argv[optind - 1], "--", 2) != 0)
		die_usage("unknown option -%c; see markflush %s --help", optopt, argv[0]);
	if (option == '?')
		die_usage("unknown option %s; see markflush %s --help", argv[optind - 1], argv[0]);
	if (option == 'h') {
		fputs(help, stdout);
		exit(EXIT_SUCCESS);
	}
	return option;
}

u64 count_option(const char *name, const char *text, u64 min, u64 max)
{
	u64 count;

	if (!mf_unit_parse(MF_UNIT_COUNT, text, &count) || count < min || count > max)
		die_usage("%s takes a number from %llu to %llu, not \"%s\"", name, min, max, text);
	return count;
}

u32 list_option(const char *name, const char *text, u32 max, u32 *list, u32 room)
{
	char *copy = format("%s", text), *rest = copy;
	u32 count = 0;

	while (rest) {
		char *item = strsep(&rest, ",");
		u32 number = count_option(name, strsep(&item, "-"), 1, max);
		u32 last = item ? count_option(name, item, number, max) : number;

		for (;; number = min_t(u32, 2 * number, last)) {
			if (count == room)
				die_usage("%s takes at most %u numbers", name, room);
			list[count++] = number;
			if (number == last)
				break;
		}
	}
	free(copy);
	return count;
}
