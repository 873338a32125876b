/* SPDX-License-Identifier: GPL-2.0 */
/* An arrival and a departure, through `target` and the policy.
 * Every host takes these two steps, and adds only what is its own.
 */
#ifndef MARKFLUSH_STEPS_H
#define MARKFLUSH_STEPS_H

#include <markflush/control.h>
#include <markflush/policy.h>

/* NULL while there is no target. */
static __always_inline struct mf_control *mf_host_control(const struct mf_host *h);

/* Returns false for a packet that came before the target.
 * mf_host_drop() releases any other, unless mf_control_holds() says no.
 */
static __always_inline bool mf_host_describe(const struct mf_host *h, struct mf_node *node,
					     struct mf_controlled *p);

/* Mark the packet with ECN, if that is on and the packet can take it. */
static inline bool mf_host_mark(struct mf_host *h, struct mf_node *node);

/* Whether the arrival could not stay even if it were alone. */
static __always_inline bool mf_host_too_large(const struct mf_host *h, struct mf_node *node);

/* The controller's own victims are dropped before they count, or after. */
static __always_inline bool mf_control_holds(enum mf_cause cause)
{
	return cause != MF_REFUSED && cause != MF_SIGNALLED;
}

/* Returns whether the arrival is queued. Only grq reads the two times. */
static __always_inline bool mf_step_arrive(enum mf_kind kind, union mf_policy *p, struct mf_host *h,
					   struct mf_node *node, u32 value, s64 deadline, s64 now)
{
	struct mf_control *c = mf_host_control(h);
	struct mf_controlled packet MF_SCRATCH;

	if (c && mf_host_describe(h, node, &packet)) {
		if (mf_control_refuses(c, &packet))
			return mf_policy_refuse(kind, p, h, node, value, MF_REFUSED);
		mf_control_hold(c, packet.tier, packet.len);
	}
	if (mf_host_too_large(h, node))
		return mf_policy_refuse(kind, p, h, node, value, MF_REJECTED);
	return mf_policy_arrive(kind, p, h, node, value, deadline, now);
}

/* Returns whether the packet, just taken from the head, is still to be sent. */
static __always_inline bool mf_step_control(struct mf_control *c, struct mf_host *h,
					    struct mf_node *node, bool last, u64 now)
{
	struct mf_controlled packet MF_SCRATCH;

	if (!mf_host_describe(h, node, &packet))
		return true;
	mf_control_release(c, packet.tier, packet.len);
	if (mf_control_watch(c, &packet, now) && !last) {
		mf_codel_advance(c, now);
		if (!mf_host_mark(h, node))
			return false;
	}
	mf_control_sent(c, &packet);
	return true;
}

/* The queue is not empty, and so some packet is returned. */
static __always_inline struct mf_node *mf_step_depart(enum mf_kind kind, union mf_policy *p,
						      struct mf_host *h, u64 now)
{
	struct mf_control *c = mf_host_control(h);

	for (;;) {
		bool expensive = mf_policy_flush(kind, p, h);
		struct mf_node *node = mf_policy_take(kind, p, expensive);

		if (!c || mf_step_control(c, h, node, !p->fill.len, now))
			return mf_policy_sent(kind, p, h, node, expensive);
		mf_host_drop(h, node, MF_SIGNALLED);
	}
}

#endif
