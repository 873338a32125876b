#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: musl.sh host|guest CHOICE...
# Run tests against a tc, a plugin and a command that were all built with musl.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/../../scripts/lib.sh"

tree=$TOP/build/musl/tree
with_musl=(env MF_TREE="$tree" PATH="$CACHE/libraries-musl/bin:$tree/tools:/usr/sbin:/usr/bin"
	TC_LIB_DIR="$tree/tc" MF_PROGRAM="$tree/tools/markflush" "$TOP/selftests/lib/tap.py")

"$TOP/selftests/vm/cross.sh" musl plugin tool build/parse-words
case ${1-} in
host) exec "${with_musl[@]}" "${@:2}" ;;
guest)
	# One test runs as a user who may not read the cache.
	# shellcheck disable=SC2016  # for the inner shell
	MF_BUILT='' exec "$TOP/selftests/vm/run.sh" --clock virtual \
		sh -c 'cp "$0"/*.so* /lib/*-linux-musl/ && exec "$@"' "$CACHE/libraries-musl/lib" \
		"${with_musl[@]}" "${@:2}"
	;;
*) die "usage: musl.sh host|guest CHOICE..." ;;
esac
