# SPDX-License-Identifier: GPL-2.0
TOOL	:= $(wildcard tools/*.c tools/*/*.c tools/*/*/*.c) $(LIB)
TOOL_LIBS := -lpcap -lz -lmnl

# A capture may pass 2 GiB on a 32-bit router too.
build/obj/tools/%.o: MF_CPPFLAGS += -D_FILE_OFFSET_BITS=64

.PHONY: tool
all guest-programs: tool
tool: tools/markflush

tools/markflush: $(call objects,$(TOOL))
	$(call link,$(TOOL_LIBS))
