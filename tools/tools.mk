# SPDX-License-Identifier: GPL-2.0
TOOL	:= $(wildcard tools/*.c tools/*/*.c) $(LIB)
TOOL_LIBS := -lpcap -lz -lmnl

.PHONY: tool
all guest-programs: tool
tool: tools/markflush

tools/markflush: $(call objects,$(TOOL))
	$(call link,$(TOOL_LIBS))
