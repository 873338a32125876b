/* SPDX-License-Identifier: GPL-2.0 */
/* /dev/mf_driver calls the enqueue and dequeue of a device's root qdisc, which
 * can be any qdisc or tree. The device must be down, so that nothing else does.
 */
#ifndef MF_DRIVER_H
#define MF_DRIVER_H

#include <linux/ioctl.h>
#include <linux/types.h>

enum mf_action {
	MF_ENQUEUE,
	MF_DEQUEUE,
	MF_RESET,
};

/* Packets are IPv4 and UDP over Ethernet. */
struct mf_step {
	__u32 action;
	__u32 ifindex;
	__u32 id;		/* from 1; a dequeue fills it in, with 0 for no packet */
	__u32 len;		/* what the qdisc takes its length to be */
	__u32 priority;
	__s32 verdict;		/* out: what enqueue returned */
	__u32 qlen;		/* out: the root's, afterwards */
	__u32 backlog;		/* out */
	__u64 not_before;	/* on the monotonic clock */
	__u64 ns;		/* out: how long the call took */
	__u32 repeat;		/* this many more, each time with the next id */
	__u32 stride;		/* and a priority this much higher, modulo 65536 */
};

/* A stream of operations, timed as a whole. The packets are made beforehand and
 * used again, so that the time is the qdisc's and not the allocator's.
 */
struct mf_load {
	__u64 steps;		/* a pointer to @count of struct mf_load_step */
	__u32 count;
	__u32 warm_up;		/* the first so many steps are not timed */
	__u32 first_ifindex;
	__u32 ports;		/* devices with consecutive indexes */
	__u32 packets;		/* more than the qdiscs can hold */
	__u16 len;
	__u16 ipv6;		/* 1: in place of IPv4 */
	__u64 ns;		/* out */
	__u64 offered, sent;	/* out, in the timed part */
};

struct mf_load_step {
	__u16 port;
	__u16 priority;		/* and the DSCP, modulo 64; 0: a dequeue */
	__u32 sent;		/* out: the step, from 1, that offered the packet; or 0 */
};

#define MF_DRIVER_STEP	_IOWR('m', 1, struct mf_step)
#define MF_DRIVER_LOAD	_IOWR('m', 2, struct mf_load)

#ifdef __KERNEL__
#include <net/sch_generic.h>

struct Qdisc *mf_driver_get(u32 ifindex);
void mf_driver_put(struct Qdisc *sch);
struct sk_buff *mf_driver_packet(struct net_device *dev, u32 len, u32 priority, bool ipv6);

int mf_driver_step(struct mf_step *step);
int mf_driver_load(struct mf_load *load);
#endif

#endif
