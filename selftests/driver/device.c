// SPDX-License-Identifier: GPL-2.0
/* The driver's device file, and what its two modes share. For test guests only. */
#include <linux/etherdevice.h>
#include <linux/ip.h>
#include <linux/ipv6.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/nsproxy.h>
#include <linux/rtnetlink.h>
#include <linux/udp.h>

#include "driver.h"

#define HEADERS	(ETH_HLEN + sizeof(struct ipv6hdr) + sizeof(struct udphdr))

/* The root qdisc of a device that is down, with a reference; or NULL. */
struct Qdisc *mf_driver_get(u32 ifindex)
{
	struct Qdisc *sch = NULL;
	struct net_device *dev;

	rtnl_lock();
	dev = __dev_get_by_index(current->nsproxy->net_ns, (int)ifindex);
	if (dev && !netif_running(dev))
		sch = rtnl_dereference(netdev_get_tx_queue(dev, 0)->qdisc_sleeping);
	if (sch && sch->enqueue && !(sch->flags & TCQ_F_BUILTIN)) {
		qdisc_refcount_inc(sch);
		dev_hold(dev);
	} else {
		sch = NULL;
	}
	rtnl_unlock();
	return sch;
}

void mf_driver_put(struct Qdisc *sch)
{
	struct net_device *dev = qdisc_dev(sch);

	qdisc_put_unlocked(sch);
	dev_put(dev);
}

static void put_ipv4(struct sk_buff *skb)
{
	ip_hdr(skb)->version = 4;
	ip_hdr(skb)->ihl = sizeof(struct iphdr) / 4;
	ip_hdr(skb)->protocol = IPPROTO_UDP;
	skb_set_transport_header(skb, ETH_HLEN + sizeof(struct iphdr));
	skb->protocol = htons(ETH_P_IP);
}

static void put_ipv6(struct sk_buff *skb)
{
	ipv6_hdr(skb)->version = 6;
	ipv6_hdr(skb)->nexthdr = IPPROTO_UDP;
	skb_set_transport_header(skb, ETH_HLEN + sizeof(struct ipv6hdr));
	skb->protocol = htons(ETH_P_IPV6);
}

/* Only the headers are really there. */
struct sk_buff *mf_driver_packet(struct net_device *dev, u32 len, u32 priority, bool ipv6)
{
	struct sk_buff *skb = alloc_skb(HEADERS, GFP_KERNEL);

	if (!skb)
		return NULL;
	skb_put_zero(skb, HEADERS);
	skb_reset_mac_header(skb);
	skb_set_network_header(skb, ETH_HLEN);
	if (ipv6)
		put_ipv6(skb);
	else
		put_ipv4(skb);
	eth_hdr(skb)->h_proto = skb->protocol;

	skb->dev = dev;
	skb->priority = priority;
	qdisc_skb_cb(skb)->pkt_len = len;
#ifdef HAVE_PKT_SEGS
	qdisc_skb_cb(skb)->pkt_segs = 1;
#endif
	return skb;
}

static long driver_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	void __user *user = (void __user *)arg;
	union {
		struct mf_step step;
		struct mf_load load;
	} call;
	int err;

	if (cmd != MF_DRIVER_STEP && cmd != MF_DRIVER_LOAD)
		return -ENOTTY;
	if (copy_from_user(&call, user, _IOC_SIZE(cmd)))
		return -EFAULT;
	err = cmd == MF_DRIVER_STEP ? mf_driver_step(&call.step) : mf_driver_load(&call.load);
	if (err)
		return err;
	return copy_to_user(user, &call, _IOC_SIZE(cmd)) ? -EFAULT : 0;
}

static const struct file_operations driver_fops = {
	.owner		= THIS_MODULE,
	.unlocked_ioctl	= driver_ioctl,
};

static struct miscdevice driver_device = {
	.minor	= MISC_DYNAMIC_MINOR,
	.name	= "mf_driver",
	.fops	= &driver_fops,
};
module_misc_device(driver_device);

MODULE_DESCRIPTION("Drives a qdisc by hand, for tests and benchmarks");
MODULE_LICENSE("GPL");
