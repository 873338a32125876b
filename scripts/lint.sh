#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: lint.sh [CHECK...]
# Style and static checks over the whole tree. Any finding is a failure.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"
cd "$TOP"

files() {
	git ls-files --cached --others --exclude-standard -- "$@"
}

in_parallel() {
	xargs -r -n 6 -P "$(nproc)" "$@"
}

check_checkpatch() {
	local src

	src=$(selftests/vm/kernel.sh source)
	files '*.[ch]' | in_parallel "$src/scripts/checkpatch.pl" \
		--strict --no-tree --terse --no-summary --show-types -f
}

# The compiler at W=1 and sparse, against both kernels' headers.
check_kernel() {
	local kernel

	for kernel in 6.1 6.12; do
		selftests/vm/kernel.sh "$kernel" >/dev/null || return 1
		rm -f "build/$kernel"/*/*.o
		selftests/vm/modules.sh "$kernel" W=1 C=1 2>&1 | tee "build/lint-$kernel.log" |
			grep -E "^($TOP/)?build/.*(warning|error)|\*\*\*" && return 1
		[ "${PIPESTATUS[0]}" = 0 ] || return 1
	done
}

check_clang_tidy() {
	files '*.c' ':!kernel' ':!selftests/driver' |
		xargs -P "$(nproc)" -I{} clang-tidy --quiet {} -- -std=gnu11 -D_GNU_SOURCE \
			-Iinclude -Ilib -Wall -Wextra -Wno-unused-parameter -Wshadow \
			2> >(grep -v 'warnings\? generated' >&2)
}

check_shellcheck() {
	files | xargs grep -lE '^#!.*sh$|^# shellcheck shell=' | xargs shellcheck -x
}

check_flake8() {
	files '*.py' | xargs /usr/bin/flake8
}

check_mypy() {
	files '*.py' ':!*/test_*.py' |
		xargs /usr/bin/mypy --strict --no-error-summary --cache-dir build/mypy
}

[ $# -gt 0 ] || set -- checkpatch kernel clang_tidy shellcheck flake8 mypy
scripts/setup.sh build guest lint
mkdir -p build
failed=()
for check; do
	say "lint: $check"
	"check_$check" || failed+=("$check")
done
[ ${#failed[@]} = 0 ] || die "failed: ${failed[*]}"
