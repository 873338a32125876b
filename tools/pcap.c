// SPDX-License-Identifier: GPL-2.0
/* Classic pcap files, through libpcap. */
#include <stdlib.h>

#include "frame.h"

struct pcap_reader {
	pcap_t *pcap;
	struct framing framing;
	u64 frames;
};

static bool read_packet(struct trace *trace, struct arrival *arrival)
{
	struct pcap_reader *r = trace->reader;
	struct pcap_pkthdr *header;
	const u8 *data;
	int status;

	while ((status = pcap_next_ex(r->pcap, &header, &data)) == 1) {
		struct frame frame = { data, header->caplen, header->len };

		r->frames++;
		arrival->time = (u32)header->ts.tv_sec * (s64)NSEC_PER_SEC + header->ts.tv_usec;
		if (frame_read(&r->framing, frame, arrival, &trace->odd))
			return true;
	}
	if (status == PCAP_ERROR && !feof(pcap_file(r->pcap)))
		return input_fail(&trace->in, "frame %llu: %s", r->frames + 1,
				  pcap_geterr(r->pcap));
	trace->in.cut |= status == PCAP_ERROR;
	return false;
}

static void close_reader(void *reader)
{
	struct pcap_reader *r = reader;

	framing_free(&r->framing);
	pcap_close(r->pcap);
	free(r);
}

bool pcap_reader_open(struct trace *trace, const char *filter)
{
	FILE *stream = capture_stream(&trace->in);
	char error[PCAP_ERRBUF_SIZE];
	struct pcap_reader *r;
	pcap_t *pcap;

	pcap = pcap_fopen_offline_with_tstamp_precision(stream, PCAP_TSTAMP_PRECISION_NANO, error);
	if (!pcap) {
		fclose(stream);
		return input_fail(&trace->in, "%s", error);
	}
	r = zalloc(1, sizeof(*r));
	r->pcap = pcap;
	trace->reader = r;
	trace->read = read_packet;
	trace->close = close_reader;
	if (!framing_init(&r->framing, &trace->in, pcap_datalink(pcap), filter))
		return false;
	trace->odd.link_type = r->framing.link_type;
	return r->framing.layer || trace_refuse_link(trace);
}
