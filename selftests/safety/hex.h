/* SPDX-License-Identifier: GPL-2.0 */
/* How Python hands bytes to the programs here. */
#ifndef MF_HEX_H
#define MF_HEX_H

#include <err.h>
#include <stdlib.h>

/* Returns the number of bytes. */
static inline size_t from_hex(unsigned char *bytes, size_t space, const char *hex)
{
	size_t len = 0;

	for (; hex[0] && hex[1] && len < space; hex += 2)
		bytes[len++] = strtoul((char[]){ hex[0], hex[1], 0 }, NULL, 16);
	if (*hex)
		errx(1, "the bytes are too many, or end in half a one");
	return len;
}

#endif
