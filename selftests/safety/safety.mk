# SPDX-License-Identifier: GPL-2.0
MINUTES	?= 20

.PHONY: soak

# SEED=<number> repeats the choices of an earlier run, though not its timing.
soak:
	$(Q)selftests/vm/run.sh --kernel debug --timeout $$(($(MINUTES) * 60 + 900)) \
		selftests/lib/launch.py selftests/safety/soak.py $(MINUTES) $(SEED)

guest-programs: build/netlink-client build/bursts

build/bursts: $(call objects,selftests/safety/bursts.c)
	$(call link,-lmnl)

build/netlink-client: $(call objects,selftests/safety/client.c)
	$(call link,-lmnl)

FUZZ	:= -O1 -g -fsanitize=fuzzer $(SANITIZE)
fuzzed = $(patsubst %.c,build/fuzz/%.o,$(1))
FUZZ_PLUGIN := $(call fuzzed,selftests/safety/fake_tc.c $(wildcard tc/*.c) $(LIB))

programs: build/fuzz/policies build/fuzz/words build/fuzz/dumps build/fuzz/frames

build/fuzz/%: override CC := clang
build/fuzz/%: override CFLAGS := $(FUZZ)

build/fuzz/%.o: %.c
	$(call compile)

build/fuzz/policies: $(call fuzzed,selftests/safety/fuzz_policies.c lib/sim.c)
	$(call link)

build/fuzz/frames: $(call fuzzed,selftests/safety/fuzz_frames.c)
	$(call link)

build/fuzz/words build/fuzz/dumps: build/fuzz/%: build/fuzz/selftests/safety/fuzz_%.o $(FUZZ_PLUGIN)
	$(call link,-lmnl)

-include $(wildcard build/fuzz/*/*.d build/fuzz/*/*/*.d)
