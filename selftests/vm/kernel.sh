#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Put a test kernel in the cache, once, and print its folder. Nothing is
# installed on the host.
#
#   6.1, 6.12   Debian's stock kernels
#   source      Debian's 6.12 source tree
#   debug       built from it, with the kernel's checkers on
#   uml         built from it, to run as a native process
#   i386        enough of a 32-bit build to compile modules against
#
# A kernel's folder holds build/ (for KDIR) and, if it boots, vmlinuz and
# modules/.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/../../scripts/lib.sh"

# The first dependency of package $1 that matches $2.
dependency() {
	apt-cache depends "$1" 2>/dev/null |
		awk -v want="$2" '/Depends:/ && $2 ~ want && !n++ { print $2 }'
}

# Unpack the packages named into $dir/root.
unpack() {
	local deb

	say "downloading $*"
	(cd "$dir" && apt-get -o APT::Sandbox::User="$(id -un)" download "$@") ||
		die "cannot download $*; try 'apt-get update'"
	for deb in "$dir"/*.deb; do
		say "unpacking ${deb##*/}"
		dpkg-deb -x "$deb" "$dir/root"
		rm "$deb"
	done
}

stock() {
	local image release headers kbuild

	image=$(dependency "$1" '^linux-image-') || true
	if [ -z "$image" ]; then
		apt_update
		image=$(dependency "$1" '^linux-image-')
	fi
	[ -n "$image" ] || die "apt has no $1: is bookworm-security a source?"
	release=${image#linux-image-}
	headers=linux-headers-$release
	kbuild=$(dependency "$headers" '^linux-kbuild-')
	unpack "$image" "$headers" "$(dependency "$headers" '-common$')" "$kbuild"

	# The headers name their other half by its installed path.
	sed -i "s|/usr/src/|$dir/root/usr/src/|" "$dir/root/usr/src/$headers/Makefile"
	[ -d "$dir/root/lib/modules" ] || ln -s usr/lib "$dir/root/lib"
	depmod -b "$dir/root" "$release"
	ln -s "root/usr/src/$headers" "$dir/build"
	ln -s "root/boot/vmlinuz-$release" "$dir/vmlinuz"
	ln -s root/lib/modules "$dir/modules"
}

source_tree() {
	apt-cache show linux-source-6.12 >/dev/null 2>&1 || apt_update
	unpack linux-source-6.12
	say "extracting the source"
	tar -xf "$dir"/root/usr/src/linux-source-6.12.tar.xz -C "$dir" \
		--strip-components=1
	rm -r "$dir/root"
}

# Build target $2 for architecture $1 from the configuration fragments.
from_source() {
	local src make

	"$TOP/scripts/setup.sh" build kernel
	src=$("$0" source)
	make=(make -s -C "$src" O="$dir/build" ARCH="$1" -j"$(nproc)")
	say "building the $name kernel, once; this takes up to 20 minutes"
	"${make[@]}" tinyconfig >/dev/null
	cat "${fragments[@]}" >>"$dir/build/.config"
	"${make[@]}" olddefconfig 2>/dev/null
	if grep -h '=y$' "${fragments[@]}" | grep -vxFf "$dir/build/.config"; then
		die "the kernel did not take the options above"
	fi
	"${make[@]}" "${@:2}"
	mkdir -p "$dir/modules"
}

name=${1:?usage: kernel.sh 6.1|6.12|source|debug|uml|i386}
dir=$CACHE/$name
config=$TOP/selftests/vm/config
case $name in
6.1 | 6.12 | source) fragments=(/dev/null) ;;
debug | uml | i386) fragments=("$config/base" "$config/$name") ;;
*) die "unknown kernel '$name'" ;;
esac
stamp=$({ echo "$dir" && sed '/^#/d' "${fragments[@]}"; } | cksum)

mkdir -p "$CACHE"
exec 9>"$dir.lock"
flock 9
if [ "$(cat "$dir/ready" 2>/dev/null)" != "$stamp" ]; then
	is_debian_12 ||
		die "the $name kernel is missing from $CACHE, and only Debian 12's apt can fetch it"
	unset MAKEFLAGS MAKELEVEL
	rm -rf "$dir"
	mkdir "$dir"
	case $name in
	6.1) stock linux-image-amd64 ;;
	6.12) stock linux-image-6.12-amd64 ;;
	source) source_tree ;;
	debug)
		from_source x86_64 bzImage modules
		ln -s build/arch/x86/boot/bzImage "$dir/vmlinuz"
		;;
	uml)
		from_source um linux modules
		ln -s build/linux "$dir/vmlinuz"
		;;
	i386) from_source i386 modules_prepare ;;
	esac >&2
	echo "$stamp" >"$dir/ready"
fi
echo "$dir"
