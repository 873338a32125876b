# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the project's scripts share. Source it.

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# Kernels take minutes to fetch or build, so they outlive a checkout.
CACHE=${MF_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/markflush}
PATH=$PATH:/usr/sbin:/sbin
TRY_AGAIN=75
export TOP CACHE PATH TRY_AGAIN

say() {
	echo "== $*" >&2
}

die() {
	echo "${0##*/}: $*" >&2
	exit 1
}

is_debian_12() {
	grep -qsx 'VERSION_CODENAME=bookworm' /etc/os-release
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

apt_update() {
	say "refreshing the package lists"
	as_root apt-get -qq update >&2
}
