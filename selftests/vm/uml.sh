#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Run a command under User-Mode Linux, where kernel code runs at native speed.
# Like run.sh's guests, it has no network card and sees the host read-only.
set -euo pipefail

if [ $$ = 1 ]; then
	export PATH=/usr/sbin:/usr/bin:/sbin:/bin PYTHONDONTWRITEBYTECODE=1 MF_GUEST=uml
	mount -t proc proc /proc
	mount -t devtmpfs dev /dev
	mount -t hostfs -o "$MF_JOB" job /mnt
	bash /mnt/script >/mnt/output 2>&1 && touch /mnt/succeeded
	umount /mnt
	echo o >/proc/sysrq-trigger
	sleep 60
fi

# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/../../scripts/lib.sh"

"$TOP/selftests/vm/modules.sh" uml
job=$(mktemp -d)
trap 'rm -rf "$job"' EXIT
cat >"$job/script" <<END
set -e
cd ${TOP@Q}
export TC_LIB_DIR=\$PWD/tc
insmod build/uml/kernel/sch_markflush.ko
insmod build/uml/driver/mf_driver.ko
${*@Q}
END

say "booting User-Mode Linux"
# It signals its whole process group when it ends.
TMPDIR=$job setsid -w timeout 1800 "$("$TOP/selftests/vm/kernel.sh" uml)/vmlinuz" mem=3G \
	uml_dir="$job" rootfstype=hostfs ro con=null stderr=1 panic=-1 panic_on_warn=1 \
	dummy.numdummies=0 MF_JOB="$job" init="$TOP/selftests/vm/uml.sh" \
	</dev/null >"$job/console" 2>&1 || true
cat "$job/output" || true
[ -e "$job/succeeded" ] || { tail -n 40 "$job/console" >&2 && die "the command failed"; }
