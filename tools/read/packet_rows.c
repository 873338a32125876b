// SPDX-License-Identifier: GPL-2.0
/* Rows that are one packet each: our own traces, and Wireshark's and tshark's. */
#include <ctype.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <stdlib.h>

#include "dscp.h"
#include "text_rows.h"

#define MAX_PORT_LABEL	65535
#define IPV4_LEN	20
#define IPV6_LEN	40
#define TO_IPV6		(COLUMN_DSCP6 - COLUMN_DSCP)

/* What the rows of a file with no header look like. */
struct looks {
	bool zero, unnamed, large, above_one;	/* some value is */
	bool sizes;				/* some size cannot be a DSCP */
	u32 last, rises;			/* of the values */
};

struct packet_reader {
	struct rows *rows;
	bool extras;			/* there is more to a row than time, size and worth */
	s64 last, origin;		/* the last row's time, and what times count from */
	u64 count, backward;		/* rows, and those with a smaller time than the last */
	bool came, left;		/* some packet did, by a cooked capture's header */
	struct looks looks;
	u16 ports[MAX_PORT_LABEL + 1];	/* by label, plus one */
};

/* What a row says of its IPv4 header, or of its IPv6 one. */
struct ip_cells {
	bool marked;
	u32 dscp, ecn;
	u32 bytes;	/* or 0 */
};

/* Wireshark's long names, as the starts of ours. */
static const struct {
	const char *title, *name;
} titles[] = {
	{ "Default", "be" }, { "Best Effort", "be" }, { "Lower Effort", "le" },
	{ "Class Selector ", "cs" }, { "Assured Forwarding ", "af" },
	{ "Expedited Forwarding", "ef" }, { "EF PHB", "ef" },
	{ "Voice Admit", "va" }, { "VOICE-ADMIT", "va" },
};

/* Leaves the first of a field's occurrences, which is the outermost header's. */
static void keep_first(struct rows *rows, enum column column)
{
	char *cell = (char *)row_cell(rows, column), *end = cell;

	if (rows->header.dialect == DIALECT_OWN)
		return;
	while (isalnum((u8)*end) || *end == '.' || *end == '-' ||
	       (!isdigit((u8)*cell) && *end && strchr(" ()", *end)))
		end++;
	if (*end && end > cell)
		*end = '\0';
}

static bool read_number(struct rows *rows, enum column column, u32 max, u32 *out)
{
	const char *cell = row_cell(rows, column);
	unsigned long number;
	char *end;

	if (strncmp(cell, "0x", 2) != 0)
		return row_whole(rows, column, 0, max, out);
	number = strtoul(cell, &end, 16);
	*out = number;
	return (!*end && number <= max) || row_decimal(rows, column, 0, max, out);
}

static int dscp_named(const char *cell)
{
	char name[8], *end;
	long number;

	if (!strncmp(cell, "Unknown (", strlen("Unknown ("))) {
		number = strtol(cell + strlen("Unknown ("), &end, 0);
		return *end == ')' && number < TC_MF_KEYS ? (int)number : -1;
	}
	for (size_t i = 0; i < ARRAY_SIZE(titles); i++) {
		size_t len = strlen(titles[i].title);

		if (strncasecmp(cell, titles[i].title, len) != 0)
			continue;
		snprintf(name, sizeof(name), "%s%.*s", titles[i].name,
			 (int)strcspn(cell + len, " "), cell + len);
		return mf_dscp_by_name(name);
	}
	return mf_dscp_by_name(cell);
}

static bool read_dscp(struct rows *rows, enum column column, u32 *dscp)
{
	const char *cell = row_cell(rows, column);
	int named = isdigit((u8)*cell) ? -1 : dscp_named(cell);

	*dscp = named;
	/* tshark prints the whole field so, and its low values would pass for a DSCP. */
	if (!strncmp(cell, "0x", 2) && rows->header.name[column]->dialect == DIALECT_OWN)
		return row_refuse(rows, column,
				  "may be the whole DS field; if it is, call the column dsfield");
	return named >= 0 || read_number(rows, column, TC_MF_KEYS - 1, dscp);
}

static bool read_length(struct rows *rows, enum column column, u32 min, u32 *bytes)
{
	const char *cell = row_cell(rows, column);

	/* 1,500 is not two occurrences: an outer header is longer than that. */
	if (rows->header.dialect != DIALECT_OWN && strtoul(cell, NULL, 10) >= IPV4_LEN)
		keep_first(rows, column);
	return row_whole(rows, column, min, TRACE_MAX_BYTES, bytes);
}

/* @shift is 0 for IPv4's columns, or TO_IPV6. */
static bool read_ip(struct rows *rows, int shift, struct ip_cells *ip)
{
	enum column dscp = COLUMN_DSCP + shift, field = COLUMN_DS_FIELD + shift;
	enum column len = COLUMN_IP_LEN + shift;

	if (*row_cell(rows, field)) {
		keep_first(rows, field);
		if (!read_number(rows, field, 0xff, &ip->dscp))
			return false;
		ip->ecn = ip->dscp & 3;
		ip->dscp >>= 2;
		ip->marked = true;
	}
	if (*row_cell(rows, dscp)) {
		keep_first(rows, dscp);
		if (!read_dscp(rows, dscp, &ip->dscp))
			return false;
		ip->marked = true;
	}
	if (!*row_cell(rows, len))
		return true;
	if (!read_length(rows, len, 0, &ip->bytes))
		return false;
	if (shift)
		ip->bytes = min_t(u32, ip->bytes + IPV6_LEN, TRACE_MAX_BYTES);
	return ip->bytes >= IPV4_LEN || *row_cell(rows, COLUMN_BYTES) ||
	       row_decimal(rows, len, IPV4_LEN, TRACE_MAX_BYTES, &ip->bytes);
}

/* Returns the outer header, which is the longer; NULL if the row has no DSCP. */
static const struct ip_cells *outer(const struct ip_cells *v4, const struct ip_cells *v6,
				    struct oddities *odd)
{
	if (!v4->marked || !v6->marked)
		return v4->marked ? v4 : v6->marked ? v6 : NULL;
	if (v4->bytes && v6->bytes)
		return v6->bytes > v4->bytes ? v6 : v4;
	odd->two_dscps += v4->dscp != v6->dscp;
	return v4;
}

/* As a number, or in Wireshark's words. */
static bool says_ect(const char *cell)
{
	if (isdigit((u8)*cell))
		return strtoul(cell, NULL, 0);
	return *cell && strchr("CEcetTyY", *cell);
}

/* Offloads leave the IP length 0, which for IPv6 looks like a bare header. */
static bool needs_frame_length(const struct trace *trace, const struct rows *rows, u32 ip_length)
{
	const char *cell = row_cell(rows, COLUMN_BYTES);

	return ip_length < IPV4_LEN || (*cell && trace->how.frame_lengths) ||
	       (ip_length == IPV6_LEN && strtoul(cell, NULL, 10) > ETH_FRAME_LEN);
}

/* Leaves the bytes 0 if the row is to be skipped. */
static bool read_marked(struct trace *trace, struct rows *rows, struct arrival *arrival)
{
	struct ip_cells v4 = {}, v6 = {};
	const struct ip_cells *ip;

	if (!read_ip(rows, 0, &v4) || !read_ip(rows, TO_IPV6, &v6))
		return false;
	ip = outer(&v4, &v6, &trace->odd);
	if (!ip && rows->header.dialect == DIALECT_OWN && rows->count < rows->header.width)
		return row_refuse(rows, COLUMN_DSCP, "");
	if (!ip) {
		trace->odd.no_dscp++;
		return true;
	}
	arrival->key = ip->dscp;
	arrival->ect = ip->ecn;
	/* One column may hold the DSCP of either version. */
	arrival->bytes = ip->bytes ?: max_t(u32, v4.bytes, v6.bytes);
	if (!needs_frame_length(trace, rows, arrival->bytes))
		return true;
	if (ip == &v6 && !header_has(&rows->header, COLUMN_BYTES))
		return row_refuse(rows, COLUMN_IP6_PAYLOAD, "is not a length");
	return read_length(rows, COLUMN_BYTES, 1, &arrival->bytes);
}

static void note_looks(struct looks *looks, u32 bytes, u32 value)
{
	looks->zero |= !value;
	looks->above_one |= value > 1;
	looks->large |= value > 0xff;
	looks->unnamed = looks->unnamed || !mf_dscp_name(value);
	looks->sizes = looks->sizes || !mf_dscp_name(bytes);
	looks->rises += value >= looks->last + IPV4_LEN;
	looks->last = value;
}

/* With no header the third column is a value, but other programs put other things there. */
static void doubt_looks(struct trace *trace, const struct looks *looks)
{
	if (looks->zero ? !looks->large : !looks->unnamed && looks->above_one)
		trace_doubt(trace, "the third column is taken as a value, but looks like DSCP",
			    "if it is, give --columns time,bytes,dscp");
	else if (looks->large && !looks->sizes)
		trace_doubt(trace, "the second column is taken as bytes, but looks like DSCP",
			    "if it is, give --columns time,dscp,bytes");
	else if (looks->large && trace->packets > 4 && looks->rises >= trace->packets - 1)
		trace_doubt(trace, "the values keep growing, as a position in a file does",
			    "for a video, " VIDEO_ADVICE);
}

static bool read_valued(struct trace *trace, struct rows *rows, struct arrival *arrival)
{
	struct packet_reader *r = trace->reader;
	enum column bytes = header_has(&rows->header, COLUMN_BYTES) ? COLUMN_BYTES : COLUMN_IP_LEN;

	if (!row_whole(rows, bytes, 1, TRACE_MAX_BYTES, &arrival->bytes) ||
	    !row_whole(rows, COLUMN_VALUE, 0, MF_MAX_VALUE, &arrival->key))
		return false;
	if (rows->header.assumed)
		note_looks(&r->looks, arrival->bytes, arrival->key);
	return true;
}

/* Wireshark's own ways: *REF* starts the clock anew, and the time may be a delta. */
static bool read_foreign_time(struct trace *trace, struct packet_reader *r, s64 *time)
{
	const struct column_name *const *names = r->rows->header.name;
	const char *cell = row_cell(r->rows, COLUMN_TIME);
	bool delta = !*cell && *row_cell(r->rows, COLUMN_DELTA);
	enum column column = delta ? COLUMN_DELTA : COLUMN_TIME;
	bool reference = !strcmp(row_cell(r->rows, column), "*REF*");

	if (delta || reference)
		r->origin = r->last;
	if (!reference && !row_time(r->rows, column, time))
		return false;
	if (__builtin_add_overflow(*time, r->origin, time))
		return row_refuse(r->rows, column, "is too large");
	if (delta && !strstr(names[COLUMN_DELTA]->name, "displayed") &&
	    names[COLUMN_DELTA]->dialect == DIALECT_TSHARK)
		trace->odd.unsure_deltas = true;
	r->backward += r->count++ && *time < r->last;
	r->last = *time;
	return true;
}

static bool read_deadline(struct rows *rows, struct arrival *arrival)
{
	s64 deadline = 0;

	if (!*row_cell(rows, COLUMN_DEADLINE))
		return true;
	if (!row_time(rows, COLUMN_DEADLINE, &deadline))
		return false;
	if (deadline < arrival->time)
		return row_refuse(rows, COLUMN_DEADLINE,
				  "is before the arrival; both are times on one clock");
	arrival->deadline = (s64)min_t(u64, (u64)deadline - (u64)arrival->time, TRACE_MAX_TIME);
	return true;
}

static bool read_port(struct trace *trace, u32 *port)
{
	struct packet_reader *r = trace->reader;
	u32 label = 0;

	if (!row_whole(r->rows, COLUMN_PORT, 0, MAX_PORT_LABEL, &label))
		return false;
	if (!r->ports[label]) {
		if (trace->ports == TRACE_MAX_PORTS)
			return row_refuse(r->rows, COLUMN_PORT,
					  "is one too many: a trace has 256 output ports at most");
		r->ports[label] = ++trace->ports;
	}
	*port = r->ports[label] - 1;
	return true;
}

static bool read_row(struct trace *trace, struct packet_reader *r, struct arrival *arrival)
{
	struct rows *rows = r->rows;

	arrival->time = 0;
	if (rows->header.dialect == DIALECT_OWN && header_has(&rows->header, COLUMN_TIME) ?
	    !row_time(rows, COLUMN_TIME, &arrival->time) :
	    !read_foreign_time(trace, r, &arrival->time))
		return false;
	if (trace->key == TC_MF_KEY_DSCP)
		return read_marked(trace, rows, arrival);
	return read_valued(trace, rows, arrival);
}

static bool check_end(struct trace *trace, const struct packet_reader *r)
{
	if (r->rows->header.assumed)
		doubt_looks(trace, &r->looks);
	if (r->came && r->left)
		trace_doubt(trace, "on all interfaces, a forwarded packet counts at each",
			    "replay the capture itself");
	/* Wireshark heads the column Time whatever it shows. */
	if (r->backward > 2 && r->backward > r->count / 4)
		input_fail(&trace->in, "%llu of %llu times step back; %s", r->backward, r->count,
			   "sort the rows by time, or if they are deltas, head the column Delta");
	return false;
}

static bool read_extras(struct trace *trace, struct packet_reader *r, struct arrival *arrival)
{
	struct rows *rows = r->rows;
	const char *type = row_cell(rows, COLUMN_PACKET_TYPE);

	if (*type && strtoul(type, NULL, 0) == PACKET_OUTGOING)
		r->left = true;
	else if (*type)
		r->came = true;
	arrival->ect |= says_ect(row_cell(rows, COLUMN_ECN)) ||
			says_ect(row_cell(rows, COLUMN_ECN6));
	return read_deadline(rows, arrival) &&
	       (!trace->has_ports || read_port(trace, &arrival->port));
}

static bool read_packet(struct trace *trace, struct arrival *arrival)
{
	struct packet_reader *r = trace->reader;
	struct rows *rows = r->rows;

	while (!arrival->bytes) {
		if (!rows->next(rows))
			return check_end(trace, r);
		if (!read_row(trace, r, arrival))
			return false;
	}
	arrival->flow = rows->flow;
	return !r->extras || read_extras(trace, r, arrival);
}

static void close_reader(void *reader)
{
	struct packet_reader *r = reader;

	free(r->rows);
	free(r);
}

void packet_rows_open(struct trace *trace, struct rows *rows)
{
	struct packet_reader *r = zalloc(1, sizeof(*r));
	const struct header *header = &rows->header;

	r->rows = rows;
	trace->reader = r;
	trace->read = read_packet;
	trace->close = close_reader;
	if (header_has(header, COLUMN_VALUE))
		trace->key = TC_MF_KEY_PRIORITY;
	trace->has_ports = header_has(header, COLUMN_PORT);
	trace->ports = !trace->has_ports;
	r->extras = trace->has_ports || header_has(header, COLUMN_DEADLINE) ||
		    header_has(header, COLUMN_ECN) || header_has(header, COLUMN_ECN6) ||
		    header_has(header, COLUMN_PACKET_TYPE);
	if (header->dialect == DIALECT_OWN)
		memcpy(trace->odd.column, header->ignored, sizeof(trace->odd.column));
}
