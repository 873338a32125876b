/* SPDX-License-Identifier: GPL-2.0 */
/* No file that a command writes may be its input, or another that it writes. */
#ifndef MF_FILE_CLAIMS_H
#define MF_FILE_CLAIMS_H

/* Refuses the command if @path, or with NULL @fd, is a file that was claimed before.
 * @role says what it is for. This creates and changes nothing.
 */
void file_claim(const char *path, int fd, const char *role);

#endif
