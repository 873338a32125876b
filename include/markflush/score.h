/* SPDX-License-Identifier: GPL-2.0 */
/* The scoreboard: pfifo, and the offline optimum for two values, followed live.
 *
 * Where all packets have one size, as in the papers, the optimum sends as many
 * of them as pfifo does, and as many expensive ones as a picky queue that admits
 * only those. Both rivals drain as the real queue sends. When that has been
 * empty they are taken to be so too, which can only flatter them; but pfifo
 * keeps to the link's pace where the host knows it.
 */
#ifndef MARKFLUSH_SCORE_H
#define MARKFLUSH_SCORE_H

#include <markflush/host.h>
#include <markflush/shadow.h>

/* pfifo's figure is flagged once one packet in this many is in doubt. */
#define MF_PFIFO_TOLERANCE	20

/* pfifo drains a packet of ours at a time: too coarse for mixed sizes below this limit. */
#define MF_PFIFO_LEAST		8

struct mf_score {
	u32 any_size, every_size;	/* the bits of the sizes offered */
	u32 picky_len;
	bool picky_cleared;
	bool behind;			/* see mf_score_catch_up() */
	u64 picky;			/* admitted */
	struct tc_mf_haul delivered;
	struct mf_shadow pfifo;
};

/* Start again, as if what is queued now had just arrived, each of @size bytes. */
static inline void mf_score_restart(struct mf_score *s, const struct mf_fill *fill, u32 expensive,
				    u32 size)
{
	*s = (struct mf_score){
		.any_size = fill->len ? s->any_size : 0,
		.every_size = fill->len ? s->every_size : U32_MAX,
		.picky_len = expensive,
		.picky = expensive,
	};
	mf_shadow_restart(&s->pfifo, fill->room, fill->len, size);
	s->pfifo.admitted.cheap = fill->len - expensive;
	s->pfifo.admitted.expensive = expensive;
}

/* Whenever the real queue is left empty. */
static __always_inline void mf_score_emptied(struct mf_score *s)
{
	if (unlikely(s->pfifo.backlog > 0))
		s->behind = true;
}

/* Before an arrival, if the score is behind. That is seldom, and keeps the arrival
 * itself to a few additions.
 */
static inline void mf_score_catch_up(struct mf_score *s, bool empty, u64 idle)
{
	s->behind = false;
	if (!s->pfifo.left)
		mf_shadow_next_part(&s->pfifo);
	if (!empty || s->pfifo.backlog <= 0)
		return;
	s->picky_cleared |= s->picky_len != 0;
	s->picky_len = 0;
	mf_shadow_idle(&s->pfifo, idle);
}

static __always_inline void mf_score_arrive(struct mf_score *s, const struct mf_fill *fill,
					    bool expensive, u32 size)
{
	s->any_size |= size;
	s->every_size &= size;
	if (unlikely(mf_shadow_arrive(&s->pfifo, expensive, size)))
		s->behind = true;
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
	if (s->picky_len)
		s->picky_len--;
	mf_shadow_send(&s->pfifo, size);
}

/* @out has what is queued already. With equal sizes neither maximum matters. With
 * others, they keep the estimate from falling below a schedule that we know of.
 */
static inline void mf_score_read(const struct mf_score *s, struct tc_mf_score_stats *out)
{
	const struct tc_mf_haul *pfifo = &s->pfifo.admitted;
	u64 ours = s->delivered.cheap + s->delivered.expensive + out->queued.cheap +
		   out->queued.expensive;
	u64 packets = pfifo->cheap + pfifo->expensive;
	u64 expensive = max_t(u64, s->picky, pfifo->expensive);

	out->delivered = s->delivered;
	out->pfifo = *pfifo;
	out->flags = s->any_size & ~s->every_size ? TC_MF_SCORE_SIZES : 0;
	if (s->picky_cleared || s->pfifo.forgiven)
		out->flags |= TC_MF_SCORE_DRAINED;
	if (s->pfifo.forgiven > div_u64(packets, MF_PFIFO_TOLERANCE) ||
	    (out->flags & TC_MF_SCORE_SIZES && s->pfifo.limit < MF_PFIFO_LEAST))
		out->flags |= TC_MF_SCORE_PFIFO_HIGH;

	packets = max_t(u64, packets, ours);
	out->optimum.expensive = expensive;
	out->optimum.cheap = packets > expensive ? packets - expensive : 0;
}

#endif
