#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A 32-bit kernel lacks the helpers that the compiler calls for 64-bit division,
# so a module that uses one builds, and then does not load. This kernel is also
# as bare as a small router's, with neither tracing nor connection tracking.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/../../scripts/lib.sh"

module=$TOP/build/i386/kernel/sch_markflush.ko
log=$TOP/build/i386.log

printf 'TAP version 13\n1..3\n'
mkdir -p "$TOP/build"
if ! "$TOP/selftests/vm/modules.sh" i386 KCFLAGS=-Werror 2>"$log"; then
	sed 's/^/# /' "$log"
	die "the module does not compile for i386"
fi
objdump -f "$module" | grep elf32-i386 >/dev/null || printf 'not '
echo "ok 1 - the module compiles for i386"

undefined=$(nm -u "$module")
if ! grep -qw register_qdisc <<<"$undefined" || grep -E '__u?(div|mod|divmod)di' <<<"$undefined"
then
	printf 'not '
fi
echo "ok 2 - it calls no 64-bit division helper"

if grep -E '^CONFIG_(TRACEPOINTS|NF_CONNTRACK)=' "$CACHE/i386/build/.config" ||
	grep -E 'tracepoint|trace_event| nf_' <<<"$undefined"; then
	printf 'not '
fi
echo "ok 3 - it needs neither tracing nor nf_conntrack"
