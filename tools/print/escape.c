// SPDX-License-Identifier: GPL-2.0
#include <markflush/types.h>

#include "escape.h"

#define REPLACEMENT	0xfffd

/* Takes one character of UTF-8, or one byte of anything else. */
static u32 next_character(const char **text)
{
	static const u32 least[] = { 0, 0x80, 0x800, 0x10000 };
	const u8 *s = (const u8 *)(*text)++;
	u32 more = (*s >= 0xc0) + (*s >= 0xe0) + (*s >= 0xf0);
	u32 c = *s & (0x3f >> more);

	if (*s < 0x80)
		return *s;
	if (!more || *s >= 0xf8)
		return REPLACEMENT;
	for (u32 i = 1; i <= more; i++) {
		if ((s[i] & 0xc0) != 0x80)
			return REPLACEMENT;
		c = c << 6 | (s[i] & 0x3f);
	}
	*text += more;
	if (c < least[more] || c > 0x10ffff || (c >= 0xd800 && c < 0xe000) || (c | 1) == 0xffff)
		return REPLACEMENT;
	return c;
}

/* A terminal may obey a control character, or a stray byte that it takes for one. */
static bool is_unprintable(u32 c)
{
	return c < ' ' || (c > '~' && c < 0xa0) || c == REPLACEMENT;
}

void escape_terminal(FILE *out, const char *text)
{
	for (const char *start = text; *text; start = text) {
		if (is_unprintable(next_character(&text)))
			fputc('?', out);
		else
			fwrite(start, 1, text - start, out);
	}
}

void escape_json(FILE *out, const char *text)
{
	fputc('"', out);
	while (*text) {
		const char *start = text;
		u32 c = next_character(&text);

		if (c == '"' || c == '\\')
			fprintf(out, "\\%c", *start);
		else if (is_unprintable(c))
			fprintf(out, "\\u%04x", c);
		else
			fwrite(start, 1, text - start, out);
	}
	fputc('"', out);
}

void escape_label(FILE *out, const char *name)
{
	fputc('"', out);
	while (*name) {
		const char *byte = name;
		u32 c = next_character(&name);

		if (c == '"' || c == '\\')
			fputc('\\', out);
		for (; byte < name; byte++)
			fprintf(out, c < ' ' || c == REPLACEMENT ? ":%02x" : "%c", (u8)*byte);
	}
	fputc('"', out);
}

void escape_xml(FILE *out, const char *text)
{
	while (*text) {
		u32 c = next_character(&text);

		if (c < ' ' || c > '~' || strchr("<>&\"'", (int)c))
			fprintf(out, "&#%u;", c < ' ' ? REPLACEMENT : c);
		else
			fputc((int)c, out);
	}
}

void escape_shell(FILE *out, const char *text)
{
	if (*text && !text[strspn(text, "abcdefghijklmnopqrstuvwxyz0123456789-_./=")]) {
		fputs(text, out);
		return;
	}
	fputc('\'', out);
	for (const char *start = text; *text; start = text) {
		u32 c = next_character(&text);

		/* A newline stays as it is, since a shell would drop it from printf's output. */
		if (c == '\'')
			fputs("'\\''", out);
		else if (c == '\n' || !is_unprintable(c))
			fwrite(start, 1, text - start, out);
		else
			while (start < text)
				fprintf(out, "'\"$(printf '\\%03o')\"'", (u8)*start++);
	}
	fputc('\'', out);
}
