/* SPDX-License-Identifier: GPL-2.0 */
/* The packets of a capture or a CSV file, on a clock that never runs backwards. */
#ifndef MF_TRACE_H
#define MF_TRACE_H

#include "input_file.h"

#define TRACE_MAX_BYTES	((u32)BIT(24))
#define TRACE_MAX_PORTS	256
#define TRACE_MAX_TIME	((s64)BIT_ULL(61))
#define NO_DEADLINE	(3 * TRACE_MAX_TIME)

struct arrival {
	s64 time;	/* ns since the first packet */
	s64 active;	/* the same, without the gaps */
	s64 deadline;	/* on the clock of @time, or NO_DEADLINE */
	u32 bytes;
	u32 key;	/* a DSCP or a value: see trace.key */
	u32 port;	/* numbered from 0 as they appear */
};

/* What was odd about the file, though not enough to refuse it. */
struct oddities {
	u64 stepped_back, gaps, oversize;
	u64 not_ip, too_short, unknown_link, filtered;
	int link_type;		/* the last unknown one */
	char column[32];	/* the first that was ignored */
};

struct trace {
	struct input in;
	enum tc_mf_key key;
	bool has_ports;
	u32 ports;		/* seen so far */
	u64 packets;
	struct oddities odd;

	/* A reader gives the file's own stamp as the time, and the deadline as a
	 * span after it. It returns false at the end, and on an error.
	 */
	bool (*read)(struct trace *trace, struct arrival *arrival);
	void (*close)(void *reader);
	void *reader;

	s64 stamp, time, active;
};

/* Takes over @fd. @filter is a BPF expression or NULL. After false from either of
 * the first two, see input_failed(); trace_close() is due in any case.
 */
bool trace_open(struct trace *trace, int fd, const char *filter);
bool trace_next(struct trace *trace, struct arrival *arrival);
void trace_close(struct trace *trace);

/* All the oddities in one line, to be freed. It is empty if there were none. */
char *trace_warning(const struct trace *trace);

/* The readers. */
bool pcap_reader_open(struct trace *trace, const char *filter);
bool pcapng_reader_open(struct trace *trace, const char *filter);
bool csv_reader_open(struct trace *trace);

#endif
