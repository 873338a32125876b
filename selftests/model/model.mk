# SPDX-License-Identifier: GPL-2.0
CONTROL_TESTS := $(wildcard selftests/model/control*.c)
MODEL_TESTS := $(filter-out selftests/model/subject_% $(CONTROL_TESTS),$(wildcard selftests/model/*.c))
MODEL_SOURCE := $(MODEL_TESTS) selftests/model/subject_source.c $(LIB)

programs: build/test-policies build/test-policies-coverage
programs: build/test-control build/test-control-coverage
guest-programs: build/test-qdiscs

build/test-policies: $(call sanitized,$(MODEL_SOURCE))
	$(call link,$(SANITIZE) -lm)

build/test-control: $(call sanitized,$(CONTROL_TESTS) $(LIB))
	$(call link,$(SANITIZE) -lm)

build/test-qdiscs: $(call objects,$(MODEL_TESTS) selftests/model/subject_kernel.c)
	$(call link,-lm)

build/test-policies-coverage: $(MODEL_SOURCE)
build/test-control-coverage: $(CONTROL_TESTS) $(LIB)

# gcov would count a branch anew wherever it is inlined.
build/test-policies-coverage build/test-control-coverage: $(wildcard include/*/*.h include/*/*/*.h lib/*.h selftests/model/*.h)
	$(call say,CLANG)
	@mkdir -p $(@D)
	$(Q)clang $(MF_CPPFLAGS) -fprofile-instr-generate -fcoverage-mapping -o $@ $(filter %.c,$^) -lm
