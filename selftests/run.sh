#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: run.sh PATTERN PLACE...
# Run the suites whose names match PATTERN (empty: all) in each PLACE: "host", or
# a guest's kernel. Every selftests/*/suites file lists some, one to a line:
#
#   NAME  PLACES  HARNESS-OPTIONS  COMMAND...
#
# PLACES and HARNESS-OPTIONS have commas for spaces; "-" is no option. A command
# prints TAP. One that fails, skips or breaks its plan counts as a failed test.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/../scripts/lib.sh"

pattern=$1
shift
logs=$TOP/build/logs
cd "$TOP"

run_suite() {
	local log=$logs/$1.$2.tap status=0 start=$SECONDS options=() command

	[ "$3" = - ] || IFS=, read -ra options <<<"$3"
	read -ra command <<<"$4"
	if [ "$2" = host ]; then
		timeout 1200 "${command[@]}" </dev/null >"$log" 2>&1 || status=$?
	else
		for _ in 1 2 3; do
			status=0
			selftests/vm/run.sh --kernel "$2" "${options[@]}" "${command[@]}" \
				>"$log" 2>&1 || status=$?
			[ $status = "$TRY_AGAIN" ] || break
			echo "# $1 on $2: the emulator failed; running it again"
		done
	fi

	awk -v name="$1 on $2" -v status=$status -v seconds=$((SECONDS - start)) \
		-v score="$log.score" '
		/^1\.\.[0-9]+/ { plan = substr($1, 4) + 0 }
		/^ok / && toupper($0) !~ /# SKIP/ { passed++; next }
		/^(not )?ok / { failed++ }
		{ rest = rest "#   " $0 "\n" }
		END {
			if (!failed && (status || !plan || plan != passed))
				failed = 1
			printf "%s%s - %s: %d tests, %d s\n", failed ? rest : "",
				failed ? "not ok" : "ok", name, passed + failed, seconds
			print passed + 0, failed + 0 >score
		}' "$log"
}

scripts/setup.sh build guest test
rm -rf "$logs"
mkdir -p "$logs"
for place; do
	[ "$place" = host ] || selftests/vm/modules.sh "$place"
done
MAKEFLAGS='' make -s -j"$(nproc)" programs
export MF_BUILT=1

echo "TAP version 13"
started=0
while read -r name places options command; do
	for place; do
		[[ ,$places, == *,$place,* && $name =~ ${pattern:-.} ]] || continue
		[ "$(jobs -rp | wc -l)" -lt "${JOBS:-$(nproc)}" ] || wait -n || true
		run_suite "$name" "$place" "$options" "$command" &
		started=$((started + 1))
	done
done < <(grep -hv '^#' selftests/*/suites)
wait
[ $started -gt 0 ] || die "no suite matches '$pattern'"

echo "1..$started"
echo "# Each suite's own TAP is in build/logs."
awk -v started=$started '{ passed += $1; failed += $2 }
	END {
		failed += started - NR
		printf "%d passed, %d failed\n", passed, failed
		exit failed > 0
	}' "$logs"/*.score
