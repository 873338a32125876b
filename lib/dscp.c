// SPDX-License-Identifier: GPL-2.0
#include <markflush/types.h>
#include <strings.h>

#include "dscp.h"

static const char *const names[TC_MF_KEYS] = {
	[0] = "be", [1] = "le", [44] = "va", [46] = "ef",
	[8] = "cs1", [10] = "af11", [12] = "af12", [14] = "af13",
	[16] = "cs2", [18] = "af21", [20] = "af22", [22] = "af23",
	[24] = "cs3", [26] = "af31", [28] = "af32", [30] = "af33",
	[32] = "cs4", [34] = "af41", [36] = "af42", [38] = "af43",
	[40] = "cs5", [48] = "cs6", [56] = "cs7",
};

const char *mf_dscp_name(unsigned int dscp)
{
	return dscp < TC_MF_KEYS ? names[dscp] : NULL;
}

int mf_dscp_by_name(const char *name)
{
	if (!strcasecmp(name, "cs0") || !strcasecmp(name, "df"))
		return 0;
	for (int dscp = 0; dscp < TC_MF_KEYS; dscp++)
		if (names[dscp] && !strcasecmp(name, names[dscp]))
			return dscp;
	return -1;
}
