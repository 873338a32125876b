// SPDX-License-Identifier: GPL-2.0
/* sch_markflush: qdiscs that, under overload, drop the least valuable packets. */
#include <net/pkt_sched.h>

#include "pool.h"
#include "qdisc.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

static struct Qdisc_ops *const mf_kinds[] = {
	&mf_markflush_ops, &mf_pgreedy_ops, &mf_grq_ops, &mf_harmonic_ops,
};

static void mf_unregister(size_t registered)
{
	while (registered--)
		unregister_qdisc(mf_kinds[registered]);
}

static int __init mf_module_init(void)
{
	size_t registered;
	int err;

	err = mf_pools_init();
	if (err)
		return err;
	for (registered = 0; registered < ARRAY_SIZE(mf_kinds); registered++) {
		err = register_qdisc(mf_kinds[registered]);
		if (err)
			goto err_kinds;
	}
	return 0;

err_kinds:
	mf_unregister(registered);
	mf_pools_exit();
	return err;
}

static void __exit mf_module_exit(void)
{
	mf_unregister(ARRAY_SIZE(mf_kinds));
	mf_pools_exit();
}

module_init(mf_module_init);
module_exit(mf_module_exit);

MODULE_DESCRIPTION("Value-aware buffer management: markflush, pgreedy, grq and harmonic");
MODULE_LICENSE("GPL");
MF_ALIAS_NEW("markflush");
MF_ALIAS_NEW("pgreedy");
MF_ALIAS_NEW("grq");
MF_ALIAS_NEW("harmonic");
MF_ALIAS_OLD("pgreedy");
MF_ALIAS_OLD("grq");
MF_ALIAS_OLD("harmonic");
