// SPDX-License-Identifier: GPL-2.0
/* CSV traces. What could be read in two ways is refused, never guessed. */
#include <stdlib.h>

#include "csv_cells.h"
#include "csv_header.h"
#include "dscp.h"

#define MAX_PORT_LABEL	65535

struct csv_reader {
	struct header header;
	char *pending;			/* a row that was read in search of the header */
	char mark;			/* the decimal mark of the times so far */
	int count;
	char *cells[MAX_CELLS];
	u16 ports[MAX_PORT_LABEL + 1];	/* by label, plus one */
	struct lines lines;
};

static const char *cell_of(const struct csv_reader *r, enum column column)
{
	int cell = r->header.cell[column];

	return cell != ABSENT && cell < r->count ? r->cells[cell] : "";
}

static bool refuse(struct csv_reader *r, enum column column, const char *why)
{
	const char *text = cell_of(r, column);

	if (!*text)
		return input_fail(r->lines.in, "line %llu: %s is missing", r->lines.number,
				  column_name(column));
	return input_fail(r->lines.in, "line %llu: %s \"%.40s\" %s", r->lines.number,
			  column_name(column), text, why);
}

static bool read_time(struct csv_reader *r, enum column column, s64 *ns)
{
	struct decimal number;
	bool exact;

	if (!decimal_parse(cell_of(r, column), &number))
		return refuse(r, column, "is not a plain number, such as 1.25");
	if (number.mark && r->mark && number.mark != r->mark)
		return refuse(r, column, "has another decimal mark than the times before it");
	if (!r->mark && number.mark == r->header.separator && decimal_may_be_grouped(&number))
		return refuse(r, column,
			      "may have a thousands separator; use a decimal point only");
	if (number.mark)
		r->mark = number.mark;
	return decimal_round(&number, r->header.shift[column], ns, &exact) ||
	       refuse(r, column,
		      "is too large; if it is not in seconds, name its unit, as in time_ns");
}

static bool read_decimal(struct csv_reader *r, enum column column, u32 min, u32 max, u32 *out)
{
	struct decimal number;
	char why[80];
	bool exact;
	s64 whole;

	if (decimal_parse(cell_of(r, column), &number)) {
		if (decimal_may_be_grouped(&number))
			return refuse(r, column,
				      "may have a thousands separator; write digits only");
		if (decimal_round(&number, 0, &whole, &exact) && exact && whole >= min &&
		    whole <= max) {
			*out = whole;
			return true;
		}
	}
	snprintf(why, sizeof(why), "is not a whole number from %u to %u", min, max);
	return refuse(r, column, why);
}

/* A short cut for bare digits. */
static __always_inline bool read_whole(struct csv_reader *r, enum column column, u32 min, u32 max,
				       u32 *out)
{
	const char *text = cell_of(r, column), *end = text;

	for (*out = 0; *end >= '0' && *end <= '9' && *out <= max; end++)
		*out = 10 * *out + (*end - '0');
	return (end > text && !*end && *out >= min && *out <= max) ||
	       read_decimal(r, column, min, max, out);
}

static bool read_key(struct csv_reader *r, u32 *key)
{
	int named;

	if (r->header.cell[COLUMN_VALUE] != ABSENT)
		return read_whole(r, COLUMN_VALUE, 0, MF_MAX_VALUE, key);
	named = mf_dscp_by_name(cell_of(r, COLUMN_DSCP));
	*key = named;
	return named >= 0 || read_whole(r, COLUMN_DSCP, 0, TC_MF_KEYS - 1, key);
}

static bool read_deadline(struct csv_reader *r, struct arrival *arrival)
{
	s64 deadline = 0;

	if (!*cell_of(r, COLUMN_DEADLINE))
		return true;
	if (!read_time(r, COLUMN_DEADLINE, &deadline))
		return false;
	if (deadline < arrival->time)
		return refuse(r, COLUMN_DEADLINE,
			      "is before the arrival; both are times on one clock");
	arrival->deadline = (s64)min_t(u64, (u64)deadline - (u64)arrival->time, TRACE_MAX_TIME);
	return true;
}

static bool read_port(struct trace *trace, u32 *port)
{
	struct csv_reader *r = trace->reader;
	u32 label = 0;

	if (!read_whole(r, COLUMN_PORT, 0, MAX_PORT_LABEL, &label))
		return false;
	if (!r->ports[label]) {
		if (trace->ports == TRACE_MAX_PORTS)
			return refuse(r, COLUMN_PORT,
				      "is one too many: a trace has 256 output ports at most");
		r->ports[label] = ++trace->ports;
	}
	*port = r->ports[label] - 1;
	return true;
}

/* But #N/A and its like are a spreadsheet's errors, in rows that must not vanish. */
static bool is_comment(const char *line)
{
	return line[0] == '#' && (line[1] < 'A' || line[1] > 'Z');
}

static bool next_row(struct csv_reader *r)
{
	do {
		char *line = r->pending ?: lines_next(&r->lines);

		r->pending = NULL;
		if (!line)
			return false;
		r->count = is_comment(line) ? 0 : cells_split(line, r->header.separator, r->cells);
	} while (!r->count);

	if (r->count < 0)
		return input_fail(r->lines.in, "line %llu: a quote is not closed", r->lines.number);
	if (r->count > r->header.width)
		return input_fail(r->lines.in,
				  "line %llu: %d cells under %d columns; a comma in a number needs quotes",
				  r->lines.number, r->count, r->header.width);
	return true;
}

static bool read_packet(struct trace *trace, struct arrival *arrival)
{
	struct csv_reader *r = trace->reader;

	return next_row(r) && read_time(r, COLUMN_TIME, &arrival->time) &&
	       read_whole(r, COLUMN_BYTES, 1, TRACE_MAX_BYTES, &arrival->bytes) &&
	       read_key(r, &arrival->key) && read_deadline(r, arrival) &&
	       (!trace->has_ports || read_port(trace, &arrival->port));
}

bool csv_reader_open(struct trace *trace)
{
	struct csv_reader *r = zalloc(1, sizeof(*r));

	trace->reader = r;
	trace->read = read_packet;
	trace->close = free;
	lines_init(&r->lines, &trace->in);
	if (!header_find(&r->lines, &r->header, &r->pending))
		return false;

	if (r->header.cell[COLUMN_VALUE] != ABSENT)
		trace->key = TC_MF_KEY_PRIORITY;
	trace->has_ports = r->header.cell[COLUMN_PORT] != ABSENT;
	trace->ports = !trace->has_ports;
	memcpy(trace->odd.column, r->header.ignored, sizeof(trace->odd.column));
	return true;
}
