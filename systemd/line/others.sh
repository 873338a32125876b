# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154  # The parts of markflush-line share variables.
# Other shapers: their filters, which take packets first, and their settings, which
# replace ours later.

NETWORKD_FOLDERS=({/etc,/run,/usr/lib}/systemd/network)
NETWORKD_QDISCS='CAKE|(FairQueueing)?ControlledDelay|FairQueueing|(FlowQueue)?PIE|[BP]FIFO'
NETWORKD_QDISCS+='|PFIFO(HeadDrop|Fast)|(Hierarchy)?TokenBucket(Filter)?|NetworkEmulator'
NETWORKD_QDISCS+='|StochasticFair(Blue|nessQueueing)|DeficitRoundRobinScheduler'
NETWORKD_QDISCS+='|EnhancedTransmissionSelection|GenericRandomEarlyDetection'
NETWORKD_QDISCS+='|TrivialLinkEqualizer|HeavyHitterFilter|QuickFairQueueing'

# Prints the ingress filters that come before our redirect, as tc shows them, but each on
# one line with | for its line ends.
filters_ahead() {
	local pattern=' pref ([0-9]+) [^ ]+ chain 0 (fh|handle)' ours filter

	ours=$(our_pref "$device")
	ours=${ours:-$(free_pref)}
	tc filter show dev "$device" ingress | sed -z 's/\n/|/g; s/|filter /|\nfilter /g; s/$/\n/' |
		while IFS= read -r filter; do
			[[ $filter =~ $pattern ]] || continue
			((BASH_REMATCH[1] >= ours)) || printf '%s\n' "$filter"
		done
}

# Whether a filter matches all data of its protocol, and lets no later filter see it.
takes_all() {
	local filter=$1 conditions=${1%%$'\t'*}
	local all='\|  (eth_type|match 0{8}/0{8}|(not_)?in_hw|skip_)[^|]*'

	[[ $filter =~ \ protocol\ (all|ip|ipv6|ppp_ses)\ pref ]] || return
	# To block one protocol keeps nothing from being shaped.
	[[ ${BASH_REMATCH[1]} == all || $filter != *"gact action drop"* ]] || return
	# A u32 filter decides only with a class id, and sees all only in its first table.
	[[ $filter =~ \ (matchall|flower|basic)\ chain|\ fh\ 8..::[^|]*flowid ]] || return
	# tc shows each condition on a line of its own, before the actions.
	while [[ $conditions =~ $all ]]; do
		conditions=${conditions/"${BASH_REMATCH[0]}"/}
	done
	[[ $conditions != *"|  "* && ! $filter =~ [[:space:]/]continue[\ |] ]]
}

describe_filter() {
	[[ $1 =~ \ (pref\ [0-9]+)\ ([^ ]+) ]]
	printf %s "the ${BASH_REMATCH[2]} filter at ${BASH_REMATCH[1]} on the ingress of $device"
	[[ ! $1 =~ Redirect\ to\ device\ ([^ ]+)\) ]] ||
		printf %s ", which redirects to ${BASH_REMATCH[1]},"
}

# Prints why no packet would reach our redirect, if none would.
ingress_rival() {
	local filter

	while IFS= read -r filter; do
		takes_all "$filter" || continue
		echo "$(describe_filter "$filter") takes all packets before \"download\" can;" \
			"stop what set it, delete it, or end its actions with \"continue\""
		return
	done < <(filters_ahead)
}

# These may be meant, and only the traffic can tell how much they take.
mention_filters_ahead() {
	local filter

	while IFS= read -r filter; do
		[[ $filter =~ \ bpf\ chain|Redirect\ to\ device ]] || continue
		takes_all "$filter" ||
			say "$file: $(describe_filter "$filter") may keep packets from \"download\""
	done < <(filters_ahead)
}

# Whether networkd sets the device up by the .network file of this name. At boot it may
# not have chosen a file yet, and then one that names the device counts.
networkd_uses() {
	local chosen patterns pattern

	chosen=$(grep -s ^NETWORK_FILE= "/run/systemd/netif/links/$(index_of "$device")")
	if [[ $chosen ]]; then
		[[ $chosen == */"$1" ]]
		return
	fi
	read -rd '' -a patterns < <(grep -hsoP '^\s*Name\s*=\K.*' "${NETWORKD_FOLDERS[@]/%//$1}")
	for pattern in "${patterns[@]}"; do
		# shellcheck disable=SC2053  # It is a pattern to networkd too.
		[[ $device != $pattern && $name != $pattern ]] || return 0
	done
	return 1
}

warn_of_setting() {
	warn "$1 is told by $2 to give $device a qdisc, which will replace ours"
}

warn_of_other_settings() {
	local path network

	while IFS= read -r path; do
		network=${path%.d/*.conf}
		[[ ! ${words[upload]-} ]] || ! networkd_uses "${network##*/}" ||
			warn_of_setting systemd-networkd "$path"
	done < <(grep -RlsE --include='*.network' --include='*.conf' \
		"^\s*\[($NETWORKD_QDISCS)\]" "${NETWORKD_FOLDERS[@]}")
	while IFS= read -r path; do
		! grep -qxF "interface-name=$device" "$path" ||
			warn_of_setting NetworkManager "$path"
	done < <(grep -Rls '^qdisc\.' {/etc,/run}/NetworkManager/system-connections)
	path=/etc/sqm/$device.iface.conf
	[[ ! -e $path ]] || warn_of_setting sqm-scripts "$path"
}
