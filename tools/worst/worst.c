// SPDX-License-Identifier: GPL-2.0
/* markflush worst: its command line, and the limits of the search. */
#include <stdlib.h>

#include "../flags.h"
#include "search_report.h"

#define MAX_STATES	4000000

static const char help[] =
"Usage: markflush worst [OPTION]... KIND limit N [WORD]...\n"
"Find the highest optimum / delivered that any arrivals can force on a qdisc that\n"
"sends one packet a slot, by a search of all its states. The WORDs are tc's.\n"
"\n"
"  markflush                  values 1 and alpha; up to limit 16\n"
"  pgreedy, pfifo, head-drop  up to limit 16 with 2 values, 11 with 3, 9 with 4\n"
"  harmonic ports N           up to limit 61 with 2 ports, 20 with 3, 12 with 4\n"
"\n"
"  --values LIST  the values that may arrive, 2 to 8 of them (default 1,4)\n"
"  --trace OUT    write the worst arrivals into the file OUT, for markflush replay\n"
"  --json         print JSON\n"
"\n"
"Examples:\n"
"  markflush worst markflush limit 8 alpha 4 r 1.216 eager\n"
"  markflush worst --values 1,4,16 --trace worst.csv pgreedy limit 6\n"
"  markflush worst harmonic limit 8 ports 3 policy dt\n";

static const struct option options[] = {
	{ "values", required_argument, NULL, 'v' },
	{ "trace", required_argument, NULL, 't' },
	{ "json", no_argument, NULL, 'j' },
	{ "help", no_argument, NULL, 'h' },
	{}
};

static char *join(int count, char **words)
{
	char *line = format("%s", words[0]);

	for (int i = 1; i < count; i++) {
		char *longer = format("%s %s", line, words[i]);

		free(line);
		line = longer;
	}
	return line;
}

/* The search knows of slots and of values, but not of bytes, times or keys. */
static void check_words(const struct qdisc *qdisc)
{
	static const u8 foreign[] = {
		TCA_MF_MEMLIMIT, TCA_MF_RATE, TCA_MF_OVERHEAD, TCA_MF_DELAY, TCA_MF_KEY,
		TCA_MF_CUTOFF, TCA_MF_MPU, TCA_MF_INTERVAL, TCA_MF_FLOOR,
	};

	if (qdisc->kind == MF_GRQ && !qdisc->baseline)
		die_usage("worst cannot search grq, whose deadlines make its states endless");
	if (qdisc_has(qdisc, TCA_MF_TARGET) && qdisc->req.opt[TCA_MF_TARGET])
		die_usage("worst cannot search a qdisc with `target`, which acts on time and %s",
			  "has no proven worst case; leave it out, or try markflush replay");
	if (qdisc_has(qdisc, TCA_MF_FRAMING) || qdisc_has(qdisc, TCA_MF_ECN))
		die_usage("worst counts packets and slots, so framing and ECN have no place in it");
	for (size_t i = 0; i < ARRAY_SIZE(foreign) && !qdisc->baseline; i++)
		if (qdisc_has(qdisc, foreign[i]))
			die_usage("worst counts packets and slots, so `%s` has no place in it",
				  mf_options[foreign[i]].name);
	if (qdisc->req.values.keys)
		die_usage("worst takes no `value`; give alpha, or --values");
}

/* Two whole values in the ratio alpha, so that the search and its trace are exact. */
static void spell_alpha(struct alphabet *a, u64 alpha)
{
	for (u64 cheap = 1; cheap * alpha >> TC_MF_FRACTION_BITS <= MF_MAX_VALUE; cheap++) {
		u32 expensive = cheap * alpha >> TC_MF_FRACTION_BITS;

		/* alpha was rounded up by less than one step. */
		if (cheap * alpha % MF_ONE < cheap) {
			*a = (struct alphabet){
				.count = 2, .ports = 1, .worth = { cheap, expensive },
				.value = { cheap, max_t(u32, expensive, MF_CUTOFF) },
			};
			return;
		}
	}
	die_usage("alpha must be a ratio of whole numbers up to 65535; give it fewer decimals");
}

static void spell_ports(struct alphabet *a, u32 ports)
{
	if (ports < 2 || ports > MAX_ARRIVALS)
		die_usage("worst needs a pool's size: give `ports`, from 2 to %u", MAX_ARRIVALS);
	a->count = ports;
	a->ports = ports;
	for (u32 i = 0; i < ports; i++) {
		a->value[i] = 1;
		a->worth[i] = 1;
	}
}

static void spell_values(struct alphabet *a, const char *list)
{
	a->ports = 1;
	a->count = list_option("--values", list, MF_MAX_VALUE, a->value, MAX_ARRIVALS);
	if (a->count < 2)
		die_usage("--values takes at least two values, such as 1,4");
	memcpy(a->worth, a->value, sizeof(a->worth));
}

static void choose_alphabet(struct question *q, const char *values)
{
	if (q->qdisc.baseline || q->qdisc.kind == MF_PGREEDY) {
		spell_values(&q->alphabet, values ?: "1,4");
	} else if (values) {
		die_usage("--values does not apply to %s", q->qdisc.kind_name);
	} else if (q->qdisc.kind == MF_HARMONIC) {
		spell_ports(&q->alphabet, q->config.opt[TCA_MF_PORTS]);
	} else {
		spell_alpha(&q->alphabet, q->config.opt[TCA_MF_ALPHA]);
		qdisc_set(&q->qdisc, TCA_MF_CUTOFF, q->alphabet.value[1]);
	}
}

static void check_size(const struct alphabet *a, u32 limit)
{
	u32 most = 1;

	while (machine_size_online(a, most + 1) * machine_size_offline(a, most + 1) <= MAX_STATES)
		most++;
	if (limit > most)
		die_usage("limit %u is too large to search: with %u %s, give a limit of at most %u",
			  limit, a->count, a->ports > 1 ? "ports" : "values", most);
}

static void pose(struct question *q, const char *line, const char *values)
{
	struct mf_sim *sim;

	qdisc_parse(&q->qdisc, line);
	check_words(&q->qdisc);
	sim = qdisc_start(&q->qdisc, 1, NULL, NULL);
	q->config = *mf_sim_config(sim);
	mf_sim_free(sim);
	choose_alphabet(q, values);
	check_size(&q->alphabet, q->config.opt[TCA_MF_LIMIT]);
}

static void search(const struct question *q, struct worst_case *worst)
{
	struct machine online, offline;

	machine_online(&online, &q->alphabet, &q->qdisc);
	machine_offline(&offline, &q->alphabet, q->config.opt[TCA_MF_LIMIT]);
	worst_case_find(worst, &online, &offline);
	machine_free(&online);
	machine_free(&offline);
}

int worst_main(int argc, char **argv)
{
	const char *values = NULL;
	struct worst_case worst;
	struct question q = {};
	bool json = false;
	char *line;

	for (int option; (option = next_option(argc, argv, options, help)) != -1;) {
		if (option == 'v')
			values = optarg;
		else if (option == 't')
			q.trace = optarg;
		else
			json = true;
	}
	if (optind == argc)
		die_usage("worst needs a qdisc, such as: markflush worst markflush limit 8");
	line = join(argc - optind, argv + optind);
	pose(&q, line, values);

	search(&q, &worst);
	if (q.trace)
		answer_trace(&q, &worst);
	if (json)
		answer_json(&q, &worst);
	else
		answer_text(&q, &worst);
	worst_case_free(&worst);
	free(line);
	return EXIT_SUCCESS;
}
