// SPDX-License-Identifier: GPL-2.0
/* pcapng files. libpcap refuses those whose interfaces differ in link type or in
 * snap length, which a capture on several interfaces often does.
 */
#include <stdlib.h>

#include "frame.h"

#define BYTE_ORDER_MAGIC	0x1a2b3c4d
#define MAX_BLOCK		(2 * TRACE_MAX_BYTES)
#define MAX_INTERFACES		65536

/* A block is its type, its length, a body, and its length again. */
#define BLOCK_HEAD		8
#define BLOCK_MIN		12
#define INTERFACE_OPTIONS	16
#define PACKET_DATA		28

enum {
	BLOCK_INTERFACE = 1,
	BLOCK_OLD_PACKET = 2,
	BLOCK_SIMPLE_PACKET = 3,
	BLOCK_PACKET = 6,
	BLOCK_SECTION = 0x0a0d0d0a,
};

enum {
	OPTION_RESOLUTION = 9,
	OPTION_OFFSET = 14,
};

struct interface {
	struct framing framing;
	u64 ticks;	/* a second */
	u64 offset;	/* seconds */
};

struct pcapng_reader {
	struct input *in;
	FILE *stream;
	const char *filter;
	bool big_endian;
	u8 *block;
	u32 room;
	u32 end;	/* of the body */
	u64 blocks;
	struct interface *interfaces;
	u32 interface_count;
};

static u64 number_at(const struct pcapng_reader *r, u32 at, u32 size)
{
	u64 number = 0;

	for (u32 i = 0; i < size; i++)
		number = number << 8 | r->block[at + (r->big_endian ? i : size - 1 - i)];
	return number;
}

static bool damaged(struct pcapng_reader *r, const char *what)
{
	return input_fail(r->in, "pcapng block %llu %s", r->blocks, what);
}

static bool fill(struct pcapng_reader *r, u32 from, u32 to)
{
	size_t got;

	if (to > r->room) {
		r->block = resize(r->block, to, 1);
		r->room = to;
	}
	got = fread(r->block + from, 1, to - from, r->stream);
	r->in->cut |= got < to - from && from + got;
	return got == to - from;
}

static bool read_block(struct pcapng_reader *r)
{
	u32 len;

	r->blocks++;
	if (!fill(r, 0, BLOCK_MIN))
		return false;
	if (number_at(r, 0, 4) == BLOCK_SECTION) {
		r->big_endian = r->block[BLOCK_HEAD] == BYTE_ORDER_MAGIC >> 24;
		if (number_at(r, BLOCK_HEAD, 4) != BYTE_ORDER_MAGIC)
			return damaged(r, "has no byte-order mark");
	}
	len = number_at(r, 4, 4);
	if (len < BLOCK_MIN || len > MAX_BLOCK || len % 4)
		return damaged(r, "has an impossible length");
	if (!fill(r, BLOCK_MIN, len))
		return false;
	r->end = len - 4;
	return number_at(r, r->end, 4) == len || damaged(r, "has two lengths that differ");
}

static void forget_interfaces(struct pcapng_reader *r)
{
	while (r->interface_count)
		framing_free(&r->interfaces[--r->interface_count].framing);
}

/* A power of ten, or with the top bit a power of two. Returns 0 if it is too large. */
static u64 ticks_of(u8 resolution)
{
	u64 ticks = 1;

	for (int i = 0; i < (resolution & 0x7f); i++)
		if (__builtin_mul_overflow(ticks, resolution & 0x80 ? 2 : 10, &ticks))
			return 0;
	return ticks;
}

static bool read_interface(struct pcapng_reader *r)
{
	struct interface *iface;

	if (r->end < INTERFACE_OPTIONS || r->interface_count == MAX_INTERFACES)
		return damaged(r, "is not a usable interface");
	r->interfaces = resize(r->interfaces, r->interface_count + 1, sizeof(*iface));
	iface = &r->interfaces[r->interface_count++];
	*iface = (struct interface){ .ticks = NSEC_PER_SEC / NSEC_PER_USEC };

	for (u32 at = INTERFACE_OPTIONS, len; at + 4 <= r->end; at += 4 + (len + 3) / 4 * 4) {
		u32 code = number_at(r, at, 2);

		len = number_at(r, at + 2, 2);
		if (at + 4 + len > r->end)
			return damaged(r, "has an option that overruns it");
		if (code == OPTION_RESOLUTION && len == 1)
			iface->ticks = ticks_of(r->block[at + 4]);
		else if (code == OPTION_OFFSET && len == 8)
			iface->offset = number_at(r, at + 4, 8);
	}
	if (!iface->ticks)
		return damaged(r, "has an impossible time resolution");
	return framing_init(&iface->framing, r->in, (int)number_at(r, BLOCK_HEAD, 2), r->filter);
}

static s64 stamp_of(const struct interface *iface, u64 ticks)
{
	double ns = (double)(ticks % iface->ticks) * (NSEC_PER_SEC / (double)iface->ticks);

	return (s64)((ticks / iface->ticks + iface->offset) * NSEC_PER_SEC + (u64)(ns + 0.001));
}

/* Returns whether the block gave an arrival. */
static bool read_frame(struct trace *trace, struct arrival *arrival, u32 id_size)
{
	struct pcapng_reader *r = trace->reader;
	struct frame frame;
	u32 id;

	if (r->end < PACKET_DATA || number_at(r, 20, 4) > r->end - PACKET_DATA)
		return damaged(r, "is shorter than its packet");
	id = number_at(r, BLOCK_HEAD, id_size);
	if (id >= r->interface_count)
		return damaged(r, "names an interface that the file lacks");

	frame = (struct frame){ r->block + PACKET_DATA, number_at(r, 20, 4), number_at(r, 24, 4) };
	arrival->time = stamp_of(&r->interfaces[id],
				 number_at(r, 12, 4) << 32 | number_at(r, 16, 4));
	return frame_read(&r->interfaces[id].framing, frame, arrival, &trace->odd);
}

static bool read_packet(struct trace *trace, struct arrival *arrival)
{
	struct pcapng_reader *r = trace->reader;

	while (!input_failed(r->in) && read_block(r)) {
		u32 type = number_at(r, 0, 4);

		if (type == BLOCK_SECTION)
			forget_interfaces(r);
		else if (type == BLOCK_INTERFACE)
			read_interface(r);
		else if (type == BLOCK_SIMPLE_PACKET)
			damaged(r, "is a packet with no time stamp");
		else if ((type == BLOCK_PACKET || type == BLOCK_OLD_PACKET) &&
			 read_frame(trace, arrival, type == BLOCK_PACKET ? 4 : 2))
			return true;
	}
	return false;
}

static void close_reader(void *reader)
{
	struct pcapng_reader *r = reader;

	forget_interfaces(r);
	fclose(r->stream);
	free(r->interfaces);
	free(r->block);
	free(r);
}

bool pcapng_reader_open(struct trace *trace, const char *filter)
{
	struct pcapng_reader *r = zalloc(1, sizeof(*r));

	r->in = &trace->in;
	r->stream = capture_stream(r->in);
	r->filter = filter;
	trace->reader = r;
	trace->read = read_packet;
	trace->close = close_reader;
	return true;
}
