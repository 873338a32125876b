// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>

#include "column_names.h"

static const struct column_name names[] = {
	{ "time", COLUMN_TIME, DIALECT_OWN },
	{ "timestamp", COLUMN_TIME, DIALECT_OWN },
	{ "bytes", COLUMN_BYTES, DIALECT_OWN },
	{ "length", COLUMN_BYTES, DIALECT_OWN },
	{ "len", COLUMN_BYTES, DIALECT_OWN },
	{ "size", COLUMN_BYTES, DIALECT_OWN },
	{ "value", COLUMN_VALUE, DIALECT_OWN },
	{ "deadline", COLUMN_DEADLINE, DIALECT_OWN },
	{ "port", COLUMN_PORT, DIALECT_OWN },
	{ "dscp", COLUMN_DSCP, DIALECT_OWN },
	{ "tos", COLUMN_DS_FIELD, DIALECT_OWN },
	{ "dsfield", COLUMN_DS_FIELD, DIALECT_OWN },
	{ "ecn", COLUMN_ECN, DIALECT_OWN },
	{ "flow", COLUMN_FLOW, DIALECT_OWN },
	{ "host", COLUMN_HOST, DIALECT_OWN },

	{ "frame.time_relative", COLUMN_TIME, DIALECT_TSHARK },
	{ "frame.time_epoch", COLUMN_TIME, DIALECT_TSHARK },
	{ "frame.time_utc", COLUMN_TIME, DIALECT_TSHARK },
	{ "frame.time", COLUMN_TIME, DIALECT_TSHARK },
	{ "_ws.col.time", COLUMN_TIME, DIALECT_TSHARK },
	{ "_ws.col.cls_time", COLUMN_TIME, DIALECT_TSHARK },
	{ "_ws.col.rel_time", COLUMN_TIME, DIALECT_TSHARK },
	{ "_ws.col.utc_time", COLUMN_TIME, DIALECT_TSHARK },
	{ "_ws.col.abs_time", COLUMN_TIME, DIALECT_TSHARK },
	{ "frame.time_delta_displayed", COLUMN_DELTA, DIALECT_TSHARK },
	{ "frame.time_delta", COLUMN_DELTA, DIALECT_TSHARK },
	{ "frame.len", COLUMN_BYTES, DIALECT_TSHARK },
	{ "_ws.col.length", COLUMN_BYTES, DIALECT_TSHARK },
	{ "_ws.col.packet_length", COLUMN_BYTES, DIALECT_TSHARK },
	{ "ip.len", COLUMN_IP_LEN, DIALECT_TSHARK },
	{ "ipv6.plen", COLUMN_IP6_PAYLOAD, DIALECT_TSHARK },
	{ "ip.dsfield.dscp", COLUMN_DSCP, DIALECT_TSHARK },
	{ "_ws.col.dscp", COLUMN_DSCP, DIALECT_TSHARK },
	{ "ip.dsfield", COLUMN_DS_FIELD, DIALECT_TSHARK },
	{ "ip.tos", COLUMN_DS_FIELD, DIALECT_TSHARK },
	{ "ipv6.tclass.dscp", COLUMN_DSCP6, DIALECT_TSHARK },
	{ "ipv6.traffic_class.dscp", COLUMN_DSCP6, DIALECT_TSHARK },
	{ "ipv6.tclass", COLUMN_DS_FIELD6, DIALECT_TSHARK },
	{ "ipv6.class", COLUMN_DS_FIELD6, DIALECT_TSHARK },
	{ "ip.dsfield.ecn", COLUMN_ECN, DIALECT_TSHARK },
	{ "ipv6.tclass.ecn", COLUMN_ECN6, DIALECT_TSHARK },
	{ "sll.pkttype", COLUMN_PACKET_TYPE, DIALECT_TSHARK },
	{ "ip.src", COLUMN_SOURCE, DIALECT_TSHARK },
	{ "ip.dst", COLUMN_DESTINATION, DIALECT_TSHARK },
	{ "ip.proto", COLUMN_FLOW, DIALECT_TSHARK },
	{ "ipv6.src", COLUMN_SOURCE, DIALECT_TSHARK },
	{ "ipv6.dst", COLUMN_DESTINATION, DIALECT_TSHARK },
	{ "tcp.srcport", COLUMN_FLOW, DIALECT_TSHARK },
	{ "tcp.dstport", COLUMN_FLOW, DIALECT_TSHARK },
	{ "tcp.stream", COLUMN_FLOW, DIALECT_TSHARK },
	{ "udp.srcport", COLUMN_FLOW, DIALECT_TSHARK },
	{ "udp.dstport", COLUMN_FLOW, DIALECT_TSHARK },
	{ "udp.stream", COLUMN_FLOW, DIALECT_TSHARK },
	{ "frame.number", COLUMN_UNUSED, DIALECT_TSHARK },
	{ "frame.cap_len", COLUMN_UNUSED, DIALECT_TSHARK },

	{ "time since reference or first frame", COLUMN_TIME, DIALECT_WIRESHARK },
	{ "relative time", COLUMN_TIME, DIALECT_WIRESHARK },
	{ "epoch time", COLUMN_TIME, DIALECT_WIRESHARK },
	{ "epoch arrival time", COLUMN_TIME, DIALECT_WIRESHARK },
	{ "utc arrival time", COLUMN_TIME, DIALECT_WIRESHARK },
	{ "arrival time", COLUMN_TIME, DIALECT_WIRESHARK },
	{ "utc time", COLUMN_TIME, DIALECT_WIRESHARK },
	{ "absolute time", COLUMN_TIME, DIALECT_WIRESHARK },
	{ "time (format as specified)", COLUMN_TIME, DIALECT_WIRESHARK },
	{ "time delta from previous displayed frame", COLUMN_DELTA, DIALECT_WIRESHARK },
	{ "delta time displayed", COLUMN_DELTA, DIALECT_WIRESHARK },
	{ "time delta from previous captured frame", COLUMN_DELTA, DIALECT_WIRESHARK },
	{ "delta time", COLUMN_DELTA, DIALECT_WIRESHARK },
	{ "time delta", COLUMN_DELTA, DIALECT_WIRESHARK },
	{ "time_delta", COLUMN_DELTA, DIALECT_WIRESHARK },
	{ "delta", COLUMN_DELTA, DIALECT_WIRESHARK },
	{ "frame length", COLUMN_BYTES, DIALECT_WIRESHARK },
	{ "frame length on the wire", COLUMN_BYTES, DIALECT_WIRESHARK },
	{ "packet length", COLUMN_BYTES, DIALECT_WIRESHARK },
	{ "packet length (bytes)", COLUMN_BYTES, DIALECT_WIRESHARK },
	{ "total length", COLUMN_IP_LEN, DIALECT_WIRESHARK },
	{ "payload length", COLUMN_IP6_PAYLOAD, DIALECT_WIRESHARK },
	{ "differentiated services codepoint", COLUMN_DSCP, DIALECT_WIRESHARK },
	{ "ip dscp value", COLUMN_DSCP, DIALECT_WIRESHARK },
	{ "dscp value", COLUMN_DSCP, DIALECT_WIRESHARK },
	{ "ip dscp", COLUMN_DSCP, DIALECT_WIRESHARK },
	{ "differentiated services field", COLUMN_DS_FIELD, DIALECT_WIRESHARK },
	{ "type of service", COLUMN_DS_FIELD, DIALECT_WIRESHARK },
	{ "traffic class", COLUMN_DS_FIELD6, DIALECT_WIRESHARK },
	{ "explicit congestion notification", COLUMN_ECN, DIALECT_WIRESHARK },
	{ "source", COLUMN_SOURCE, DIALECT_WIRESHARK },
	{ "destination", COLUMN_DESTINATION, DIALECT_WIRESHARK },
	{ "source port", COLUMN_FLOW, DIALECT_WIRESHARK },
	{ "destination port", COLUMN_FLOW, DIALECT_WIRESHARK },
	{ "no.", COLUMN_UNUSED, DIALECT_WIRESHARK },
	{ "time to live", COLUMN_UNUSED, DIALECT_WIRESHARK },

	{ "pts_time", COLUMN_TIME, DIALECT_FFPROBE },
	{ "pkt_pts_time", COLUMN_TIME, DIALECT_FFPROBE },
	{ "best_effort_timestamp_time", COLUMN_TIME, DIALECT_FFPROBE },
	{ "dts_time", COLUMN_DTS, DIALECT_FFPROBE },
	{ "pkt_dts_time", COLUMN_DTS, DIALECT_FFPROBE },
	{ "duration_time", COLUMN_DURATION, DIALECT_FFPROBE },
	{ "pkt_duration_time", COLUMN_DURATION, DIALECT_FFPROBE },
	{ "pkt_size", COLUMN_BYTES, DIALECT_FFPROBE },
	{ "pict_type", COLUMN_PICT_TYPE, DIALECT_FFPROBE },
	{ "key_frame", COLUMN_KEY_FRAME, DIALECT_FFPROBE },
	{ "flags", COLUMN_FLAGS, DIALECT_FFPROBE },
	{ "media_type", COLUMN_MEDIA, DIALECT_FFPROBE },
	{ "codec_type", COLUMN_MEDIA, DIALECT_FFPROBE },
	{ "stream_index", COLUMN_STREAM, DIALECT_FFPROBE },
};

static bool is_called(const char *text, const char *name)
{
	for (; *name; text++, name++)
		if (tolower((u8)*text) != *name && (*text != '_' || *name != '.'))
			return false;
	return !*text;
}

const struct column_name *column_lookup(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (is_called(name, names[i].name))
			return &names[i];
	return NULL;
}

const char *column_name(enum column column)
{
	const struct column_name *name = names;

	while (name->column != column)
		name++;
	return name->name;
}
