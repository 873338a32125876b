# SPDX-License-Identifier: GPL-2.0
# KERNEL=<name> picks one of vm/kernel.sh's; KIMAGE, KDIR and KMODULES give your own.
GUEST	= selftests/vm/run.sh $(if $(KERNEL),--kernel $(KERNEL))

.PHONY: demo shell test test-ci test-debug test-all programs guest-programs

# Other rule files add to these two. A guest needs only the second.
programs: guest-programs
guest-programs: plugin

demo:
	$(Q)$(GUEST) --clock virtual selftests/lib/launch.py selftests/router/demo.py

shell:
	$(Q)$(GUEST) --cpus 1 --shell

# ONLY=<pattern> picks suites by name.
test:
	$(Q)selftests/run.sh test '$(ONLY)'

test-ci test-debug test-all: test-%:
	$(Q)selftests/run.sh $* '$(ONLY)'
