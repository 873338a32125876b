// SPDX-License-Identifier: GPL-2.0
/* OpenWrt's tc exports only a few of the names in iproute2.h, and a plugin that needs
 * any other does not load. The dynamic linker prefers tc's own definitions, so these
 * serve only where tc keeps its own to itself.
 *
 * With such a tc the plugin takes every option and prints its usual text. It adds
 * nothing for -details or -json, and cannot look up the qdisc that a change is for.
 */
#include <net/if.h>
#include <stdlib.h>
#include <string.h>

#include "iproute2.h"

#define FALLBACK	__attribute((weak, visibility("default")))

FALLBACK int show_details;

FALLBACK struct rtnl_handle {
	int unused;
} rth;

FALLBACK unsigned int ll_name_to_index(const char *dev)
{
	return if_nametoindex(dev);
}

FALLBACK int rtnl_dump_request(struct rtnl_handle *handle, int type, void *request, int len)
{
	return -1;
}

FALLBACK int rtnl_dump_filter_nc(struct rtnl_handle *handle,
				 int (*each)(struct nlmsghdr *msg, void *arg), void *arg,
				 __u16 flags)
{
	return -1;
}

/* tc takes a flag cut short to any length. */
static bool is_json_flag(const char *word)
{
	return strlen(word) > 1 && !strncmp(word, "-json", strlen(word));
}

static bool has_json_flag(void)
{
	FILE *words = fopen("/proc/self/cmdline", "re");
	bool found = false;
	char *word = NULL;
	size_t size = 0;

	if (!words)
		return false;
	while (!found && getdelim(&word, &size, '\0', words) > 0)
		found = is_json_flag(word);
	free(word);
	fclose(words);
	return found;
}

/* Text would spoil the JSON that tc writes around it. */
FALLBACK int print_color_string(int where, int color, const char *key, const char *fmt,
				const char *value)
{
	static int json = -1;

	if (json < 0)
		json = has_json_flag();
	return where == TC_PRINT_TEXT && !json ? fputs(value, stdout) : 0;
}

FALLBACK int print_color_bool(int where, int color, const char *key, const char *fmt, bool value)
{
	return 0;
}

FALLBACK bool is_json_context(void)
{
	return false;
}

FALLBACK struct json_writer *get_json_writer(void)
{
	return NULL;
}

FALLBACK void open_json_object(const char *key) {}
FALLBACK void close_json_object(void) {}
FALLBACK void open_json_array(int where, const char *key) {}
FALLBACK void close_json_array(int where, const char *text) {}
FALLBACK void jsonw_name(struct json_writer *writer, const char *key) {}
FALLBACK void jsonw_printf(struct json_writer *writer, const char *fmt, ...) {}
