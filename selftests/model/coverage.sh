#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: coverage.sh [PROGRAM HEADER...]
# The program's tests take every branch of the headers, both ways. By default,
# those are the policies.
set -euo pipefail

program=${1:-build/test-policies-coverage}
policies=(include/markflush/{fifo,grq,harmonic,host,markflush,pgreedy,plan,policy,score,spares}.h)
[ $# -lt 2 ] || policies=("${@:2}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

LLVM_PROFILE_FILE=$work/raw "$program" >/dev/null
llvm-profdata merge -o "$work/profile" "$work/raw"

echo "1..${#policies[@]}"
for file in "${policies[@]}"; do
	llvm-cov export -format=lcov -instr-profile="$work/profile" "$program" "$file" |
		awk -F'[:,]' -v file="$file" '
			$1 == "BRDA" { branches++ }
			($1 == "BRDA" && $5 + 0 == 0) || ($1 == "DA" && $3 == 0) { missed = missed " " $2 }
			END {
				printf "%s - %s: %d branches%s\n", missed || !branches ? "not ok" : "ok",
					file, branches, missed ? "; missed at lines" missed : ""
			}'
done
