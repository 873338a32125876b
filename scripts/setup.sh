#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Install what the jobs named need; scripts/packages has the lists. Anywhere but
# on Debian 12 and 13, only say what is missing.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

mapfile -t wanted < <(awk -v jobs=" $* " \
	'index(jobs, " " $1 " ") { for (i = 2; i <= NF; i++) print $i }' \
	"$TOP/scripts/packages" | sort -u)

missing_debs() {
	printf '%s\n' "${wanted[@]}" | grep -vxFf <(
		dpkg-query -W -f '${db:Status-Status} ${Package}, ${Provides}\n' |
			sed -n 's/^installed //p' | tr -s ', ' '\n')
}

missing_rpms() {
	local name

	printf '%s\n' "${wanted[@]}" |
		awk 'NR == FNR { if (!/^#/) { name = $1; $1 = ""; rpm[name] = $0 }; next }
			{ print $1 in rpm ? rpm[$1] : $1 }' "$TOP/scripts/packages.fedora" - |
		xargs -n 1 | sort -u | while read -r name; do
			[ -z "$name" ] || rpm -q --whatprovides "$name" >/dev/null || echo "$name"
		done
}

if grep -qsE '^ID(_LIKE)?=.*(debian|ubuntu)' "$OS_RELEASE"; then
	installer=apt
	mapfile -t missing < <(missing_debs)
elif grep -qsE '^ID(_LIKE)?=.*fedora' "$OS_RELEASE"; then
	installer=dnf
	mapfile -t missing < <(missing_rpms)
else
	say "taking it that this system has its equivalents of Debian's ${wanted[*]}"
	exit 0
fi
[ ${#missing[@]} -gt 0 ] || exit 0

debian_release >/dev/null ||
	die "some packages are missing. Run: sudo $installer install ${missing[*]}"
apt_update
quietly "installing ${#missing[@]} packages" as_root env DEBIAN_FRONTEND=noninteractive \
	apt-get -o DPkg::Lock::Timeout=600 -y -q --no-install-recommends install "${missing[@]}"
