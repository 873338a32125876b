/* SPDX-License-Identifier: GPL-2.0 */
/* Writing a user's text so that it stays text, whatever bytes it holds. */
#ifndef MF_ESCAPE_H
#define MF_ESCAPE_H

#include <stdio.h>

/* These two add the quotes. */
void escape_json(FILE *out, const char *text);
void escape_shell(FILE *out, const char *text);

void escape_xml(FILE *out, const char *text);
void escape_terminal(FILE *out, const char *text);

#endif
