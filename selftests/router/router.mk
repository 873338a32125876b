# SPDX-License-Identifier: GPL-2.0
guest-programs: build/flows

build/flows: $(call objects,$(wildcard selftests/router/flows/*.c))
	$(call link,-lm)
