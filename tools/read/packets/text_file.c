// SPDX-License-Identifier: GPL-2.0
/* Telling the kinds of text apart. */
#include <stdlib.h>

#include "../records/row_sources.h"
#include "readers.h"

/* These two lack nothing, so advice about columns would mislead. */
static void refuse_dissection(struct input *in, const char *sample)
{
	if ((strstr(sample, "\"frame.len_raw\"") && !strstr(sample, "\"frame.len\"")) ||
	    (strstr(sample, " bytes on wire (") && !strstr(sample, "<pdml")))
		input_fail(in, "Wireshark's plain text and raw JSON are not read; %s",
			   "export CSV, JSON or PDML, or replay the capture itself");
}

/* A header decides; without one, the look of the first lines does. */
static bool find_source(struct rows *rows, const char *columns)
{
	struct lines *first = lines_sample(&rows->lines), *again = lines_sample(&rows->lines);
	struct input *in = rows->lines.in;
	bool found;

	if (columns)
		found = header_from_list(first, &rows->header, columns);
	else
		found = header_find(first, &rows->header);
	if (!found)
		refuse_dissection(in, again->text);
	if (!found && !input_failed(in))
		found = keyed_rows_start(rows, again->text);
	/* A list of frames may start with sound, whose rows are all numbers. */
	if ((!found || rows->header.assumed) && !input_failed(in))
		ffprobe_columns_find(again, &rows->header);
	if (!rows->next && !input_failed(in) && header_check(in, &rows->header))
		csv_rows_start(rows);
	free(first);
	free(again);
	return !input_failed(in);
}

bool text_reader_open(struct trace *trace)
{
	struct rows *rows = zalloc(1, sizeof(*rows));
	bool good;

	lines_init(&rows->lines, &trace->in);
	good = find_source(rows, trace->how.columns);
	if (!trace->how.flows)
		rows->header.flow_count = 0;
	if (good && rows->header.dialect != DIALECT_FFPROBE) {
		packet_rows_open(trace, rows);
		return true;
	}
	good = good && video_rows_open(trace, rows);
	free(rows);
	return good;
}
