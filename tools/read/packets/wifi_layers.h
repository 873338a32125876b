/* SPDX-License-Identifier: GPL-2.0 */
/* 802.11 data frames, and the radio headers that monitors put before them. */
#ifndef MF_WIFI_LAYERS_H
#define MF_WIFI_LAYERS_H

#include "frame_payload.h"

/* Each moves @p from the start of a header to the frame's first or next packet. */
void wifi_read(struct frame frame, struct payload *p);
void radiotap_read(struct frame frame, struct payload *p);
void prism_read(struct frame frame, struct payload *p);
void wifi_read_next(struct frame frame, struct payload *p);

#endif
