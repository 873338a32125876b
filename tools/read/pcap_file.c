// SPDX-License-Identifier: GPL-2.0
/* Classic pcap files. libpcap copies each record out of stdio in two pieces, which
 * takes longer than most policies do.
 */
#include <stdlib.h>

#include "binary_records.h"
#include "captured_frame.h"

#define MAGIC_US	0xa1b2c3d4
#define MAGIC_NS	0xa1b23c4d
#define FILE_HEAD	24
#define FRAME_HEAD	16

/* Some writers state a snap length and do not keep to it. */
#define USUAL_SNAP	262144

struct pcap_reader {
	struct records file;
	struct framing framing;
	u32 tick;	/* ns */
	u32 snap;
};

static bool read_packet(struct trace *trace, struct arrival *arrival)
{
	struct pcap_reader *r = trace->reader;
	struct records *file = &r->file;

	while (record_next(file, FRAME_HEAD)) {
		struct frame frame = { NULL, record_u32(file, 8), record_u32(file, 12) };

		if (frame.captured > r->snap)
			return input_fail(&trace->in, "frame %llu has an impossible length",
					  file->number - 1);
		if (!record_extend(file, FRAME_HEAD + frame.captured))
			break;
		frame.data = record_at(file, FRAME_HEAD);
		arrival->time = (s64)(record_u32(file, 0) * NSEC_PER_SEC +
				      (u64)record_u32(file, 4) * r->tick);
		if (frame_read(&r->framing, frame, arrival, &trace->odd))
			return true;
	}
	return false;
}

static void close_reader(void *reader)
{
	struct pcap_reader *r = reader;

	framing_free(&r->framing);
	free(r->file.buffer);
	free(r);
}

bool pcap_reader_open(struct trace *trace, const char *filter)
{
	struct pcap_reader *r = zalloc(1, sizeof(*r));
	struct records *file = &r->file;
	u32 magic;

	trace->reader = r;
	trace->read = read_packet;
	trace->close = close_reader;
	file->in = &trace->in;
	file->big_endian = trace->in.head[0] == MAGIC_US >> 24;
	if (!record_next(file, FILE_HEAD))
		return input_fail(file->in, "the file is cut off within its pcap header");
	magic = record_u32(file, 0);
	if (magic != MAGIC_US && magic != MAGIC_NS)
		return input_fail(file->in, "an unknown form of pcap; rewrite it with tcpdump -w");

	r->tick = magic == MAGIC_US ? NSEC_PER_USEC : 1;
	r->snap = max_t(u32, min_t(u32, record_u32(file, 16), TRACE_MAX_BYTES), USUAL_SNAP);
	/* The upper half describes the frame check sequence. */
	return framing_init(&r->framing, file->in, (u16)record_u32(file, 20), filter);
}
