#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# In a guest: run tdc.json under the kernel's own tdc.py, and print its TAP.
set -euo pipefail

: "${MF_GUEST:?this changes the network, so run it through selftests/vm/run.sh}"
cases=$MF_TOP/selftests/safety/tdc.json
work=$(mktemp -d)

# tdc.py names a device after each case. Its nsPlugin would make them, but with
# a namespace each and another process for every command, which is slow here.
echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6
sed -n 's/.*"id": "\(.*\)",/link add dummy1id\1 up type dummy/p' "$cases" | ip -batch -

cd "$MF_CACHE/source/tools/testing/selftests/tc-testing"
# tdc.py gives its commands no environment but this.
cat >tdc_config_local.py <<EOF
ENVIR = {"PATH": "$PATH", "TC_LIB_DIR": "$TC_LIB_DIR"}
EXTRA_NAMES = {"TIMEOUT": 300}
EOF

status=0
python3 tdc.py -f "$cases" --outfile "$work/tap" >"$work/log" 2>&1 || status=$?
[ $status = 0 ] || sed 's/^/# /' "$work/log"
cat "$work/tap"
exit $status
