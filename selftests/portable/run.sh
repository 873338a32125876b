#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: run.sh armhf|s390x build/PROGRAM
#        run.sh armhf|s390x CHOICE...
# Routers are often 32-bit, or big-endian. Run a test program built for such a
# machine under qemu-user, or some of the command's tests against one.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/../../scripts/lib.sh"

arch=${1:?usage: run.sh armhf|s390x PROGRAM|CHOICE...}
tree=$TOP/build/$arch/tree
root=$CACHE/libraries-$arch
# The host's ld.so.cache has its own byte order, so the loader must not need it.
libraries=$root/usr/lib/${arch/armhf/arm}-linux-gnu
[ "$arch" != armhf ] || libraries+=eabihf
emulator=("qemu-${arch/armhf/arm}" -L "$root" -E "LD_LIBRARY_PATH=$libraries")

if [[ ${2-} == build/* ]]; then
	"$TOP/selftests/vm/cross.sh" "$arch" "$2"
	exec "${emulator[@]}" "$tree/$2"
fi

"$TOP/selftests/vm/cross.sh" "$arch" tools/markflush
export MF_PROGRAM=$TOP/build/$arch/markflush
printf '#!/bin/bash\nexec %s "$@"\n' "${emulator[*]@Q} ${tree@Q}/tools/markflush" >"$MF_PROGRAM"
chmod +x "$MF_PROGRAM"
exec "$TOP/selftests/lib/tap.py" "${@:2}"
