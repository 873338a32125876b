// SPDX-License-Identifier: GPL-2.0
/* The cells that tell of a packet's IP header: its DSCP, its ECN bits and its length. */
#include <ctype.h>
#include <linux/if_ether.h>
#include <stdlib.h>

#include "dscp.h"
#include "readers.h"

#define IPV4_LEN	20
#define IPV6_LEN	40
#define TO_IPV6		(COLUMN_DSCP6 - COLUMN_DSCP)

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
	if (named < 0 && isalpha((u8)*cell))
		return row_refuse(rows, column, "is not a DSCP's name, such as af41, nor a number");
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

/* Offloads leave the IP length 0, which for IPv6 looks like a bare header. */
static bool needs_frame_length(const struct trace *trace, const struct rows *rows, u32 ip_length)
{
	const char *cell = row_cell(rows, COLUMN_BYTES);

	return ip_length < IPV4_LEN || (*cell && trace->how.frame_lengths) ||
	       (ip_length == IPV6_LEN && strtoul(cell, NULL, 10) > ETH_FRAME_LEN);
}

bool row_ip_header(struct trace *trace, struct rows *rows, struct arrival *arrival)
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
