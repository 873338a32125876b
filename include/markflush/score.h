/* SPDX-License-Identifier: GPL-2.0 */
/* The scoreboard: the offline optimum for two values, followed live, and pfifo.
 *
 * In the papers' model, where every packet takes one slot, the optimum sends as
 * many packets as a tail-drop queue does, and as many expensive ones as a queue
 * that admits only those. So two lengths are all the state there is. They step
 * when the real queue sends, and clear when it has been empty, which can only
 * flatter them. A real pfifo is drained in bytes, and so has its own shadow.
 */
#ifndef MARKFLUSH_SCORE_H
#define MARKFLUSH_SCORE_H

#include <markflush/host.h>
#include <markflush/shadow.h>

/* pfifo's figure is flagged once this share of it is in doubt. */
#define MF_PFIFO_TOLERANCE	20

struct mf_score {
	u32 tail_len;
	u32 picky_len;
	u64 tail_cleared;
	u64 picky;			/* admitted by the expensive-only queue */
	u32 any_size, every_size;	/* the bits of the sizes offered */
	struct tc_mf_haul delivered;
	struct mf_shadow pfifo;
};

/* Start again, as if what is queued now had just arrived, each of @size bytes. */
static inline void mf_score_restart(struct mf_score *s, const struct mf_fill *fill, u32 expensive,
				    u32 size)
{
	*s = (struct mf_score){
		.tail_len = fill->len,
		.picky_len = expensive,
		.picky = expensive,
		.any_size = fill->len ? s->any_size : 0,
		.every_size = fill->len ? s->every_size : U32_MAX,
	};
	mf_shadow_restart(&s->pfifo, fill->room, fill->len, size);
	s->pfifo.admitted.cheap = fill->len - expensive;
	s->pfifo.admitted.expensive = expensive;
}

/* Whether the real queue is empty and its rivals are not. */
static __always_inline bool mf_score_outlasted(const struct mf_score *s, const struct mf_fill *fill)
{
	return !fill->len && (s->tail_len || s->pfifo.end > s->pfifo.link);
}

/* Then this comes before the next arrival. For @idle, see mf_shadow_idle(). */
static inline void mf_score_resume(struct mf_score *s, u64 idle)
{
	s->tail_cleared += s->tail_len;
	s->tail_len = 0;
	s->picky_len = 0;
	mf_shadow_idle(&s->pfifo, idle);
}

static __always_inline void mf_score_arrive(struct mf_score *s, const struct mf_fill *fill,
					    bool expensive, u32 size)
{
	s->any_size |= size;
	s->every_size &= size;
	mf_shadow_arrive(&s->pfifo, expensive, size);
	s->tail_len += s->tail_len < fill->room;
	if (expensive && s->picky_len < fill->room) {
		s->picky_len++;
		s->picky++;
	}
}

static __always_inline void mf_score_send(struct mf_score *s, bool expensive, u32 size)
{
	if (expensive)
		s->delivered.expensive++;
	else
		s->delivered.cheap++;
	/* Tail-drop never holds fewer than the real queue. */
	s->tail_len--;
	s->picky_len -= s->picky_len != 0;
	mf_shadow_send(&s->pfifo, size);
}

static inline void mf_score_read(const struct mf_score *s, struct tc_mf_score_stats *out)
{
	u64 tail = s->delivered.cheap + s->delivered.expensive + s->tail_len + s->tail_cleared;

	out->delivered = s->delivered;
	out->pfifo = s->pfifo.admitted;
	out->optimum.expensive = s->picky;
	out->optimum.cheap = max_t(u64, tail, s->picky) - s->picky;
	out->flags = 0;
	if (s->any_size & ~s->every_size)
		out->flags |= TC_MF_SCORE_SIZES;
	if (s->tail_cleared)
		out->flags |= TC_MF_SCORE_DRAINED;
	if (s->pfifo.forgiven > div_u64(s->pfifo.end, MF_PFIFO_TOLERANCE))
		out->flags |= TC_MF_SCORE_PFIFO_HIGH;
}

#endif
