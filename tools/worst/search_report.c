// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "../fatal.h"
#include "../print/escape.h"
#include "../print/json_writer.h"
#include "bound.h"
#include "search_report.h"
#include "units.h"

/* These make a slot one millisecond. */
#define TRACE_BYTES	1250
#define TRACE_RATE	"10mbit"

/* Enough turns of a cycle to drown its lead-in. */
#define TRACE_TURNS	1000

static bool is_pool(const struct question *q)
{
	return q->qdisc.kind == MF_HARMONIC;
}

static bool has_bound(const struct question *q)
{
	return q->qdisc.kind == MF_MARKFLUSH && !q->qdisc.baseline;
}

static double bound_of(const struct question *q)
{
	return mf_bound(mf_decimal(q->config.opt[TCA_MF_ALPHA]),
			mf_decimal(q->config.opt[TCA_MF_R]));
}

static double ratio_of(const struct worst_case *worst)
{
	return (double)worst->cycle.optimum / (double)worst->cycle.delivered;
}

static u32 label_of(const struct question *q, u32 arrival)
{
	return is_pool(q) ? arrival : q->alphabet.value[arrival];
}

/* The options with which replay reads the trace as the search meant it. */
static void print_replay(FILE *out, const struct question *q)
{
	const struct alphabet *a = &q->alphabet;
	bool remapped = a->value[1] != a->worth[1];

	fputs("markflush replay ", out);
	escape_shell(out, q->trace);
	fprintf(out, " --rate " TRACE_RATE " --qdisc '%s", q->qdisc.name);
	if (has_bound(q) && a->value[0] >= MF_CUTOFF)
		fprintf(out, " cutoff %u", a->value[1]);
	if (remapped)
		fprintf(out, " value %u=%u' --value %u=%u", a->value[1], a->value[1], a->value[1],
			a->worth[1]);
	else
		fputc('\'', out);
	if (is_pool(q))
		fprintf(out, " --ports %u", a->ports);
}

static void write_walk(FILE *out, const struct question *q, const struct walk *walk, u64 *slot)
{
	for (const u8 *input = walk->inputs; input < walk->inputs + walk->len; input++) {
		if (*input == q->alphabet.count) {
			++*slot;
			continue;
		}
		fprintf(out, "%s,%u,%u", mf_scaled(*slot, 1000).s, TRACE_BYTES,
			q->alphabet.value[*input]);
		if (is_pool(q))
			fprintf(out, ",%u", *input);
		fputc('\n', out);
	}
}

void answer_trace(const struct question *q, const struct worst_case *worst)
{
	FILE *out = output_open(q->trace);
	u64 slot = 0;

	fprintf(out, "time,bytes,value%s\n", is_pool(q) ? ",port" : "");
	if (worst->lead_in.len)
		write_walk(out, q, &worst->lead_in, &slot);
	for (u32 turns = worst->lead_in.len ? TRACE_TURNS : 1; turns--;)
		write_walk(out, q, &worst->cycle, &slot);
	output_close(out, q->trace);
}

static void print_walk(const struct question *q, const struct walk *walk)
{
	for (u32 i = 0, run; i < walk->len; i += run) {
		u32 input = walk->inputs[i];

		for (run = 1; i + run < walk->len && walk->inputs[i + run] == input;)
			run++;
		if (input == q->alphabet.count)
			printf("  %3u slot%s\n", run, run > 1 ? "s pass" : " passes");
		else
			printf("  %3u arrive%s %s %u\n", run, run > 1 ? "" : "s",
			       is_pool(q) ? "for port" : "of value", label_of(q, input));
	}
}

void answer_text(const struct question *q, const struct worst_case *worst)
{
	printf("Worst case of %s: %.4f\n", q->qdisc.name, ratio_of(worst));
	printf("That is optimum / delivered = %lld / %lld, over all arrivals (%u states).\n",
	       worst->cycle.optimum, worst->cycle.delivered, worst->states);
	if (has_bound(q))
		printf("The proven bound for any limit is %.4f.\n", bound_of(q));

	puts("\nFrom an empty queue:");
	if (worst->lead_in.len) {
		print_walk(q, &worst->lead_in);
		puts("Then, again and again:");
	}
	print_walk(q, &worst->cycle);
	if (q->trace) {
		fputs("\nTo see it happen:\n  ", stdout);
		print_replay(stdout, q);
		putchar('\n');
	}
}

static void json_walk(const char *key, const struct question *q, const struct walk *walk)
{
	json_open(key, '[');
	for (u32 i = 0; i < walk->len; i++) {
		if (walk->inputs[i] == q->alphabet.count)
			json_string(NULL, "slot");
		else
			json_count(NULL, label_of(q, walk->inputs[i]));
	}
	json_close(']');
}

static void json_replay(const struct question *q)
{
	char *command;
	size_t len;
	FILE *out = open_memstream(&command, &len);

	if (!out)
		die("out of memory");
	print_replay(out, q);
	output_close(out, "the command");
	json_string("replay", command);
	free(command);
}

void answer_json(const struct question *q, const struct worst_case *worst)
{
	json_open(NULL, '{');
	json_string("name", q->qdisc.name);
	json_string("kind", q->qdisc.kind_name);
	json_count("limit", q->config.opt[TCA_MF_LIMIT]);
	json_real("ratio", ratio_of(worst));
	if (has_bound(q))
		json_real("bound", bound_of(q));
	json_count("optimum", worst->cycle.optimum);
	json_count("delivered", worst->cycle.delivered);
	json_count("states", worst->states);
	json_walk("lead_in", q, &worst->lead_in);
	json_walk("cycle", q, &worst->cycle);
	if (q->trace)
		json_replay(q);
	json_close('}');
}
