// SPDX-License-Identifier: GPL-2.0
/* pcapng files. libpcap refuses those whose interfaces differ in link type or in
 * snap length, which a capture on several interfaces often does.
 */
#include <stdlib.h>

#include "../records/binary_records.h"
#include "captured_frame.h"
#include "readers.h"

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
	OPTION_FLAGS = 2,	/* of a packet; the rest are an interface's */
	OPTION_RESOLUTION = 9,
	OPTION_OFFSET = 14,
};

struct interface {
	struct capture_link link;
	u64 ticks;	/* a second */
	u64 offset;	/* seconds */
};

struct pcapng_reader {
	struct records file;
	struct capture capture;
	u32 end;	/* of the block's body */
	struct interface *interfaces;
	u32 interface_count;
};

static bool damaged(struct pcapng_reader *r, const char *what)
{
	return input_fail(r->file.in, "pcapng block %llu %s", r->file.number, what);
}

static bool read_block(struct pcapng_reader *r)
{
	u32 len;

	if (!record_next(&r->file, BLOCK_MIN))
		return false;
	if (record_u32(&r->file, 0) == BLOCK_SECTION) {
		r->file.big_endian = *record_at(&r->file, BLOCK_HEAD) == BYTE_ORDER_MAGIC >> 24;
		if (record_u32(&r->file, BLOCK_HEAD) != BYTE_ORDER_MAGIC)
			return damaged(r, "has no byte-order mark");
	}
	len = record_u32(&r->file, 4);
	if (len < BLOCK_MIN || len > MAX_BLOCK || len % 4)
		return damaged(r, "has an impossible length");
	if (!record_extend(&r->file, len))
		return false;
	r->end = len - 4;
	return record_u32(&r->file, r->end) == len || damaged(r, "has two lengths that differ");
}

static void forget_interfaces(struct pcapng_reader *r)
{
	while (r->interface_count)
		capture_link_free(&r->interfaces[--r->interface_count].link);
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

static bool read_interface(struct trace *trace)
{
	struct pcapng_reader *r = trace->reader;
	struct interface *iface;

	if (r->end < INTERFACE_OPTIONS || r->interface_count == MAX_INTERFACES)
		return damaged(r, "is not a usable interface");
	r->interfaces = resize(r->interfaces, r->interface_count + 1, sizeof(*iface));
	iface = &r->interfaces[r->interface_count++];
	*iface = (struct interface){ .ticks = NSEC_PER_SEC / NSEC_PER_USEC };

	for (u32 at = INTERFACE_OPTIONS, len; at + 4 <= r->end; at += 4 + (len + 3) / 4 * 4) {
		u32 code = record_u16(&r->file, at);

		len = record_u16(&r->file, at + 2);
		if (at + 4 + len > r->end)
			return damaged(r, "has an option that overruns it");
		if (code == OPTION_RESOLUTION && len == 1)
			iface->ticks = ticks_of(*record_at(&r->file, at + 4));
		else if (code == OPTION_OFFSET && len == 8)
			iface->offset = record_u64(&r->file, at + 4);
	}
	if (!iface->ticks)
		return damaged(r, "has an impossible time resolution");
	return capture_link_init(&iface->link, trace, (int)record_u16(&r->file, BLOCK_HEAD));
}

static s64 stamp_of(const struct interface *iface, u64 ticks)
{
	double ns = (double)(ticks % iface->ticks) * (NSEC_PER_SEC / (double)iface->ticks);

	return (s64)((ticks / iface->ticks + iface->offset) * NSEC_PER_SEC + (u64)(ns + 0.001));
}

/* The lowest two flags are numbered as enum direction is. */
static enum direction direction_of(const struct pcapng_reader *r, u32 captured)
{
	u32 at = PACKET_DATA + (captured + 3) / 4 * 4;

	for (; at + 8 <= r->end; at += 4 + (record_u16(&r->file, at + 2) + 3) / 4 * 4)
		if (record_u16(&r->file, at) == OPTION_FLAGS)
			return (record_u32(&r->file, at + 4) & 3) % 3;
	return DIRECTION_UNKNOWN;
}

/* Returns whether the block gave an arrival. */
static bool read_frame(struct trace *trace, struct arrival *arrival, bool old)
{
	struct pcapng_reader *r = trace->reader;
	const struct records *file = &r->file;
	struct capture *c = &r->capture;
	u32 id;

	if (r->end < PACKET_DATA || record_u32(file, 20) > r->end - PACKET_DATA)
		return damaged(r, "is shorter than its packet");
	id = old ? record_u16(file, BLOCK_HEAD) : record_u32(file, BLOCK_HEAD);
	if (id >= r->interface_count)
		return damaged(r, "names an interface that the file lacks");

	c->link = &r->interfaces[id].link;
	c->frame = (struct frame){
		record_at(file, PACKET_DATA), record_u32(file, 20), record_u32(file, 24),
	};
	c->time = stamp_of(&r->interfaces[id],
			   (u64)record_u32(file, 12) << 32 | record_u32(file, 16));
	c->place = (struct place){
		.id = id << 16, .interface = id, .direction = direction_of(r, c->frame.captured),
		.one_of_many = r->interface_count > 1,
	};
	return capture_read(c, trace, arrival);
}

static bool read_packet(struct trace *trace, struct arrival *arrival)
{
	struct pcapng_reader *r = trace->reader;

	if (capture_has_more(&r->capture) && capture_read_more(&r->capture, trace, arrival))
		return true;
	while (!input_failed(r->file.in) && read_block(r)) {
		u32 type = record_u32(&r->file, 0);

		if (type == BLOCK_SECTION)
			forget_interfaces(r);
		else if (type == BLOCK_INTERFACE)
			read_interface(trace);
		else if (type == BLOCK_SIMPLE_PACKET)
			damaged(r, "is a packet with no time stamp");
		else if ((type == BLOCK_PACKET || type == BLOCK_OLD_PACKET) &&
			 read_frame(trace, arrival, type == BLOCK_OLD_PACKET))
			return true;
	}
	return false;
}

static void close_reader(void *reader)
{
	struct pcapng_reader *r = reader;

	forget_interfaces(r);
	capture_free(&r->capture);
	free(r->interfaces);
	free(r->file.buffer);
	free(r);
}

bool pcapng_reader_open(struct trace *trace)
{
	struct pcapng_reader *r = zalloc(1, sizeof(*r));

	r->file.in = &trace->in;
	trace->reader = r;
	trace->read = read_packet;
	trace->close = close_reader;
	return true;
}
