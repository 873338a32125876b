// SPDX-License-Identifier: GPL-2.0
/* Stands in for tc under the plugin, and checks what the plugin gives it. */
#include <libmnl/libmnl.h>
#include <stdarg.h>
#include <stdlib.h>

#include "../../tc/iproute2.h"
#include "fuzz.h"

int show_details;
bool fake_json;
int fake_depth;

int addattr_l(struct nlmsghdr *msg, int space, int type, const void *data, int len)
{
	return mnl_attr_put_check(msg, space, type, len, data) ? 0 : -1;
}

struct rtattr *addattr_nest(struct nlmsghdr *msg, int space, int type)
{
	return (struct rtattr *)mnl_attr_nest_start(msg, type);
}

int addattr_nest_end(struct nlmsghdr *msg, struct rtattr *nest)
{
	mnl_attr_nest_end(msg, (struct nlattr *)nest);
	return (int)msg->nlmsg_len;
}

/* There is no device, so the plugin has nothing to ask the kernel. */
struct rtnl_handle {
	int unused;
} rth;

unsigned int ll_name_to_index(const char *dev)
{
	return 0;
}

int rtnl_dump_request(struct rtnl_handle *handle, int type, void *request, int len)
{
	abort();
}

int rtnl_dump_filter_nc(struct rtnl_handle *handle, int (*each)(struct nlmsghdr *msg, void *arg),
			void *arg, __u16 flags)
{
	abort();
}

int print_color_string(int where, int color, const char *key, const char *fmt, const char *value)
{
	for (; *value; value++)
		assert(*value >= ' ' && *value <= '~');
	return 0;
}

int print_color_bool(int where, int color, const char *key, const char *fmt, bool value)
{
	return 0;
}

void print_nl(void)
{
}

bool is_json_context(void)
{
	return fake_json;
}

void open_json_object(const char *key)
{
	fake_depth++;
}

void close_json_object(void)
{
	assert(fake_depth > 0);
	fake_depth--;
}

void open_json_array(int where, const char *key)
{
	open_json_object(key);
}

void close_json_array(int where, const char *text)
{
	close_json_object();
}

struct json_writer *get_json_writer(void)
{
	return NULL;
}

void jsonw_name(struct json_writer *writer, const char *key)
{
	assert(fake_json && *key);
}

/* The plugin writes numbers this way, and JSON has no "nan" or "inf". */
void jsonw_printf(struct json_writer *writer, const char *fmt, ...)
{
	char text[128];
	va_list args;

	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);
	assert(*text && !text[strspn(text, "0123456789.e+-")]);
}
