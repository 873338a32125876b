// SPDX-License-Identifier: GPL-2.0
/* Usage: parse-words KIND [SPEED]
 * The option parser alone, for test_words.py. For each line of words it prints
 * "error" and the message, or each setting as NAME=NUMBER=TEXT. SPEED is that of
 * a device, in bytes a second; without it there is no device.
 */
#include <stdlib.h>

#include "units.h"
#include "words.h"

#define MAX_WORDS	16

static void print_request(const struct mf_request *req)
{
	for (u32 attr = 1; attr < MF_SCALARS; attr++) {
		const struct mf_option *o = &mf_options[attr];

		if (req->given & BIT_ULL(attr))
			printf("%s=%llu=%s ", o->name, req->opt[attr],
			       mf_unit_format(o->unit, req->opt[attr]).s);
		if (req->automatic & BIT_ULL(attr))
			printf("%s=auto ", o->name);
	}
	for (u32 key = 0; key < TC_MF_KEYS; key++) {
		if (req->values.keys & BIT_ULL(key))
			printf("value[%u]=%u ", key, req->values.value[key]);
		if (req->deadlines.keys & BIT_ULL(key))
			printf("deadline[%u]=%llu ", key, req->deadlines.ns[key]);
	}
	putchar('\n');
}

/* The device's name is its speed. */
static u64 speed_of(const char *dev)
{
	return strtoull(dev, NULL, 10);
}

static bool parse_line(struct mf_parser *p, char *line)
{
	char *words[MAX_WORDS], *rest;
	int count = 0;

	if (!p->dev)
		return mf_line_parse(p->kind, line, &p->req, &p->err);
	while (count < MAX_WORDS && (words[count] = strtok_r(count ? NULL : line, "\n ", &rest)))
		count++;
	return mf_parser_run(p, count, words);
}

int main(int argc, char **argv)
{
	int kind = argc >= 2 ? mf_kind_by_name(argv[1]) : -1;
	char *line = NULL;
	size_t size = 0;

	if (kind < 0)
		return 2;
	while (getline(&line, &size, stdin) >= 0) {
		struct mf_parser p = { .kind = kind, .dev = argv[2], .speed_of = speed_of };

		if (parse_line(&p, line))
			print_request(&p.req);
		else
			printf("error %s\n", p.err.s);
	}
	free(line);
	return 0;
}
