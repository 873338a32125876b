// SPDX-License-Identifier: GPL-2.0
/* Whatever the bytes, the readers give sane packets or an error. */
#include <assert.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "../../tools/read/trace.h"

/* A few bytes can describe a video of millions of packets. */
#define ENOUGH	2000

int fuzz_one(const u8 *data, size_t size) __asm__("LLVMFuzzerTestOneInput");

static void check(const struct trace *trace, const struct arrival *a, s64 previous)
{
	assert(a->time >= previous && a->time <= TRACE_MAX_TIME);
	assert(a->active >= 0 && a->active <= a->time && a->deadline >= a->time);
	assert(a->bytes && a->bytes <= TRACE_MAX_BYTES);
	assert(a->key <= (trace->key == TC_MF_KEY_DSCP ? TC_MF_KEYS - 1 : MF_MAX_VALUE));
	assert(a->port < trace->ports && trace->ports <= TRACE_MAX_PORTS);
	assert(!trace->pictures || a->picture < trace->picture_count);
}

static void read_all(int fd, const struct reading *how)
{
	struct arrival arrival;
	struct trace trace;

	lseek(fd, 0, SEEK_SET);
	if (trace_open(&trace, dup(fd), how))
		for (s64 previous = 0; trace.packets < ENOUGH && trace_next(&trace, &arrival);
		     previous = arrival.time)
			check(&trace, &arrival, previous);
	assert(trace.packets || input_failed(&trace.in));
	free(trace_warning(&trace));
	trace_close(&trace);
}

int fuzz_one(const u8 *data, size_t size)
{
	const struct reading named = { .columns = "time,-,bytes,dscp", .frame_lengths = true };
	int fd = memfd_create("input", 0);

	if (fd < 0 || write(fd, data, size) != (ssize_t)size)
		abort();
	read_all(fd, &(struct reading){ .flows = true });
	if (size % 2)
		read_all(fd, &(struct reading){ .filter = size % 4 == 1 ? "udp" : "link[0] = 0" });
	else
		read_all(fd, &named);
	close(fd);
	return 0;
}
