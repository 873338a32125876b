// SPDX-License-Identifier: GPL-2.0
/* A timed stream of operations, for benchmarks.
 *
 * Each packet has a second reference while it is in a qdisc, so whoever drops it,
 * at enqueue or at dequeue, pays the same few instructions and frees nothing.
 * Packets are used in turn, passing over the rare one that is still queued.
 */
#include <linux/rtnetlink.h>
#include <linux/udp.h>
#include <linux/vmalloc.h>
#include <net/dsfield.h>

#include "driver.h"

/* Steps between two chances for the scheduler. */
#define BATCH	8192

struct rig {
	struct mf_load *load;
	struct mf_load_step *steps;
	struct Qdisc **qdiscs;
	struct sk_buff **packets;
	u32 next_packet;
};

static struct sk_buff *next_packet(struct rig *rig)
{
	for (u32 tries = rig->load->packets; tries; tries--) {
		struct sk_buff *skb = rig->packets[rig->next_packet];

		if (++rig->next_packet == rig->load->packets)
			rig->next_packet = 0;
		if (!skb_shared(skb))
			return skb;
	}
	return NULL;
}

static int offer(struct rig *rig, struct Qdisc *sch, u32 priority, u32 id)
{
	struct sk_buff *skb = next_packet(rig), *to_free = NULL;

	if (!skb)
		return -ENOBUFS;
	refcount_set(&skb->users, 2);
	skb->next = NULL;
	skb->dev = qdisc_dev(sch);
	skb->priority = priority;
	skb->tc_index = priority;	/* for gred */
	skb->mark = id;
	if (rig->load->ipv6)
		ipv6_change_dsfield(ipv6_hdr(skb), 0, priority << 2);
	else
		ip_hdr(skb)->tos = priority << 2;
	/* A flow per value, with the hash that a NIC or a socket would have left. */
	udp_hdr(skb)->source = htons(priority);
	skb_set_hash(skb, priority * 0x9e3779b9, PKT_HASH_TYPE_L4);

	spin_lock(qdisc_lock(sch));
	sch->enqueue(skb, sch, &to_free);
	spin_unlock(qdisc_lock(sch));
	if (to_free)
		kfree_skb_list(to_free);
	rig->load->offered++;
	return 0;
}

static void take(struct rig *rig, struct Qdisc *sch, u32 *id)
{
	struct sk_buff *skb;

	spin_lock(qdisc_lock(sch));
	skb = sch->dequeue(sch);
	spin_unlock(qdisc_lock(sch));
	if (skb) {
		*id = skb->mark;
		consume_skb(skb);
		rig->load->sent++;
	}
}

static int play(struct rig *rig, u32 from, u32 to)
{
	int err = 0;

	rig->load->ns = 0;
	rig->load->offered = 0;
	rig->load->sent = 0;
	while (from < to && !err) {
		u32 end = min_t(u32, from + BATCH, to);
		u64 start;

		rcu_read_lock_bh();
		start = ktime_get_ns();
		for (; from < end && !err; from++) {
			struct mf_load_step *step = &rig->steps[from];

			if (step->priority)
				err = offer(rig, rig->qdiscs[step->port], step->priority, from + 1);
			else
				take(rig, rig->qdiscs[step->port], &step->sent);
		}
		rig->load->ns += ktime_get_ns() - start;
		rcu_read_unlock_bh();
		cond_resched();
	}
	return err;
}

static int rig_up(struct rig *rig)
{
	const struct mf_load *load = rig->load;

	rig->steps = vcalloc(load->count, sizeof(*rig->steps));
	rig->qdiscs = vcalloc(load->ports, sizeof(void *));
	rig->packets = vcalloc(load->packets, sizeof(void *));
	if (!rig->steps || !rig->qdiscs || !rig->packets)
		return -ENOMEM;
	if (copy_from_user(rig->steps, u64_to_user_ptr(load->steps),
			   array_size(load->count, sizeof(*rig->steps))))
		return -EFAULT;
	for (u32 i = 0; i < load->count; i++)
		if (rig->steps[i].port >= load->ports)
			return -EINVAL;

	for (u32 i = 0; i < load->ports; i++) {
		rig->qdiscs[i] = mf_driver_get(load->first_ifindex + i);
		if (!rig->qdiscs[i])
			return -ENODEV;
	}
	for (u32 i = 0; i < load->packets; i++) {
		rig->packets[i] = mf_driver_packet(qdisc_dev(rig->qdiscs[0]), load->len, 0,
						   load->ipv6);
		if (!rig->packets[i])
			return -ENOMEM;
	}
	return 0;
}

static void rig_down(struct rig *rig)
{
	for (u32 i = 0; rig->qdiscs && i < rig->load->ports && rig->qdiscs[i]; i++) {
		struct Qdisc *sch = rig->qdiscs[i];

		rtnl_lock();
		spin_lock_bh(qdisc_lock(sch));
		qdisc_reset(sch);
		spin_unlock_bh(qdisc_lock(sch));
		rtnl_unlock();
		mf_driver_put(sch);
	}
	for (u32 i = 0; rig->packets && i < rig->load->packets; i++)
		consume_skb(rig->packets[i]);
	vfree(rig->packets);
	vfree(rig->qdiscs);
	vfree(rig->steps);
}

int mf_driver_load(struct mf_load *load)
{
	struct rig rig = { .load = load };
	int err;

	if (!load->ports || !load->packets || load->warm_up >= load->count)
		return -EINVAL;
	err = rig_up(&rig) ?: play(&rig, 0, load->warm_up);
	err = err ?: play(&rig, load->warm_up, load->count);
	if (!err && copy_to_user(u64_to_user_ptr(load->steps), rig.steps,
				 array_size(load->count, sizeof(*rig.steps))))
		err = -EFAULT;
	rig_down(&rig);
	return err;
}
