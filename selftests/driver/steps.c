// SPDX-License-Identifier: GPL-2.0
/* One operation at a time, for tests that follow a qdisc slot by slot. */
#include <linux/hrtimer.h>
#include <linux/rtnetlink.h>
#include <linux/sched.h>

#include "driver.h"

static void wait_until(u64 ns)
{
	ktime_t until = ns_to_ktime(ns);

	while (ktime_get() < until) {
		set_current_state(TASK_IDLE);
		schedule_hrtimeout(&until, HRTIMER_MODE_ABS);
	}
}

/* The time includes freeing the victims, as the core does that straight after. */
static void perform(struct Qdisc *sch, struct mf_step *step, struct sk_buff *skb)
{
	struct sk_buff *to_free = NULL;
	u64 start;

	rcu_read_lock();
	rcu_read_lock_bh();
	spin_lock(qdisc_lock(sch));
	start = ktime_get_ns();
	if (step->action == MF_ENQUEUE) {
		step->verdict = sch->enqueue(skb, sch, &to_free) & NET_XMIT_MASK;
	} else if (step->action == MF_DEQUEUE) {
		to_free = sch->dequeue(sch);
		step->id = to_free ? to_free->mark : 0;
		WARN_ON(to_free && (to_free->next || to_free->dev != qdisc_dev(sch)));
	} else {
		qdisc_reset(sch);
	}
	step->qlen = sch->q.qlen;
	step->backlog = sch->qstats.backlog;
	spin_unlock(qdisc_lock(sch));
	kfree_skb_list(to_free);
	step->ns = ktime_get_ns() - start;
	rcu_read_unlock_bh();
	rcu_read_unlock();
}

static int take_step(struct Qdisc *sch, struct mf_step *step)
{
	struct sk_buff *skb = NULL;

	if (step->action == MF_ENQUEUE) {
		skb = mf_driver_packet(qdisc_dev(sch), step->len, step->priority, false);
		if (!skb)
			return -ENOMEM;
		skb->mark = step->id;
	}

	wait_until(step->not_before);
	if (step->action >= MF_RESET) {
		rtnl_lock();
		perform(sch, step, NULL);
		rtnl_unlock();
	} else {
		perform(sch, step, skb);
	}
	return 0;
}

int mf_driver_step(struct mf_step *step)
{
	struct Qdisc *sch = mf_driver_get(step->ifindex);
	int err;

	if (!sch)
		return -ENODEV;
	while (!(err = take_step(sch, step)) && step->repeat--) {
		step->id++;
		step->priority = (u16)(step->priority + step->stride);
		cond_resched();
	}
	mf_driver_put(sch);
	return err;
}
