/* SPDX-License-Identifier: GPL-2.0 */
/* What the libFuzzer targets share. */
#ifndef MF_FUZZ_H
#define MF_FUZZ_H

#include <assert.h>
#include <markflush/types.h>

int LLVMFuzzerTestOneInput(const u8 *data, size_t size);

/* From fake_tc.c: whether the plugin prints JSON, and how deep it is in it. */
extern bool fake_json;
extern int fake_depth;

#endif
