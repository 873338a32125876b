/* SPDX-License-Identifier: GPL-2.0 */
/* The scoreboard: the offline optimum for two values, followed live.
 *
 * The optimum sends as many packets as a tail-drop queue does, and as many
 * expensive ones as a queue that admits only those. So two lengths are all the
 * state there is. They step when the real queue sends, and clear when it is
 * empty, which can only flatter them.
 */
#ifndef MARKFLUSH_SCORE_H
#define MARKFLUSH_SCORE_H

#include <markflush/host.h>

struct mf_score {
	u32 tail_len;
	u32 picky_len;
	struct tc_mf_haul tail;		/* admitted by the tail-drop queue */
	u64 picky;			/* admitted by the expensive-only queue */
	struct tc_mf_haul delivered;
};

/* Start again, as if what is queued now had just arrived. */
static inline void mf_score_restart(struct mf_score *s, u32 len, u32 expensive)
{
	*s = (struct mf_score){
		.tail_len = len,
		.tail = { .cheap = len - expensive, .expensive = expensive },
		.picky_len = expensive,
		.picky = expensive,
	};
}

static __always_inline void mf_score_arrive(struct mf_score *s, const struct mf_fill *fill,
					    bool expensive)
{
	if (s->tail_len < fill->room) {
		s->tail_len++;
		if (expensive)
			s->tail.expensive++;
		else
			s->tail.cheap++;
	}
	if (expensive && s->picky_len < fill->room) {
		s->picky_len++;
		s->picky++;
	}
}

static __always_inline void mf_score_send(struct mf_score *s, bool expensive)
{
	if (expensive)
		s->delivered.expensive++;
	else
		s->delivered.cheap++;
	/* Tail-drop never holds fewer than the real queue. */
	s->tail_len--;
	if (s->picky_len)
		s->picky_len--;
}

/* After the real queue has sent or dropped a packet, other than for an arrival. */
static __always_inline void mf_score_left(struct mf_score *s, const struct mf_fill *fill)
{
	if (unlikely(!fill->len)) {
		s->tail_len = 0;
		s->picky_len = 0;
	}
}

static inline void mf_score_read(const struct mf_score *s, struct tc_mf_score_stats *out)
{
	u64 packets = max_t(u64, s->tail.cheap + s->tail.expensive, s->picky);

	out->delivered = s->delivered;
	out->pfifo = s->tail;
	out->optimum.expensive = s->picky;
	out->optimum.cheap = packets - s->picky;
}

#endif
