/* SPDX-License-Identifier: GPL-2.0 */
/* From a captured frame to the IP packets in it that are to be replayed. */
#ifndef MF_CAPTURED_FRAME_H
#define MF_CAPTURED_FRAME_H

#include "arrivals.h"
#include "capture_filter.h"

/* How to read the frames of one interface. */
struct capture_link {
	int link_type;
	const struct link_layer *layer;		/* NULL: unknown */
	struct filter filter;
};

/* All zeroes, to start with. */
struct capture {
	/* The file's reader sets these for each frame. */
	const struct capture_link *link;
	struct frame frame;
	s64 time;
	struct place place;

	struct payload payload;
	struct copy_table *copies;
	u32 *transmissions;
};

bool capture_link_init(struct capture_link *link, struct trace *trace, int link_type);
void capture_link_free(struct capture_link *link);
void capture_free(struct capture *capture);

/* Gives the frame's first packet that is of use, and counts why others are not. */
bool capture_read(struct capture *capture, struct trace *trace, struct arrival *arrival);

/* 802.11 can put several packets in a frame. */
static inline bool capture_has_more(const struct capture *capture)
{
	return capture->payload.next;
}

/* The same for the rest of the frame, which the reader must not have left. */
bool capture_read_more(struct capture *capture, struct trace *trace, struct arrival *arrival);

#endif
