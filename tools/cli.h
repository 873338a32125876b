/* SPDX-License-Identifier: GPL-2.0 */
/* What the subcommands share: failing, allocating and reading options. */
#ifndef MF_CLI_H
#define MF_CLI_H

#include <getopt.h>
#include <stdio.h>

#include "units.h"

#define EXIT_USAGE	2

int replay_main(int argc, char **argv);
int worst_main(int argc, char **argv);
int watch_main(int argc, char **argv);

/* Both print one line and exit: for a job that failed, and for a wrong command. */
__noreturn __printf(1, 2) void die(const char *fmt, ...);
__noreturn __printf(1, 2) void die_usage(const char *fmt, ...);

/* These do not return if memory is short. New memory from zalloc() is zeroed. */
void *zalloc(size_t count, size_t size);
void *resize(void *old, size_t count, size_t size);
__printf(1, 2) char *format(const char *fmt, ...);

FILE *output_open(const char *path);
void output_close(FILE *out, const char *path);

/* Like getopt_long(), but it answers 'h' with @help and refuses what is unknown. */
int next_option(int argc, char **argv, const struct option *options, const char *help);

u64 count_option(const char *name, const char *text, u64 min, u64 max);

/* Numbers from 1 to @max between commas, where A-B doubles from A to B. Returns how many. */
u32 list_option(const char *name, const char *text, u32 max, u32 *list, u32 room);

#endif
