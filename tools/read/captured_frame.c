// SPDX-License-Identifier: GPL-2.0
#include <net/ethernet.h>
#include <netinet/in.h>

#include "captured_frame.h"

#define NO_TYPE		(-1)
#define TAG_LEN		4
#define PPPOE_LEN	8
#define IPV4_LEN	20
#define IPV6_LEN	40
#define IP_MAX_LEN	65535

/* Raw IP has one number in files and another in libpcap. */
#define LINKTYPE_RAW	101

/* As much of a tagged frame as a filter gets to see. */
#define FILTER_VIEW	2048

static const struct link_layer {
	int link_type;
	u32 len;
	int type_at;	/* of the EtherType */
} layers[] = {
	{ DLT_EN10MB, 14, 12 },
	{ DLT_LINUX_SLL, 16, 14 },
	{ DLT_LINUX_SLL2, 20, 0 },
	{ DLT_RAW, 0, NO_TYPE },
	{ DLT_IPV4, 0, NO_TYPE },
	{ DLT_IPV6, 0, NO_TYPE },
	{ DLT_NULL, 4, NO_TYPE },
	{ DLT_LOOP, 4, NO_TYPE },
	{ DLT_PPP, 4, NO_TYPE },
};

bool framing_init(struct framing *framing, struct input *in, int link_type, const char *filter)
{
	pcap_t *compiler;

	*framing = (struct framing){ .link_type = link_type == LINKTYPE_RAW ? DLT_RAW : link_type };
	for (size_t i = 0; i < ARRAY_SIZE(layers); i++)
		if (layers[i].link_type == framing->link_type)
			framing->layer = &layers[i];
	if (!filter || !framing->layer)
		return true;

	framing->filter_sees_tags = strstr(filter, "vlan");
	compiler = pcap_open_dead(framing->link_type, IP_MAX_LEN);
	if (!compiler)
		die("out of memory");
	if (pcap_compile(compiler, &framing->filter, filter, 1, PCAP_NETMASK_UNKNOWN))
		input_fail(in, "--filter: %s", pcap_geterr(compiler));
	pcap_close(compiler);
	return !input_failed(in);
}

void framing_free(struct framing *framing)
{
	pcap_freecode(&framing->filter);
}

static u32 be16_at(struct frame frame, u32 at)
{
	return at + 2 <= frame.captured ? frame.data[at] << 8 | frame.data[at + 1] : 0;
}

/* Returns the EtherType behind any VLAN tags, and moves *@at past them. */
static u32 skip_tags(const struct link_layer *layer, struct frame frame, u32 *at)
{
	u32 type;

	if (layer->type_at == NO_TYPE)
		return ETHERTYPE_IP;
	type = be16_at(frame, layer->type_at);
	for (; type == ETH_P_8021Q || type == ETH_P_8021AD || type == ETH_P_QINQ1; *at += TAG_LEN)
		type = be16_at(frame, *at + 2);
	return type;
}

/* To BPF, "src host A" is false of every tagged frame. So unless the filter
 * speaks of tags, it gets the frame without them.
 */
static bool passes(const struct framing *framing, struct frame frame, u32 type, u32 at)
{
	struct pcap_pkthdr header = { .caplen = frame.captured, .len = frame.length };
	const struct link_layer *layer = framing->layer;
	u8 bare[FILTER_VIEW];

	if (!framing->filter.bf_insns)
		return true;
	if (at == layer->len || at > frame.captured || framing->filter_sees_tags)
		return pcap_offline_filter(&framing->filter, &header, frame.data);

	header.len -= at - layer->len;
	header.caplen = min_t(u32, frame.captured - (at - layer->len), sizeof(bare));
	memcpy(bare, frame.data, layer->len);
	memcpy(bare + layer->len, frame.data + at, header.caplen - layer->len);
	bare[layer->type_at] = type >> 8;
	bare[layer->type_at + 1] = type;
	return pcap_offline_filter(&framing->filter, &header, bare);
}

/* Returns NULL, or the count to which the frame belongs instead. */
static u64 *read_ip(struct frame frame, u32 at, struct arrival *arrival, struct oddities *odd)
{
	u32 first = be16_at(frame, at), version = first >> 12;
	u32 on_wire = frame.length > at ? frame.length - at : 0;
	bool unstated;

	if (frame.captured < at + (version == 6 ? 6 : 4))
		return &odd->too_short;
	if (version == 4) {
		arrival->key = (first & 0xff) >> 2;
		arrival->bytes = be16_at(frame, at + 2);
		unstated = arrival->bytes < IPV4_LEN;
	} else if (version == 6) {
		arrival->key = first >> 6 & 0x3f;
		arrival->bytes = be16_at(frame, at + 4) + IPV6_LEN;
		unstated = arrival->bytes == IPV6_LEN && on_wire > ETH_ZLEN;
	} else {
		return &odd->not_ip;
	}

	/* Offloads leave the length 0, and past 64 KiB it cannot be right. */
	if (unstated || on_wire > IP_MAX_LEN + IPV6_LEN)
		arrival->bytes = min_t(u32, on_wire, TRACE_MAX_BYTES);
	odd->oversize += arrival->bytes > IP_MAX_LEN;
	return arrival->bytes < IPV4_LEN ? &odd->not_ip : NULL;
}

static u64 *read_layers(const struct framing *framing, struct frame frame,
			struct arrival *arrival, struct oddities *odd)
{
	u32 at = framing->layer->len;
	u32 type = skip_tags(framing->layer, frame, &at);

	if (!passes(framing, frame, type, at))
		return &odd->filtered;
	if (type == ETH_P_PPP_SES)
		at += PPPOE_LEN;
	else if (type != ETHERTYPE_IP && type != ETHERTYPE_IPV6)
		return frame.captured < at ? &odd->too_short : &odd->not_ip;
	return read_ip(frame, at, arrival, odd);
}

bool frame_read(const struct framing *framing, struct frame frame, struct arrival *arrival,
		struct oddities *odd)
{
	u64 *useless = &odd->unknown_link;

	if (framing->layer)
		useless = read_layers(framing, frame, arrival, odd);
	else
		odd->link_type = framing->link_type;
	if (useless)
		++*useless;
	return !useless;
}
