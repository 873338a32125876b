// SPDX-License-Identifier: GPL-2.0
/* The markflush command: the kernel's own policies, run in user space. */
#include <stdlib.h>

#include "flags.h"

static const char help[] =
"Usage: markflush replay FILE --rate RATE [OPTION]...\n"
"       markflush worst [OPTION]... KIND [WORD]...\n"
"       markflush watch [OPTION]... [DEV]\n"
"\n"
"  replay  what each qdisc would do to the traffic in a capture or a CSV trace\n"
"  worst   a qdisc's exact worst case, and the arrivals that bring it about\n"
"  watch   a live view of the markflush, pgreedy, grq and harmonic qdiscs\n"
"\n"
"None needs root. See markflush COMMAND --help, and markflush(1).\n";

static const struct command {
	const char *name;
	int (*run)(int argc, char **argv);
} commands[] = {
	{ "replay", replay_main },
	{ "worst", worst_main },
	{ "watch", watch_main },
};

static int dispatch(int argc, char **argv)
{
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		if (!strcmp(argv[0], commands[i].name))
			return commands[i].run(argc, argv);
	if (!strcmp(argv[0], "--help") || !strcmp(argv[0], "-h") || !strcmp(argv[0], "help"))
		return fputs(help, stdout) < 0;
	die_usage("unknown command \"%s\"; there are replay, worst and watch", argv[0]);
}

int main(int argc, char **argv)
{
	int status;

	if (argc < 2) {
		fputs(help, stderr);
		return EXIT_USAGE;
	}
	status = dispatch(argc - 1, argv + 1);
	output_close(stdout, "the output");
	return status;
}
