# SPDX-License-Identifier: GPL-2.0
.PHONY: bench

# ONLY=<parts> picks some of them.
bench:
	$(Q)selftests/bench/run.sh $(ONLY)
