// SPDX-License-Identifier: GPL-2.0
/* Whatever the bytes, the readers give sane packets or an error. */
#include <assert.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "../../tools/read/trace.h"

int fuzz_one(const u8 *data, size_t size) __asm__("LLVMFuzzerTestOneInput");

static void check(const struct trace *trace, const struct arrival *a, s64 previous)
{
	assert(a->time >= previous && a->time <= TRACE_MAX_TIME);
	assert(a->active >= 0 && a->active <= a->time && a->deadline >= a->time);
	assert(a->bytes && a->bytes <= TRACE_MAX_BYTES);
	assert(a->key <= (trace->key == TC_MF_KEY_DSCP ? TC_MF_KEYS - 1 : MF_MAX_VALUE));
	assert(a->port < trace->ports && trace->ports <= TRACE_MAX_PORTS);
}

static void read_all(int fd, const char *filter)
{
	struct arrival arrival;
	struct trace trace;

	lseek(fd, 0, SEEK_SET);
	if (trace_open(&trace, dup(fd), filter))
		for (s64 previous = 0; trace_next(&trace, &arrival); previous = arrival.time)
			check(&trace, &arrival, previous);
	assert(trace.packets || input_failed(&trace.in));
	free(trace_warning(&trace));
	trace_close(&trace);
}

int fuzz_one(const u8 *data, size_t size)
{
	int fd = memfd_create("input", 0);

	if (fd < 0 || write(fd, data, size) != (ssize_t)size)
		abort();
	read_all(fd, NULL);
	read_all(fd, "udp");
	close(fd);
	return 0;
}
