/* SPDX-License-Identifier: GPL-2.0 */
/* From a captured frame to an IP packet's length and DSCP. */
#ifndef MF_CAPTURED_FRAME_H
#define MF_CAPTURED_FRAME_H

#include <pcap/pcap.h>

#include "trace.h"

/* How to read the frames of one interface. */
struct framing {
	int link_type;
	const struct link_layer *layer;		/* NULL: unknown */
	struct bpf_program filter;
	bool filter_sees_tags;
};

struct frame {
	const u8 *data;
	u32 captured, length;
};

bool framing_init(struct framing *framing, struct input *in, int link_type, const char *filter);
void framing_free(struct framing *framing);

/* Fills in the bytes and the key, or counts why the frame is of no use. */
bool frame_read(const struct framing *framing, struct frame frame, struct arrival *arrival,
		struct oddities *odd);

#endif
