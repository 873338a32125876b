// SPDX-License-Identifier: GPL-2.0
#include "fq_tests.h"

int main(void)
{
	check_start();
	test_order();
	test_shares();
	test_cases();
	test_overload();
	test_tunnels();
	test_acks();
	test_extremes();
	return check_finish();
}
