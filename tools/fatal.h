/* SPDX-License-Identifier: GPL-2.0 */
/* Failing, and the allocations and output files whose failure ends the command. */
#ifndef MF_FATAL_H
#define MF_FATAL_H

#include <markflush/types.h>
#include <stdio.h>

#define EXIT_USAGE	2

/* Both print one line and exit: for a job that failed, and for a wrong command. */
__noreturn __printf(1, 2) void die(const char *fmt, ...);
__noreturn __printf(1, 2) void die_usage(const char *fmt, ...);

/* These do not return if memory is short. New memory from zalloc() is zeroed. */
void *zalloc(size_t count, size_t size);
void *resize(void *old, size_t count, size_t size);
__printf(1, 2) char *format(const char *fmt, ...);

FILE *output_open(const char *path);
void output_close(FILE *out, const char *path);

#endif
