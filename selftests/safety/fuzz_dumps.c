// SPDX-License-Identifier: GPL-2.0
/* The input is what a module of any version might dump, for the plugin to print. */
#include <stdlib.h>

#include "../../tc/iproute2.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	const struct qdisc_util *util = &markflush_qdisc_util;
	struct rtattr *attr = malloc(RTA_LENGTH(size));

	assert(attr);
	attr->rta_len = RTA_LENGTH(size);
	memcpy(RTA_DATA(attr), data, size);
	for (int mode = 0; mode < 4; mode++) {
		fake_json = mode & 1;
		show_details = mode & 2;
		util->print_qopt(util, stdout, attr);
		util->print_xstats(util, stdout, attr);
		assert(!fake_depth);
	}
	free(attr);
	return 0;
}
