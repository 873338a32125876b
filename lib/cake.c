// SPDX-License-Identifier: GPL-2.0
#include <linux/if_ether.h>
#include <stdio.h>

#include "cake.h"

#define BY_DSCP		"write \"key dscp\""
#define BY_HOST		"write \"dual-srchost\" for upload, or \"dual-dsthost\" for download"
#define NO_ACK_FILTER	"leave it out, as there is no ACK filter"

static const struct cake_word {
	const char *word;
	u32 attr;		/* the advice is for the kinds that have this option */
	const char *advice;
} words[] = {
	{ "bandwidth", TCA_MF_RATE, "write \"rate\"" },
	{ "unlimited", TCA_MF_RATE, "write \"rate unlimited\"" },
	{ "autorate-ingress", TCA_MF_RATE, "give a \"rate\", which a script may change" },

	{ "rtt", TCA_MF_TARGET, "write \"interval\", and give a twentieth of it as \"target\"" },
	{ "datacentre", TCA_MF_TARGET, "write \"target 5us interval 100us\"" },
	{ "lan", TCA_MF_TARGET, "write \"target 50us interval 1ms\"" },
	{ "metro", TCA_MF_TARGET, "write \"target 500us interval 10ms\"" },
	{ "regional", TCA_MF_TARGET, "write \"target 1.5ms interval 30ms\"" },
	{ "internet", TCA_MF_TARGET, "write \"target 5ms interval 100ms\"" },
	{ "oceanic", TCA_MF_TARGET, "write \"target 15ms interval 300ms\"" },
	{ "satellite", TCA_MF_TARGET, "write \"target 50ms interval 1s\"" },
	{ "interplanetary", TCA_MF_TARGET, "write \"target none\"" },

	/* The one bit gives a key of 0 or 1, and both are worth 1. */
	{ "besteffort", TCA_MF_KEY, "write \"key fwmark mask 1\", to give all packets one value" },
	{ "diffserv", TCA_MF_KEY, BY_DSCP },
	{ "diffserv3", TCA_MF_KEY, BY_DSCP },
	{ "diffserv4", TCA_MF_KEY, BY_DSCP },
	{ "diffserv8", TCA_MF_KEY, BY_DSCP },
	{ "precedence", TCA_MF_KEY, BY_DSCP },
	{ "fwmark", TCA_MF_KEY, "write \"key fwmark mask\"" },

	{ "flowblind", TCA_MF_TARGET, "leave it out, as \"target\" always tells flows apart" },
	{ "srchost", TCA_MF_TARGET, "write \"dual-srchost\"" },
	{ "dsthost", TCA_MF_TARGET, "write \"dual-dsthost\"" },
	{ "hosts", TCA_MF_TARGET, BY_HOST },
	{ "triple-isolate", TCA_MF_TARGET, BY_HOST },

	{ "split-gso", TCA_MF_SPLIT_GSO, "write \"split_gso\"" },
	{ "no-split-gso", TCA_MF_SPLIT_GSO, "write \"no_split_gso\"" },
	{ "ack-filter", TCA_MF_RATE, NO_ACK_FILTER },
	{ "ack-filter-aggressive", TCA_MF_RATE, NO_ACK_FILTER },
	{ "no-ack-filter", TCA_MF_RATE, NO_ACK_FILTER },

	{ "raw", TCA_MF_OVERHEAD, "write \"overhead 0\"" },
	{ "ether-vlan", TCA_MF_OVERHEAD, "add 4 to \"overhead\"" },
	{ "via-ethernet", TCA_MF_OVERHEAD, "leave it out" },
};

/* cake adds its overhead to what follows a device's Ethernet header, and we to the whole frame. */
static const struct cake_line {
	const char *word;
	int overhead;
	const char *framing;
} lines[] = {
	{ "ethernet", 38, "mpu 84" },
	{ "docsis", 18, "mpu 64" },
	{ "pppoe-ptm", 30, "ptm" },
	{ "bridged-ptm", 22, "ptm" },
	{ "pppoe-llcsnap", 40, "atm" },
	{ "pppoe-vcmux", 32, "atm" },
	{ "pppoa-llc", 14, "atm" },
	{ "pppoa-vcmux", 10, "atm" },
	{ "bridged-llcsnap", 32, "atm" },
	{ "bridged-vcmux", 24, "atm" },
	{ "ipoa-llcsnap", 16, "atm" },
	{ "ipoa-vcmux", 8, "atm" },
	{ "conservative", 48, "atm" },
};

bool mf_cake_advice(enum mf_kind kind, const char *word, char *advice, size_t size)
{
	for (const struct cake_word *w = words; w < words + ARRAY_SIZE(words); w++) {
		if (strcmp(word, w->word) != 0)
			continue;
		snprintf(advice, size, "%s", w->advice);
		return mf_options[w->attr].kinds & BIT(kind);
	}
	for (const struct cake_line *l = lines; l < lines + ARRAY_SIZE(lines); l++) {
		if (strcmp(word, l->word) != 0)
			continue;
		snprintf(advice, size,
			 "write \"overhead %d %s\" on a PPP device, or \"overhead %d %s\" on an Ethernet device",
			 l->overhead, l->framing, l->overhead - ETH_HLEN, l->framing);
		return mf_options[TCA_MF_OVERHEAD].kinds & BIT(kind);
	}
	return false;
}
