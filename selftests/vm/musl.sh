#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: musl.sh FOLDER
# Fill the folder with what Debian does not ship for musl, OpenWrt's C library:
# the libraries that the command needs, and a tc to load the plugin.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/../../scripts/lib.sh"
# shellcheck source=selftests/vm/archive.sh
. "$TOP/selftests/vm/archive.sh"

root=${1:?usage: musl.sh FOLDER}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset MAKEFLAGS MAKELEVEL
export CC=musl-gcc CFLAGS="-O1 -I$root/include" LDFLAGS="-L$root/lib -Wl,-rpath,$root/lib"

# The kernel's headers suit any C library.
headers() {
	mkdir -p "$root/include" "$root/lib" "$root/bin"
	ln -sft "$root/include" /usr/include/{linux,asm-generic,libmnl} \
		"/usr/include/$(gcc -dumpmachine)/asm"
}

# Debian's build runs on musl, given the one function of glibc's that it names.
# We never reach that call.
libmnl() {
	cp -L "$(gcc -print-file-name=libmnl.so.0)" "$root/lib/"
	$CC -shared -fPIC -fno-builtin -xc -Wl,-soname,libfortify.so -o "$root/lib/libfortify.so" - \
		<<<'void __fprintf_chk(void) { __builtin_trap(); }'
	echo "INPUT($root/lib/libmnl.so.0 $root/lib/libfortify.so)" >"$root/lib/libmnl.so"
}

zlib() (
	cd "$work"/zlib* && ./configure --prefix="$root" --static && make -j"$(nproc)" install
)

libpcap() (
	cd "$work"/libpcap* &&
		./configure --prefix="$root" --with-pcap=null --disable-{shared,dbus,rdma} &&
		make -j"$(nproc)" install
)

# Hidden from pkg-config, the host's libraries stay out. tc needs libmnl in order
# to print the kernel's reasons for a refusal.
iproute2() (
	cd "$work"/iproute2* && PKG_CONFIG_LIBDIR=/nonexistent ./configure &&
		printf '%s\n' 'CFLAGS += -DHAVE_LIBMNL' 'LDLIBS += -lmnl' >>config.mk &&
		make -j"$(nproc)" SUBDIRS='lib tc' CCOPTS="$CFLAGS" && cp tc/tc "$root/bin/"
)

use_archive bookworm source
unpack_sources "$work" zlib libpcap iproute2
headers
libmnl
for package in zlib libpcap iproute2; do
	quietly "building $package for musl" "$package"
done
