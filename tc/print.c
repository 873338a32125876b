// SPDX-License-Identifier: GPL-2.0
#include <stdarg.h>

#include "print.h"

void mf_text(const char *fmt, ...)
{
	char text[256];
	va_list args;

	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);
	print_color_string(TC_PRINT_TEXT, TC_NO_COLOR, NULL, "%s", text);
}

void mf_json_number(const char *key, const char *fmt, ...)
{
	char number[64];
	va_list args;

	if (!is_json_context())
		return;
	va_start(args, fmt);
	vsnprintf(number, sizeof(number), fmt, args);
	va_end(args);
	jsonw_name(get_json_writer(), key);
	jsonw_printf(get_json_writer(), "%s", number);
}

void mf_json_string(const char *key, const char *value)
{
	print_color_string(TC_PRINT_JSON, TC_NO_COLOR, key, NULL, value);
}

void mf_json_bool(const char *key, bool value)
{
	print_color_bool(TC_PRINT_JSON, TC_NO_COLOR, key, NULL, value);
}
