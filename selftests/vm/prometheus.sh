#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: prometheus.sh COMMAND...
# Run the command in a guest that has Debian's promtool and node_exporter. They are
# only unpacked, as installing them would start servers on the host.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/../../scripts/lib.sh"
# shellcheck source=selftests/vm/archive.sh
. "$TOP/selftests/vm/archive.sh"

root=$CACHE/prometheus
mkdir -p "$root"
(
	flock 9
	if [ ! -e "$root/ready" ]; then
		use_archive bookworm amd64
		unpack "$root" prometheus prometheus-node-exporter
		touch "$root/ready"
	fi
) 9>"$root.lock"

MF_BUILT='' exec "$TOP/selftests/vm/run.sh" --cpus 1 \
	env PATH="$root/usr/bin:$TOP/tools:/usr/sbin:/usr/bin" "$@"
