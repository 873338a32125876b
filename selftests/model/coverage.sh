#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: coverage.sh [PROGRAM HEADER...]
# The program's tests take every branch of the headers, both ways. By default,
# those are the policies.
set -euo pipefail

program=${1:-build/test-policies-coverage}
policies=(include/markflush/{fifo.h,policies/*.h,stats/{score,reference}.h})
[ $# -lt 2 ] || policies=("${@:2}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

LLVM_PROFILE_FILE=$work/raw "$program" >/dev/null
llvm-profdata merge -o "$work/profile" "$work/raw"

echo "1..${#policies[@]}"
for file in "${policies[@]}"; do
	# A header's branch is listed once for each file that includes it.
	llvm-cov show -show-branches=count -show-expansions -show-instantiations=false \
		-instr-profile="$work/profile" "$program" "$file" |
		awk -F'[][()|, ]+' -v file="$file" '
			/^ +[0-9]+\|/ { line = $2 }
			/^ +[0-9]+\| +0\|/ { missed = missed " " line }
			$2 == "Branch" && $5 == "True:" { at = line "@" $3; yes[at] += $6; no[at] += $8 }
			END {
				for (at in yes) {
					branches += 2
					if (!yes[at] || !no[at])
						missed = missed " " at
				}
				printf "%s - %s: %d branches%s\n", missed || !branches ? "not ok" : "ok",
					file, branches, missed ? "; missed at lines" missed : ""
			}'
done
