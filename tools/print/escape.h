/* SPDX-License-Identifier: GPL-2.0 */
/* Writing a user's text so that it stays text, whatever bytes it holds. */
#ifndef MF_ESCAPE_H
#define MF_ESCAPE_H

#include <stdio.h>

/* These two add the quotes. */
void escape_json(FILE *out, const char *text);
void escape_shell(FILE *out, const char *text);

/* A device's name as the value of a Prometheus label, with the quotes. A byte that is no
 * printable UTF-8 becomes a colon and its hex code. No name has a colon, so none collide.
 */
void escape_label(FILE *out, const char *name);

void escape_xml(FILE *out, const char *text);
void escape_terminal(FILE *out, const char *text);

#endif
