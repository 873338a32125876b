// SPDX-License-Identifier: GPL-2.0
/* To BPF, "src host A" is false of every frame with a tag, a label or a PPPoE header.
 * So a filter gets the bare IP packet, unless it speaks of the link.
 */
#include "capture_filter.h"

#define TAG_LEN		4
#define SNAP		65535

/* As much of a tagged frame as a filter gets to see. */
#define UNTAGGED_VIEW	2048

static bool speaks_of_link(const char *text)
{
	static const char *const words[] = {
		"vlan", "mpls", "ppp", "ether", "link", "wlan", "radio", "bound", "ifindex", "cast",
	};

	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		if (strstr(text, words[i]))
			return true;
	return false;
}

/* With @in NULL, a failure is not recorded. */
static bool compile(struct filter *filter, struct input *in, int link_type, const char *text)
{
	pcap_t *compiler = pcap_open_dead(link_type, SNAP);
	bool failed;

	if (!compiler)
		die("out of memory");
	failed = pcap_compile(compiler, &filter->program, text, 1, PCAP_NETMASK_UNKNOWN);
	if (failed && in)
		input_fail(in, "--filter: %s", pcap_geterr(compiler));
	pcap_close(compiler);
	return !failed;
}

bool filter_compile(struct filter *filter, struct input *in, int link_type, const char *text)
{
	if (!speaks_of_link(text) && compile(filter, NULL, DLT_RAW, text))
		return true;
	filter->sees = strstr(text, "vlan") ? SEES_FRAME : SEES_UNTAGGED;
	return compile(filter, in, link_type == LINKTYPE_RAW ? DLT_RAW : link_type, text);
}

void filter_free(struct filter *filter)
{
	pcap_freecode(&filter->program);
}

static bool run(const struct filter *filter, struct frame frame)
{
	struct pcap_pkthdr header = { .caplen = frame.captured, .len = frame.length };

	return pcap_offline_filter(&filter->program, &header, frame.data);
}

static bool run_untagged(const struct filter *filter, const struct link_layer *layer,
			 struct frame frame)
{
	u8 bare[UNTAGGED_VIEW];
	u32 len, tags = 0;
	int type_at = link_layer_type_at(layer, &len);

	for (u32 type = type_at < 0 ? 0 : frame_be16(frame, type_at); mf_is_vlan(type);
	     tags += TAG_LEN)
		type = frame_be16(frame, len + tags + 2);
	if (!tags || len + tags > frame.captured)
		return run(filter, frame);

	frame.length -= tags;
	frame.captured = min_t(u32, frame.captured - tags, sizeof(bare));
	memcpy(bare, frame.data, len);
	memcpy(bare + len, frame.data + len + tags, frame.captured - len);
	memcpy(bare + type_at, frame.data + len + tags - 2, 2);
	frame.data = bare;
	return run(filter, frame);
}

bool filter_passes(const struct filter *filter, const struct link_layer *layer, struct frame frame,
		   u32 ip_at)
{
	if (filter->sees == SEES_FRAME)
		return run(filter, frame);
	if (filter->sees == SEES_UNTAGGED)
		return run_untagged(filter, layer, frame);
	if (ip_at >= frame.captured)
		return false;
	/* `greater` and `less` are still about the whole frame. */
	frame.data += ip_at;
	frame.captured -= ip_at;
	return run(filter, frame);
}
