# SPDX-License-Identifier: GPL-2.0
READERS	:= $(wildcard tools/read/*.c tools/read/*/*.c) tools/fatal.c tools/print/escape.c \
	   tools/print/human_units.c lib/dscp.c lib/units.c

.PHONY: bench-replay
programs: tools/markflush build/markflush build/fuzz-readers

build/markflush: $(call sanitized,$(wildcard tools/*.c tools/*/*.c tools/*/*/*.c) $(LIB))
	$(call link,$(SANITIZE) $(TOOL_LIBS))

# libFuzzer comes with clang only.
build/fuzz-readers: selftests/tool/fuzz.c $(READERS) \
		    $(wildcard tools/*.h tools/*/*.h tools/*/*/*.h lib/*.h)
	$(call say,CC)
	@mkdir -p $(@D)
	$(Q)clang $(MF_CPPFLAGS) -std=gnu11 -O1 -g $(SANITIZE) -fsanitize=fuzzer -o $@ \
		$(filter %.c,$^) $(TOOL_LIBS)

bench-replay: tools/markflush
	$(Q)scripts/setup.sh bench
	$(Q)python3 selftests/tool/bench.py
