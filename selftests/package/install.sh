#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: install.sh KERNEL [CHOICE]
# Run test_install.py in a guest that never saw markflush. CHOICE is tap.py's.
#
# An emulated guest takes minutes to compile the module, so the host compiles
# it: once by `make` in a clone, and once by `dkms build` from the package. With
# MF_COMPILE_IN_GUEST=1 the guest uses neither, and does everything itself.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/../../scripts/lib.sh"

kernel=${1:?usage: install.sh KERNEL [CHOICE]}
[ -n "${MF_BUILT-}" ] || "$TOP/scripts/setup.sh" build guest test
dir=$("$TOP/selftests/vm/kernel.sh" "$kernel")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset MAKEFLAGS MAKELEVEL

# Of the files as they are now, committed or not.
make_clone() {
	local git=(git --git-dir "$work/origin.git" --work-tree "$TOP")

	git init -q --bare "$work/origin.git"
	"${git[@]}" add -A
	"${git[@]}" -c user.name=selftest -c user.email= -c commit.gpgsign=false commit -qm tree
	git clone -q "file://$work/origin.git" "$work/clone"
}

# In a tree of its own, and with no signing key, so the host stays as it is.
dkms_build() {
	local source

	dpkg-deb -x "$work"/clone/build/deb/markflush-dkms_*.deb "$work/unpacked"
	source=$(ls "$work/unpacked/usr/src")
	mkdir "$work/dkms"
	sign_file=none dkms build "${source/-//}" -k "$(ls "$dir/modules/")" \
		--kernelsourcedir "$dir/build" --sourcetree "$work/unpacked/usr/src" \
		--dkmstree "$work/dkms"
	xzcat -f "$work"/dkms/markflush/*/*/*/module/* >"$work/dkms.ko"
}

{
	make_clone
	# Optimising the tools would only take time.
	DEB_BUILD_OPTIONS=noopt make -s -C "$work/clone" deb
	dkms_build
	[ -n "${MF_COMPILE_IN_GUEST-}" ] ||
		CFLAGS=-O0 make -s -j"$(nproc)" -C "$work/clone" KDIR="$dir/build"
} 2>&1 | sed 's/^/# /'

MF_BUILT=1 "$TOP/selftests/vm/run.sh" --kernel "$kernel" --bare --cpus 1 --timeout 3600 \
	env MF_WORK="$work" \
	MF_COMPILE_IN_GUEST="${MF_COMPILE_IN_GUEST-}" \
	selftests/lib/tap.py "${2:-test_install}"
