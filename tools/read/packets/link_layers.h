/* SPDX-License-Identifier: GPL-2.0 */
/* The headers that a capture puts before what <markflush/frames/frame.h> reads. */
#ifndef MF_LINK_LAYERS_H
#define MF_LINK_LAYERS_H

#include "frame_payload.h"

/* Raw IP has one number in files and another in libpcap. */
#define LINKTYPE_RAW	101

struct link_layer;

/* By the number in the file. NULL if it is unknown. */
const struct link_layer *link_layer_find(int link_type);

/* Moves @p from the start of the layer's header to its payload. */
void link_layer_read(const struct link_layer *layer, struct frame frame, struct payload *p);

/* Where the header has an EtherType after which VLAN tags may follow, else -1. */
int link_layer_type_at(const struct link_layer *layer, u32 *len);

#endif
