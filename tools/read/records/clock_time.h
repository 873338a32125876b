/* SPDX-License-Identifier: GPL-2.0 */
/* Times of day, with or without a date, as Wireshark and ffprobe print them. */
#ifndef MF_CLOCK_TIME_H
#define MF_CLOCK_TIME_H

#include <markflush/types.h>

#define NSEC_PER_DAY	(86400 * (s64)NSEC_PER_SEC)

/* Gives the time since 1970 if *@dated, else since midnight. Whole seconds are
 * refused, as they say nothing about a queue. A zone's name is ignored.
 */
bool clock_parse(const char *text, s64 *ns, bool *dated);

/* tshark does not quote "Nov 14, 2023 22:13:20.5 UTC". This takes @separator out
 * of each such date, so that it stays one cell.
 */
void clock_glue_dates(char *line, char separator);

#endif
