#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Put a test kernel in the cache, once, and print its folder. Nothing is
# installed on the host.
#
#   6.1, 6.12, 7.3  Debian's stock kernels; 7.3 comes with the newest iproute2
#   arm64           Debian's 6.12 for arm64, with programs to run on it
#   armhf           the same for 32-bit ARM; on Debian 12, its 6.1
#   local           $KIMAGE, $KDIR and $KMODULES, or else the host's own kernel
#   source          Debian's 6.12 source tree
#   debug           built from it, with the kernel's checkers on
#   uml             built from it, to run as a native process
#   i386            enough of a 32-bit build to compile modules against
#
# A kernel's folder holds build/ (for KDIR) and, if it boots, vmlinuz and
# modules/. It may hold compiler/, whose /usr its modules must be built with,
# and layer/, which a guest lays over the host's files.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/../../scripts/lib.sh"
# shellcheck source=selftests/vm/archive.sh
. "$TOP/selftests/vm/archive.sh"

# Usage: stock SERIES DEBIAN-RELEASE ARCH
# Leaves in $tools what the headers need in order to build a module.
stock() {
	local image release headers parts

	use_archive "$2" "$3"
	image=$(archive cache pkgnames linux- | newest_image "$1" "${3/armhf/armmp}") ||
		die "Debian's $2 has no image and headers of Linux $1 for $3; see $CACHE/setup.log"
	release=${image#linux-image-}
	release=${release%-unsigned}
	headers=linux-headers-$release
	mapfile -t parts < <(dependencies "$image" "$headers" |
		grep -E '^linux-(base|binary|modules|headers)-[0-9]')
	kbuild=$(dependencies "$headers" | grep '^linux-kbuild-') ||
		die "Debian's $2 lacks the linux-kbuild of $headers"
	mapfile -t tools < <(dependencies "$headers" "$kbuild" | grep -E '^(gcc-|lib)')
	unpack "$dir/root" "$image" "$headers" "${parts[@]}"
	# Kbuild's own programs run on the host.
	[ "$3" = amd64 ] || use_archive "$2" amd64
	unpack "$dir/root" "$kbuild"

	# The headers name their other half by its installed path.
	sed -i "s|/usr/src/|$dir/root/usr/src/|" "$dir/root/usr/src/$headers/Makefile"
	depmod -b "$dir/root" "$release"
	ln -s "root/usr/src/$headers" "$dir/build"
	ln -sr "$(find "$dir/root" -type f -name 'vmlinuz*' -print -quit)" "$dir/vmlinuz"
	ln -s root/lib/modules "$dir/modules"
}

# Headers of another release than the host's need its compiler and C library.
compiler() {
	[ "$1" != "$host" ] || return 0
	use_archive "$1" amd64
	unpack_system "$dir/compiler" gcc "${tools[@]}" make pahole sparse bash dash \
		coreutils diffutils findutils grep mawk sed
}

# Usage: foreign SERIES ARCH
foreign() {
	stock "$1" "$host" "$2"
	use_archive "$host" "$2"
	unpack_system "$dir/layer" python3 busybox-static iproute2 iperf3 ethtool \
		iputils-ping kmod util-linux mount bash dash coreutils findutils grep \
		mawk sed libpcap0.8 libmnl0 nftables
}

local_kernel() {
	local kdir=${KDIR:-/lib/modules/$(uname -r)/build} modules=${KMODULES:-/lib/modules}
	local release image headers

	headers="linux-headers-$(uname -r)"
	command -v dpkg >/dev/null || headers="kernel-devel-$(uname -r)"
	release=$(kernel_release "$kdir" 2>/dev/null) ||
		die "no kernel headers in $kdir. Install $headers, or set KDIR"
	image=${KIMAGE:-/boot/vmlinuz-$release}
	[ -e "$image" ] || image=${KIMAGE:-$modules/$release/vmlinuz}
	[ -e "$image" ] || die "no image of Linux $release at $image. Set KIMAGE"
	[ -r "$image" ] || die "only root may read $image. Copy it, and set KIMAGE to the copy"
	[ -e "$modules/$release/modules.dep" ] ||
		die "no modules in $modules/$release. Set KMODULES to the folder that has $release"
	mkdir -p "$dir/root/lib"
	ln -sfn "$(realpath "$kdir")" "$dir/build"
	ln -sfn "$(realpath "$image")" "$dir/vmlinuz"
	ln -sfn "$(realpath "$modules")" "$dir/root/lib/modules"
	ln -sfn root/lib/modules "$dir/modules"
}

source_tree() {
	use_archive "$host" amd64
	unpack "$dir/root" linux-source-6.12
	quietly "extracting the source" \
		tar -xf "$dir"/root/usr/src/linux-source-6.12.tar.xz -C "$dir" --strip-components=1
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

name=${1:?usage: kernel.sh NAME}
dir=$CACHE/$name
config=$TOP/selftests/vm/config
case $name in
6.1 | 6.12 | 7.3 | arm64 | armhf | local | source) fragments=(/dev/null) ;;
debug | uml | i386) fragments=("$config/base" "$config/$name") ;;
*) die "unknown kernel '$name'" ;;
esac
stamp=$({ echo "$dir" && sed '/^#/d' "${fragments[@]}"; } | cksum)

mkdir -p "$CACHE"
exec 9>"$dir.lock"
flock 9
if [ "$name" = local ]; then
	local_kernel
elif [ "$(cat "$dir/ready" 2>/dev/null)" != "$stamp" ]; then
	host=$(debian_release) ||
		die "only Debian 12 and 13 can fetch the $name kernel; KERNEL=local uses this system's"
	unset MAKEFLAGS MAKELEVEL
	rm -rf "$dir"
	mkdir "$dir"
	case $name in
	6.1)
		stock 6.1 bookworm amd64
		compiler bookworm
		;;
	6.12) stock 6.12 "$host" amd64 ;;
	7.3)
		stock 7.3 trixie-backports amd64
		compiler trixie
		use_archive sid amd64
		unpack_system "$dir/layer" iproute2
		;;
	arm64) foreign 6.12 arm64 ;;
	armhf) foreign "$([ "$host" = bookworm ] && echo 6.1 || echo 6.12)" armhf ;;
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
