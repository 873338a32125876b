/* SPDX-License-Identifier: GPL-2.0 */
/* What a viewer gets to see of a video, given which packets arrive. */
#ifndef MF_DECODABLE_FRAMES_H
#define MF_DECODABLE_FRAMES_H

#include "../read/trace.h"

struct viewing {
	u32 whole;	/* frames all of whose packets arrived */
	u32 decodable;	/* those of them whose references are decodable too */
};

/* @arrived has a count of packets for each picture. */
struct viewing viewing_of(const struct picture *pictures, u32 count, const u32 *arrived);

#endif
