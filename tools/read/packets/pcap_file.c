// SPDX-License-Identifier: GPL-2.0
/* Classic pcap files. libpcap copies each record out of stdio in two pieces, which
 * takes longer than most policies do.
 */
#include <stdlib.h>

#include "../records/binary_records.h"
#include "captured_frame.h"
#include "readers.h"

#define MAGIC_US	0xa1b2c3d4
#define MAGIC_NS	0xa1b23c4d
#define FILE_HEAD	24
#define FRAME_HEAD	16

/* The "modified" form, which FRITZ!Box routers write, says more of each frame. */
#define MAGIC_MODIFIED	0xa1b2cd34
#define MODIFIED_HEAD	24

/* Some writers state a snap length and do not keep to it. */
#define USUAL_SNAP	262144

struct pcap_reader {
	struct records file;
	struct capture_link link;
	struct capture capture;
	u32 tick;	/* ns */
	u32 snap;
	u32 head;	/* the bytes before each frame */
};

static bool is_magic(u32 word)
{
	return word == MAGIC_US || word == MAGIC_NS || word == MAGIC_MODIFIED;
}

static bool read_packet(struct trace *trace, struct arrival *arrival)
{
	struct pcap_reader *r = trace->reader;
	struct records *file = &r->file;

	if (capture_has_more(&r->capture) && capture_read_more(&r->capture, trace, arrival))
		return true;
	while (record_next(file, r->head)) {
		struct frame frame = { NULL, record_u32(file, 8), record_u32(file, 12) };

		/* A file's header has zeros where a frame has its lengths. */
		if (unlikely(!frame.length) && is_magic(record_u32(file, 0)))
			return input_fail(&trace->in,
					  "another pcap file follows frame %llu; join them with mergecap",
					  file->number - 2);
		if (frame.captured > r->snap)
			return input_fail(&trace->in, "frame %llu has an impossible length",
					  file->number - 1);
		if (!record_extend(file, r->head + frame.captured))
			break;
		frame.data = record_at(file, r->head);
		r->capture.frame = frame;
		r->capture.time = (s64)(record_u32(file, 0) * NSEC_PER_SEC +
					(u64)record_u32(file, 4) * r->tick);
		if (capture_read(&r->capture, trace, arrival))
			return true;
	}
	return false;
}

static void close_reader(void *reader)
{
	struct pcap_reader *r = reader;

	capture_link_free(&r->link);
	capture_free(&r->capture);
	free(r->file.buffer);
	free(r);
}

bool pcap_reader_open(struct trace *trace)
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
	if (!is_magic(magic))
		return input_fail(file->in, "an unknown form of pcap; rewrite it with tcpdump -w");

	r->head = magic == MAGIC_MODIFIED ? MODIFIED_HEAD : FRAME_HEAD;
	r->tick = magic == MAGIC_NS ? 1 : NSEC_PER_USEC;
	r->snap = max_t(u32, min_t(u32, record_u32(file, 16), TRACE_MAX_BYTES), USUAL_SNAP);
	r->capture.link = &r->link;
	/* The upper half describes the frame check sequence. */
	return capture_link_init(&r->link, trace, (u16)record_u32(file, 20));
}
