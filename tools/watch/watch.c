// SPDX-License-Identifier: GPL-2.0
/* markflush watch: its command line, and the terminal. */
#include <net/if.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "../flags.h"
#include "netlink_snapshot.h"

#define HOME		"\033[H"
#define CLEAR_LINE	"\033[K"
#define CLEAR_BELOW	"\033[J"

static const char help[] =
"Usage: markflush watch [OPTION]... [DEV]\n"
"Show the markflush, pgreedy, grq and harmonic qdiscs of DEV, or of every device:\n"
"backlog, rates, drops per value and the scoreboard. Ctrl-C ends it.\n"
"\n"
"  --interval TIME  between screens, such as 200ms (default 1s)\n"
"  --count N        stop after N screens\n"
"\n"
"Into a pipe or a file, the screens follow one another as plain text.\n";

static const struct option options[] = {
	{ "interval", required_argument, NULL, 'i' },
	{ "count", required_argument, NULL, 'c' },
	{ "help", no_argument, NULL, 'h' },
	{}
};

static struct timespec parse_interval(const char *text)
{
	u64 ns;

	if (!mf_unit_parse(MF_UNIT_TIME, text, &ns) || ns < 10 * NSEC_PER_MSEC || ns > MF_MAX_TIME)
		die_usage("--interval takes a time from 10ms to 1000s, with its unit, not \"%s\"",
			  text);
	return (struct timespec){ (time_t)(ns / NSEC_PER_SEC), (long)(ns % NSEC_PER_SEC) };
}

/* Over the last screen, and cut to the window. No mode of the terminal changes, so
 * there is nothing to restore however the program ends.
 */
static void paint(const char *text)
{
	struct winsize window = {};
	int rows, columns;

	ioctl(STDOUT_FILENO, TIOCGWINSZ, &window);
	rows = window.ws_row ?: 24;
	columns = window.ws_col ?: 80;
	fputs(HOME, stdout);
	for (int row = 2; *text && row < rows; row++) {
		int len = (int)strcspn(text, "\n");

		printf(CLEAR_LINE "%.*s\n", min_t(int, len, columns), text);
		text += len + 1;
	}
	if (text[strspn(text, "\n")])
		puts(CLEAR_LINE "More does not fit: name a device, or enlarge the window.");
	fputs(CLEAR_BELOW, stdout);
}

static void show(const struct snapshot *now, const struct snapshot *before)
{
	char *text;
	size_t len;
	FILE *screen = open_memstream(&text, &len);

	if (!screen)
		die("out of memory");
	view_print(screen, now, before);
	output_close(screen, "the screen");
	if (isatty(STDOUT_FILENO))
		paint(text);
	else
		fputs(text, stdout);
	free(text);
}

static void watch(const char *dev, struct timespec interval, u64 count)
{
	u32 ifindex = dev ? if_nametoindex(dev) : 0;
	struct snapshot before, now;

	if (dev && !ifindex)
		die("there is no device \"%s\"", dev);
	snapshot_take(&before, ifindex);
	if (!before.count)
		die("there is no markflush, pgreedy, grq or harmonic qdisc on %s",
		    dev ?: "any device");
	while (count-- && !fflush(stdout)) {
		nanosleep(&interval, NULL);
		snapshot_take(&now, ifindex);
		show(&now, &before);
		snapshot_free(&before);
		before = now;
	}
	snapshot_free(&before);
}

int watch_main(int argc, char **argv)
{
	struct timespec interval = { .tv_sec = 1 };
	u64 count = U64_MAX;

	for (int option; (option = next_option(argc, argv, options, help)) != -1;) {
		if (option == 'i')
			interval = parse_interval(optarg);
		else
			count = count_option("--count", optarg, 1, U32_MAX);
	}
	if (argc - optind > 1)
		die_usage("watch takes one device at most");
	watch(argv[optind], interval, count);
	return EXIT_SUCCESS;
}
