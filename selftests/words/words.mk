# SPDX-License-Identifier: GPL-2.0
programs: build/parse-words

build/parse-words: $(call sanitized,selftests/words/parse.c lib/words.c lib/units.c lib/dscp.c)
	$(call link,$(SANITIZE))
