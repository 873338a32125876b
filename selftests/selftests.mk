# SPDX-License-Identifier: GPL-2.0
KERNEL	?= 6.12

.PHONY: demo shell test test-ci test-debug test-all programs guest-programs

# Other rule files add to these two. A guest needs only the second.
programs: guest-programs
guest-programs: plugin

demo:
	$(Q)selftests/vm/run.sh --kernel $(KERNEL) --cpus 1 selftests/lib/launch.py selftests/router/demo.py

shell:
	$(Q)selftests/vm/run.sh --kernel $(KERNEL) --cpus 1 --shell

# ONLY=<pattern> picks suites by name.
test:
	$(Q)KERNEL=$(KERNEL) selftests/run.sh test '$(ONLY)'

test-ci test-debug test-all: test-%:
	$(Q)selftests/run.sh $* '$(ONLY)'
