/* SPDX-License-Identifier: GPL-2.0 */
/* JSON on the standard output. @key is NULL inside an array and at the top. */
#ifndef MF_JSON_WRITER_H
#define MF_JSON_WRITER_H

#include <markflush/types.h>

/* From here on, nothing is indented and each document takes one line. */
void json_on_one_line(void);

/* @bracket is one of {}[]. */
void json_open(const char *key, char bracket);
void json_close(char bracket);

void json_count(const char *key, u64 count);
void json_counts(const char *key, const u64 *counts, u32 len);
void json_real(const char *key, double number);
void json_bool(const char *key, bool truth);
void json_null(const char *key);
void json_string(const char *key, const char *text);

#endif
