#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: check-suites.sh FOLDER
# See that no test in FOLDER/*/ can drop out of the suites unnoticed. Each file
# must be run whole, or as the two halves that a tag divides it into.
set -euo pipefail
shopt -s nullglob
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/../scripts/lib.sh"

folder=${1:?usage: check-suites.sh FOLDER}
declare -A chosen whole

while read -r name first _ _ command; do
	[[ $first =~ ^(test|ci|all)$ ]] || die "suite $name: '$first' is not test, ci or all"
	read -ra words <<<"$command"
	for word in "${words[@]}"; do
		[[ $word != *test_*:* ]] || die "suite $name: '$word' is a pattern; use a tag"
		[[ $word =~ ^(test_[^@]*)(@-?(.*))?$ ]] || continue
		file=${BASH_REMATCH[1]} tag=${BASH_REMATCH[3]}
		compgen -G "$folder/*/$file.py" >/dev/null || die "suite $name: there is no $file.py"
		chosen[$word]=1
		if [[ $word == "$file" || (${chosen[$file@$tag]-} && ${chosen[$file@-$tag]-}) ]]; then
			whole[$file]=1
		fi
	done
done < <(grep -hv '^#\|^$' /dev/null "$folder"/*/suites)

for path in "$folder"/*/test_*.py; do
	[ -n "${whole[$(basename "$path" .py)]-}" ] || die "no suite runs all of $path"
done
