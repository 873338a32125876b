/* SPDX-License-Identifier: GPL-2.0 */
/* What a pfifo of the same limit would admit, on the same link.
 *
 * Lay the packets that it admits end to end. It admits one more once the link
 * has reached the start of the packet that it admitted `limit` before. Rather
 * than a size for each of those, it keeps the mean size of each eighth of them.
 * That is exact while sizes are equal, and its errors never add up.
 */
#ifndef MARKFLUSH_SHADOW_H
#define MARKFLUSH_SHADOW_H

#include <markflush/types.h>

#define MF_SHADOW_PARTS	8

/* The first four are positions along the packets, in bytes. */
struct mf_shadow {
	u64 gate;		/* of the packet that must have left */
	u64 link;
	u64 end;
	u64 averaged;		/* as far as @sizes accounts for */
	u64 forgiven;		/* bytes taken as sent, the link's pace being unknown */
	struct tc_mf_haul admitted;
	u32 size;		/* of the packet at @gate */
	u32 left;		/* admissions until this part is full */
	u32 limit:24;
	u32 part:8;
	u32 sizes[MF_SHADOW_PARTS];
};

static __always_inline u32 mf_shadow_part_len(const struct mf_shadow *s)
{
	return (u32)(s->limit + s->part) / MF_SHADOW_PARTS;
}

/* Start with a queue of @len packets, of @size bytes each. */
static inline void mf_shadow_restart(struct mf_shadow *s, u32 limit, u32 len, u32 size)
{
	*s = (struct mf_shadow){ .limit = limit, .part = MF_SHADOW_PARTS - 1, .size = size };
	for (u32 part = 0; part < MF_SHADOW_PARTS; part++)
		s->sizes[part] = size;
	s->left = mf_shadow_part_len(s);
	s->end = (u64)limit * size;
	s->averaged = s->end;
	s->link = s->end - (u64)len * size;
}

/* What rounding leaves over goes into the next part. Below 8, some are empty. */
static __always_inline void mf_shadow_next_part(struct mf_shadow *s)
{
	u32 len = mf_shadow_part_len(s), size = div_u64(s->end - s->averaged, len);

	s->sizes[s->part] = size;
	s->averaged += (u64)size * len;
	do {
		s->part = (s->part + 1U) % MF_SHADOW_PARTS;
		s->left = mf_shadow_part_len(s);
	} while (!s->left);
	s->size = s->sizes[s->part];
}

static __always_inline void mf_shadow_arrive(struct mf_shadow *s, bool expensive, u32 size)
{
	if (s->gate >= s->link)
		return;
	if (expensive)
		s->admitted.expensive++;
	else
		s->admitted.cheap++;
	s->gate += s->size;
	s->end += size;
	if (unlikely(!--s->left))
		mf_shadow_next_part(s);
}

/* The link starts on @size bytes. It saves nothing up from when pfifo had none. */
static __always_inline void mf_shadow_send(struct mf_shadow *s, u32 size)
{
	s->link = min_t(u64, s->link, s->end) + size;
}

static __always_inline u64 mf_shadow_backlog(const struct mf_shadow *s)
{
	return s->end > s->link ? s->end - s->link : 0;
}

/* The link had time for @bytes more. With U64_MAX, nobody knows for how many. */
static inline void mf_shadow_idle(struct mf_shadow *s, u64 bytes)
{
	if (bytes == U64_MAX)
		s->forgiven += mf_shadow_backlog(s);
	s->link += min_t(u64, bytes, mf_shadow_backlog(s));
}

#endif
