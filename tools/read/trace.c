// SPDX-License-Identifier: GPL-2.0
#include <pcap/pcap.h>

#include "trace.h"

/* A stamp less than this behind is out of order; further back, the clock was set. */
#define JITTER		NSEC_PER_SEC

/* A longer silence is no part of the traffic, and counts in no average. */
#define GAP		(3600 * NSEC_PER_SEC)

/* Queues drain during a gap, but this is long enough. */
#define LONGEST_GAP	(24 * GAP)

static const struct foreign {
	const char *magic, *advice;
} foreign[] = {
	{ "\x28\xb5\x2f\xfd", "packed with zstd; pipe it in from zstdcat" },
	{ "\3757zX", "packed with xz; pipe it in from xzcat" },
	{ "BZh", "packed with bzip2; pipe it in from bzcat" },
	{ "PK\3\4", "a zip archive or a spreadsheet; unpack it, or save it as CSV" },
};

static bool is_pcap(const u8 *head)
{
	return (head[0] == 0xa1 && head[1] == 0xb2) || (head[3] == 0xa1 && head[2] == 0xb2);
}

bool trace_open(struct trace *trace, int fd, const char *filter)
{
	struct input *in = &trace->in;

	*trace = (struct trace){ .key = TC_MF_KEY_DSCP, .ports = 1 };
	input_open(in, fd);
	if (!in->head_len)
		return input_fail(in, "the file is empty");
	if (is_pcap(in->head))
		return pcap_reader_open(trace, filter);
	if (!memcmp(in->head, "\n\r\r\n", sizeof(in->head)))
		return pcapng_reader_open(trace, filter);

	for (size_t i = 0; i < ARRAY_SIZE(foreign); i++)
		if (!memcmp(in->head, foreign[i].magic, strlen(foreign[i].magic)))
			return input_fail(in, "the file is %s", foreign[i].advice);
	if (filter)
		return input_fail(in, "--filter needs a capture, and this is not pcap or pcapng");
	return csv_reader_open(trace);
}

void trace_close(struct trace *trace)
{
	if (trace->reader)
		trace->close(trace->reader);
	input_close(&trace->in);
}

static void follow_stamp(struct trace *trace, s64 stamp)
{
	u64 step = (u64)stamp - (u64)trace->stamp;

	if (stamp < trace->stamp) {
		trace->odd.stepped_back++;
		if (-step < JITTER)
			return;
	} else if (step > GAP) {
		trace->odd.gaps++;
		trace->time += (s64)min_t(u64, step, LONGEST_GAP);
	} else {
		trace->time += (s64)step;
		trace->active += (s64)step;
	}
	trace->stamp = stamp;
}

static bool refuse_link(struct trace *trace)
{
	int type = trace->odd.link_type;

	return input_fail(&trace->in,
			  "unknown link type %d (%s); replay reads Ethernet, Linux cooked, PPP, loopback and raw IP",
			  type, pcap_datalink_val_to_name(type) ?: "no name");
}

static bool explain_emptiness(struct trace *trace)
{
	const struct oddities *odd = &trace->odd;
	const char *why = "the file holds none";

	if (odd->filtered)
		why = "none matches the filter";
	else if (odd->too_short)
		why = "the snap length cuts off the IP headers";
	else if (odd->not_ip)
		why = "none is IPv4 or IPv6";
	else if (odd->unknown_link)
		return refuse_link(trace);
	else if (trace->in.cut)
		why = "the file is cut off before the first";
	return input_fail(&trace->in, "no usable packet: %s", why);
}

bool trace_next(struct trace *trace, struct arrival *arrival)
{
	*arrival = (struct arrival){ .deadline = NO_DEADLINE };
	if (!trace->read(trace, arrival))
		return !trace->packets && explain_emptiness(trace);

	if (!trace->packets++)
		trace->stamp = arrival->time;
	follow_stamp(trace, arrival->time);
	if (trace->time > TRACE_MAX_TIME)
		return input_fail(&trace->in, "the time stamps span more than 70 years");
	arrival->time = trace->time;
	arrival->active = trace->active;
	if (arrival->deadline != NO_DEADLINE)
		arrival->deadline += trace->time;
	return true;
}

char *trace_warning(const struct trace *trace)
{
	const struct oddities *odd = &trace->odd;
	const struct {
		u64 count;
		const char *what;
	} counts[] = {
		{ odd->stepped_back, "time stamps that step back, taken as no time passing" },
		{ odd->gaps, "gaps of over an hour, left out of the duration" },
		{ odd->oversize, "frames over 64 KiB, each taken as one packet" },
		{ odd->not_ip, "frames that are not IP, skipped" },
		{ odd->too_short, "frames cut off before the IP length, skipped" },
		{ odd->unknown_link, "frames of an unknown link type, skipped" },
	};
	char line[640] = "; ", *end = line;

	for (size_t i = 0; i < ARRAY_SIZE(counts); i++)
		if (counts[i].count)
			end += sprintf(end, "; %s: %llu", counts[i].what, counts[i].count);
	if (odd->column[0])
		end += sprintf(end, "; column \"%s\" is ignored", odd->column);
	if (trace->in.cut)
		sprintf(end, "; the file is cut off, and was read as far as it goes");
	return format("%s", line + strlen("; "));
}
