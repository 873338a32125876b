#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: build.sh KERNEL
# Fetch and build all that a guest with that kernel needs.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/../../scripts/lib.sh"

kernel=${1:?usage: build.sh KERNEL}
"$TOP/scripts/setup.sh" build guest
"$TOP/selftests/vm/kernel.sh" "$kernel" >/dev/null
say "building for the $kernel kernel"
"$TOP/selftests/vm/modules.sh" "$kernel"
if [[ $kernel == arm* ]]; then
	"$TOP/selftests/vm/cross.sh" "$kernel" guest-programs
else
	MAKEFLAGS='' flock "$TOP/build/lock" make -s -j"$(nproc)" -C "$TOP" say= guest-programs >&2
fi
# A guest would compile these anew at every boot, and slowly.
/usr/bin/python3 -m compileall -q "$TOP/selftests" >&2
