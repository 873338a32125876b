// SPDX-License-Identifier: GPL-2.0
#include <net/if.h>
#include <net/if_arp.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "device.h"

/* Not through /sys, which shows the network namespace that mounted it. */
static bool ask(const char *dev, unsigned long question, struct ifreq *ifr)
{
	unsigned int index = *dev ? ll_name_to_index(dev) : 0;
	bool answered;
	int fd;

	if (!index || !if_indextoname(index, ifr->ifr_name))
		return false;
	fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (fd < 0)
		return false;
	answered = !ioctl(fd, question, ifr);
	close(fd);
	return answered;
}

u64 mf_device_speed(const char *dev)
{
	struct ethtool_cmd link = { .cmd = ETHTOOL_GSET };
	struct ifreq ifr = { .ifr_data = (void *)&link };

	if (!ask(dev, SIOCETHTOOL, &ifr) || ethtool_cmd_speed(&link) == (u32)SPEED_UNKNOWN)
		return 0;
	return ethtool_cmd_speed(&link) * (1000000ULL / 8);
}

u32 mf_device_mtu(const char *dev)
{
	struct ifreq size = {}, address = {};

	if (!ask(dev, SIOCGIFMTU, &size) || !ask(dev, SIOCGIFHWADDR, &address))
		return 0;
	return size.ifr_mtu + (address.ifr_hwaddr.sa_family == ARPHRD_ETHER ? ETH_HLEN : 0);
}

struct search {
	struct tcmsg place;
	const char *kind;
	struct mf_settings *settings;
	bool found;
};

/* A qdisc with no handle is the device's default, which cannot be changed. */
static bool is_at(const struct tcmsg *qdisc, const struct tcmsg *place)
{
	if (qdisc->tcm_ifindex != place->tcm_ifindex || !qdisc->tcm_handle)
		return false;
	if (place->tcm_handle)
		return qdisc->tcm_handle == place->tcm_handle;
	return qdisc->tcm_parent == place->tcm_parent;
}

static int consider(struct nlmsghdr *msg, void *arg)
{
	int rest = (int)msg->nlmsg_len - (int)NLMSG_SPACE(sizeof(struct tcmsg));
	const struct tcmsg *qdisc = NLMSG_DATA(msg);
	struct search *s = arg;
	bool ours = false;

	if (msg->nlmsg_type != RTM_NEWQDISC || rest < 0 || !is_at(qdisc, &s->place))
		return 0;
	for (struct rtattr *a = TCA_RTA(qdisc); RTA_OK(a, rest); a = RTA_NEXT(a, rest)) {
		if (a->rta_type == TCA_KIND) {
			ours = !strncmp(RTA_DATA(a), s->kind, RTA_PAYLOAD(a));
		} else if (ours && (a->rta_type & NLA_TYPE_MASK) == TCA_OPTIONS) {
			mf_decode_settings(RTA_DATA(a), RTA_PAYLOAD(a), s->settings);
			s->found = true;
		}
	}
	return 0;
}

/* By a dump: asked for one qdisc, the kernel tells every listener that it is new. */
bool mf_device_qdisc(const char *dev, const char *kind, const struct nlmsghdr *request,
		     struct mf_settings *settings)
{
	struct search s = { .kind = kind, .settings = settings };
	struct tcmsg device = { .tcm_ifindex = (int)ll_name_to_index(dev) };

	if (request->nlmsg_flags & NLM_F_EXCL || !device.tcm_ifindex)
		return false;
	memcpy(&s.place, NLMSG_DATA(request), sizeof(s.place));
	s.place.tcm_ifindex = device.tcm_ifindex;
	return rtnl_dump_request(&rth, RTM_GETQDISC, &device, sizeof(device)) >= 0 &&
	       rtnl_dump_filter_nc(&rth, consider, &s, 0) >= 0 && s.found;
}
