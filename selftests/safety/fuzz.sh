#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: fuzz.sh [LIBFUZZER-OPTION...]
# Run each fuzz target from a fixed seed. Options override those below:
# "-seed=0 -runs=-1 -max_total_time=600" makes a real search of it. An input that
# fails is kept in build/fuzz/, and the target reruns it when given its name.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/../../scripts/lib.sh"
cd "$TOP"

tests=0 status=0

fuzz() {
	local corpus=build/fuzz/$1.corpus log=build/fuzz/$1.log verdict=ok

	rm -rf "$corpus"
	mkdir "$corpus"
	[ ! -e "selftests/safety/$1.seeds" ] ||
		awk -v to="$corpus/" '{ printf "%s", $0 >(to NR) }' "selftests/safety/$1.seeds"
	if "build/fuzz/$1" -seed=1 -len_control=0 -timeout=60 -artifact_prefix="build/fuzz/$1-" \
		"${@:2}" "$corpus" >"$log" 2>&1; then
		grep DONE "$log" | sed 's/^/# /'
	else
		tail -n 40 "$log" | sed 's/^/# /'
		verdict="not ok" status=1
	fi
	echo "$verdict $((++tests)) - fuzzing the $1"
}

printf 'TAP version 13\n1..4\n'
fuzz policies -runs=30000 -max_len=768 "$@"
fuzz words -runs=200000 -max_len=128 "$@"
fuzz dumps -runs=50000 -max_len=700 "$@"
fuzz frames -runs=200000 -max_len=160 "$@"
exit $status
