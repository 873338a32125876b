#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Install what the jobs named need; scripts/packages has the lists. Anywhere but
# on Debian 12, only say what is missing.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

mapfile -t wanted < <(awk -v jobs=" $* " \
	'index(jobs, " " $1 " ") { for (i = 2; i <= NF; i++) print $i }' \
	"$TOP/scripts/packages" | sort -u)

if ! command -v dpkg-query >/dev/null; then
	die "this needs Debian 12, from which it takes its kernels and these packages: ${wanted[*]}"
fi

mapfile -t missing < <(printf '%s\n' "${wanted[@]}" | grep -vxFf <(
	dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p'))
[ ${#missing[@]} -gt 0 ] || exit 0

is_debian_12 || die "please install these packages, or their equivalents: ${missing[*]}"
apt_update
say "installing ${missing[*]}"
as_root env DEBIAN_FRONTEND=noninteractive \
	apt-get -o DPkg::Lock::Timeout=600 -y -q --no-install-recommends \
	install "${missing[@]}" >&2
