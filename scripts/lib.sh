# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the project's scripts share. Source it.

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# Kernels take minutes to fetch or build, so they outlive a checkout.
CACHE=${MF_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/markflush}
PATH=$PATH:/usr/sbin:/sbin
OS_RELEASE=${MF_OS_RELEASE:-/etc/os-release}
TRY_AGAIN=75
export TOP CACHE PATH TRY_AGAIN

say() {
	echo "== $*" >&2
}

die() {
	echo "${0##*/}: $*" >&2
	exit 1
}

# Print the host's release if it is one on which the scripts set themselves up.
debian_release() {
	grep -qsx ID=debian "$OS_RELEASE" &&
		grep -oP '^VERSION_CODENAME=\K(bookworm|trixie)$' "$OS_RELEASE"
}

default_kernel() {
	if [ -z "${KIMAGE-}" ] && debian_release >/dev/null; then echo 6.12; else echo local; fi
}

# Of the headers in folder $1.
kernel_release() {
	grep -oP 'UTS_RELEASE "\K[^"]+' "$1/include/generated/utsrelease.h"
}

# Usage: quietly WHAT COMMAND...
# One line of progress stands for the command's output, which goes to a log.
quietly() {
	local log=$CACHE/setup.log status=0

	mkdir -p "$CACHE"
	printf '== %s (log: %s) ' "$1" "$log" >&2
	"${@:2}" 2>&1 </dev/null | tee -a "$log" | {
		local last=$SECONDS

		while read -r _; do
			[ $((SECONDS - last)) -lt 3 ] || { printf . && last=$SECONDS; }
		done
	} >&2 || status=$?
	if [ $status = 0 ]; then
		echo ' done' >&2
	else
		echo ' failed' >&2
		tail -n 15 "$log" >&2
	fi
	return $status
}

as_root() {
	if [ "$(id -u)" = 0 ]; then
		"$@"
	elif command -v sudo >/dev/null; then
		sudo "$@"
	else
		die "this needs root, and there is no sudo: $*"
	fi
}

# Another source that is broken need not stop us: a missing package will.
apt_update() {
	as_root true
	quietly "refreshing the package lists" as_root apt-get -q update || true
}
