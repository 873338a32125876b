// SPDX-License-Identifier: GPL-2.0
#include "binary_records.h"

#define LEAST_SPACE	65536

bool records_refill(struct records *r)
{
	u32 kept = r->end - r->start;

	if (r->len > r->space) {
		r->space = max_t(u32, r->len, LEAST_SPACE);
		r->buffer = resize(r->buffer, r->space, 1);
	}
	memmove(r->buffer, r->buffer + r->start, kept);
	r->start = 0;
	r->end = kept + input_read(r->in, r->buffer + kept, r->space - kept);
	if (r->end >= r->len)
		return true;
	r->in->cut |= r->end > 0;
	r->len = 0;
	return false;
}
