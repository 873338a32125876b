/* SPDX-License-Identifier: GPL-2.0 */
/* A binary file, one record at a time, read in place. */
#ifndef MF_BINARY_RECORDS_H
#define MF_BINARY_RECORDS_H

#include <endian.h>

#include "../bytes/input_file.h"

/* All zeroes but @in is the start of the file. The owner frees @buffer. */
struct records {
	struct input *in;
	bool big_endian;
	u64 number;		/* of the present record, from 1 */
	u8 *buffer;
	u32 space;
	u32 start, len;		/* of the present record */
	u32 end;		/* of what has been read */
};

bool records_refill(struct records *r);

/* Makes the present record @len bytes long. Returns false if the file ends first. */
static inline bool record_extend(struct records *r, u32 len)
{
	r->len = len;
	return r->start + len <= r->end || records_refill(r);
}

/* Goes on to the next record, which has at least @len bytes. */
static inline bool record_next(struct records *r, u32 len)
{
	r->start += r->len;
	r->number++;
	return record_extend(r, len);
}

/* The pointer lasts until the record is extended or left. */
static inline const u8 *record_at(const struct records *r, u32 at)
{
	return r->buffer + r->start + at;
}

static inline u32 record_u16(const struct records *r, u32 at)
{
	const u8 *bytes = record_at(r, at);

	return bytes[!r->big_endian] << 8 | bytes[r->big_endian];
}

static inline u32 record_u32(const struct records *r, u32 at)
{
	u32 word;

	memcpy(&word, record_at(r, at), sizeof(word));
	return r->big_endian ? be32toh(word) : le32toh(word);
}

static inline u64 record_u64(const struct records *r, u32 at)
{
	u64 first = record_u32(r, at), second = record_u32(r, at + 4);

	return r->big_endian ? first << 32 | second : second << 32 | first;
}

#endif
