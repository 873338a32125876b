/* SPDX-License-Identifier: GPL-2.0 */
/* One buffer shared by many ports: Harmonic (Kesselman and Mansour, in the form
 * of Addanki, Dallot, Kellerhals, Pacut and Schmid), Dynamic Thresholds and SMXQ.
 *
 * Harmonic's thresholds are T(k) = C / k, with C = limit / (1 + ln n). Lengths
 * are whole, so with @reach the largest whole number below C:
 *
 *  (1) T(k) is above a length L exactly when k x L <= reach.
 *  (2) The shortest length at or above T(k) is reach / k + 1.
 *
 * Ports are counted per length and not per threshold. So thresholds that round
 * alike need no care, and a new n changes nothing but @reach.
 */
#ifndef MARKFLUSH_HARMONIC_H
#define MARKFLUSH_HARMONIC_H

#include <markflush/options/config.h>

#define MF_LN_BITS	42
#define MF_LN2		0xb17217f7d1cf79abULL	/* x 2^-64 */

struct mf_share {
	u32 used, limit;
	u64 memory, memlimit;
	u32 *longer;		/* [L]: the ports longer than L; @limit entries */
	u32 peak;
	u32 ports;
	u32 reach;
	u32 maxlen;
	enum tc_mf_policy policy;
	u64 alpha;
};

/* ln n with MF_LN_BITS fraction bits. Squaring a number in [1, 2) doubles its
 * binary logarithm, which so comes out a bit at a time.
 */
static inline u64 mf_ln(u32 n)
{
	u64 log2 = __fls(n);
	u64 x = (u64)n << (62 - log2);

	for (int i = 0; i <= MF_LN_BITS; i++) {
		x = mul_u64_u64_shr(x, x, 62);
		log2 = log2 << 1 | x >> 63;
		x >>= x >> 63;
	}
	return mul_u64_u64_shr(log2, MF_LN2, 63) >> 2;
}

static inline void mf_share_configure(struct mf_share *s, const struct mf_config *cfg, u32 members)
{
	s->limit = cfg->opt[TCA_MF_LIMIT];
	s->memlimit = cfg->opt[TCA_MF_MEMLIMIT];
	s->policy = cfg->opt[TCA_MF_POLICY];
	s->alpha = cfg->opt[TCA_MF_DT_ALPHA];
	s->maxlen = cfg->opt[TCA_MF_MAXLEN];
	s->ports = cfg->opt[TCA_MF_PORTS] ?: members;
	s->reach = div64_u64(((u64)s->limit << MF_LN_BITS) - 1,
			     BIT_ULL(MF_LN_BITS) + mf_ln(s->ports));
}

/* The k of the smallest threshold above @len, by (1); 0 if there is none. */
static __always_inline u32 mf_share_rank(const struct mf_share *s, u32 len)
{
	return len ? min_t(u32, s->reach / len, s->ports) : s->ports;
}

/* The whole length that stands for the threshold of a port that holds @len. The
 * pool is within its limit.
 */
static __always_inline u32 mf_share_threshold(const struct mf_share *s, u32 len)
{
	u64 free = s->limit - s->used;

	if (likely(s->policy == TC_MF_POLICY_HARMONIC))
		return s->reach / (mf_share_rank(s, len) ?: 1) + 1;
	if (s->policy == TC_MF_POLICY_SMXQ)
		return s->maxlen;
	/* alpha x free, rounded up, in two parts so that it fits */
	return min_t(u64, (s->alpha >> TC_MF_FRACTION_BITS) * free +
			  (((u32)s->alpha * free + MF_ONE - 1) >> TC_MF_FRACTION_BITS), U32_MAX);
}

/* Offer a packet of @size bytes to a port that holds @len. Returns MF_ADMITTED,
 * having counted it, or why not.
 */
static __always_inline enum mf_cause mf_share_admit(struct mf_share *s, u32 len, u32 size)
{
	u32 threshold;

	/* The published rule lacks this test, and overfills the buffer. */
	if (s->used >= s->limit)
		return MF_POOL_FULL;
	threshold = mf_share_threshold(s, len);
	if (len >= threshold)
		return MF_OVER_THRESHOLD;
	if (s->policy == TC_MF_POLICY_HARMONIC &&
	    s->longer[threshold - 1] + (len + 1 == threshold) > mf_share_rank(s, len))
		return MF_OVER_THRESHOLD;
	if (s->memory + size > s->memlimit)
		return MF_OVER_MEMLIMIT;

	s->longer[len]++;
	s->memory += size;
	s->peak = max_t(u32, s->peak, ++s->used);
	return MF_ADMITTED;
}

/* A port that held @len gives up @packets packets, of @size bytes in all. */
static __always_inline void mf_share_release(struct mf_share *s, u32 len, u32 packets, u64 size)
{
	s->used -= packets;
	s->memory -= size;
	while (packets--)
		s->longer[--len]--;
}

static inline bool mf_share_overfull(const struct mf_share *s)
{
	return s->used > s->limit || s->memory > s->memlimit;
}

/* To meet a smaller limit the longest ports give way first: each round cuts
 * them down to the next of these levels, until the pool is not overfull.
 */
static inline u32 mf_share_next_level(u32 level)
{
	return level - 1 - level / 64;
}

#endif
