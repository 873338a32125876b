/* SPDX-License-Identifier: GPL-2.0 */
/* What the plugin asks the kernel about the device, before tc sends its request. */
#ifndef MF_DEVICE_H
#define MF_DEVICE_H

#include "decode.h"
#include "iproute2.h"

/* In bytes a second; 0 if @dev has no speed, or does not exist. */
u64 mf_device_speed(const char *dev);

/* A full-size packet with its link header; 0 if @dev does not exist. */
u32 mf_device_mtu(const char *dev);

/* Whether @dev has a qdisc of @kind that @request will change, not replace. */
bool mf_device_qdisc(const char *dev, const char *kind, const struct nlmsghdr *request,
		     struct mf_settings *settings);

#endif
