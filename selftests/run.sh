#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: run.sh test|ci|debug|all [PATTERN]
# Run suites, or those of them whose names match PATTERN. Every
# selftests/*/suites file lists some, one to a line:
#
#   NAME  RUN  PLACES  HARNESS-OPTIONS  COMMAND...
#
# RUN is the shortest run that has the line: test, ci or all. A place is "host",
# a guest's kernel, or "stock" for all of Debian's. PLACES and HARNESS-OPTIONS
# have commas for spaces; "-" is no option. A command chooses Python tests by
# file or by tag, as lib/tap.py describes, and check-suites.sh holds it to that.
#
#   test   the test lines, on the host and on 6.12, for which $KERNEL can stand
#          in; with a PATTERN, any line
#   ci     the test and ci lines, each in the first of its places; with a
#          PATTERN, any line
#   debug  every line that has the debug kernel, there
#   all    every line in every place, or only in $KERNEL
#
# A command prints TAP. One that fails, skips or breaks its plan counts as a
# failed test.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/../scripts/lib.sh"

run=${1:?usage: run.sh test|ci|debug|all [PATTERN]}
pattern=${2-}
kernel=${KERNEL:-$(default_kernel)}
logs=$TOP/build/logs
times=$CACHE/suite-seconds
cd "$TOP"

# Print "NAME PLACE HARNESS-OPTIONS COMMAND..." for all that this run has.
chosen() {
	local name first places options command place

	while read -r name first places options command; do
		[[ $name =~ ${pattern:-.} ]] || continue
		places=${places/stock/6.12,6.1,7.3}
		for place in ${places//,/ }; do
			case $run in
			test)
				[[ ($first == test || $pattern) && $place =~ ^(host|6.12)$ ]] &&
					place=${place/6.12/$kernel}
				;;
			ci) [[ ($first != all || $pattern) && $place == "${places%%,*}" ]] ;;
			debug) [ "$place" = debug ] ;;
			all) [ "$place" = "${KERNEL:-$place}" ] ;;
			*) die "there is no run named '$run'" ;;
			esac || continue
			echo "$name $place $options $command"
		done
	done < <(grep -hv '^#\|^$' selftests/*/suites)
}

# So that no long suite is left to run alone at the end. One that has never been
# timed counts as long, and most so on the debug kernel.
longest_first() {
	awk -v times="$times" '
		BEGIN { while ((getline <times) > 0) took[$1, $2] = $3 }
		{ print ($1, $2) in took ? took[$1, $2] : $2 == "debug" ? 900 : $2 == "host" ? 30 : 300, $0 }' |
		sort -srn -k1,1 | cut -d' ' -f2-
}

run_suite() {
	local log=$logs/$1.$2.tap status=0 start=$SECONDS options=() command

	[ "$3" = - ] || IFS=, read -ra options <<<"$3"
	read -ra command <<<"$4"
	if [ "$2" = host ]; then
		timeout 1200 "${command[@]}" </dev/null >"$log" 2>&1 || status=$?
	else
		for _ in 1 2 3; do
			status=0
			selftests/vm/run.sh --kernel "$2" --timeout 2400 "${options[@]}" \
				"${command[@]}" >"$log" 2>&1 || status=$?
			[ $status = "$TRY_AGAIN" ] || break
			echo "# $1 on $2: the emulator failed; running it again"
		done
	fi

	echo "$1 $2 $((SECONDS - start))" >>"$times"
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

selftests/check-suites.sh selftests
suites=$(chosen | longest_first)
[ -n "$suites" ] || die "no suite of this run matches '$pattern'"
twice=$(cut -d' ' -f1,2 <<<"$suites" | sort | uniq -d)
[ -z "$twice" ] || die "listed twice: $twice"
if [[ $run == test && ! $pattern ]]; then
	scripts/setup.sh build guest test
else
	scripts/setup.sh build guest test ci
fi
rm -rf "$logs"
mkdir -p "$logs" "$CACHE"
mapfile -t used < <(cut -d' ' -f2 <<<"$suites" | sort -u)
say "building for the host"
MAKEFLAGS='' make -s -j"$(nproc)" say= programs
for place in "${used[@]}"; do
	[ "$place" = host ] || selftests/vm/build.sh "$place"
done
export MF_BUILT=1

echo "TAP version 13"
started=0
while read -r name place options command; do
	[ "$(jobs -rp | wc -l)" -lt "${JOBS:-$(nproc)}" ] || wait -n || true
	run_suite "$name" "$place" "$options" "$command" &
	started=$((started + 1))
done <<<"$suites"
wait

echo "1..$started"
echo "# Each suite's own TAP is in build/logs."
awk -v started=$started '{ passed += $1; failed += $2 }
	END {
		failed += started - NR
		printf "%d passed, %d failed\n", passed, failed
		exit failed > 0
	}' "$logs"/*.score
