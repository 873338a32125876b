# SPDX-License-Identifier: GPL-2.0
programs: build/parse-words

build/parse-words: $(call sanitized,selftests/words/parse.c $(filter-out lib/sim.c,$(LIB)))
	$(call link,$(SANITIZE))
