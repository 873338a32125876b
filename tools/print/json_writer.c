// SPDX-License-Identifier: GPL-2.0
#include "escape.h"
#include "json_writer.h"

static int depth;
static bool follows;	/* another member of the same object or array */
static bool one_line;

void json_on_one_line(void)
{
	one_line = true;
}

static void new_line(void)
{
	if (!one_line)
		printf("\n%*s", 2 * depth, "");
}

static void begin(const char *key)
{
	if (depth && follows)
		putchar(',');
	if (depth)
		new_line();
	if (key)
		printf("\"%s\": ", key);
	follows = true;
}

void json_open(const char *key, char bracket)
{
	begin(key);
	putchar(bracket);
	depth++;
	follows = false;
}

void json_close(char bracket)
{
	depth--;
	if (follows)
		new_line();
	printf("%c%s", bracket, depth ? "" : "\n");
	follows = true;
}

void json_count(const char *key, u64 count)
{
	begin(key);
	printf("%llu", count);
}

void json_counts(const char *key, const u64 *counts, u32 len)
{
	begin(key);
	putchar('[');
	for (u32 i = 0; i < len; i++)
		printf("%s%llu", i ? ", " : "", counts[i]);
	putchar(']');
}

void json_real(const char *key, double number)
{
	begin(key);
	printf("%.15g", number);
}

void json_bool(const char *key, bool truth)
{
	begin(key);
	fputs(truth ? "true" : "false", stdout);
}

void json_null(const char *key)
{
	begin(key);
	fputs("null", stdout);
}

void json_string(const char *key, const char *text)
{
	begin(key);
	escape_json(stdout, text);
}
