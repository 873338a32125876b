# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154  # The parts of markflush-line share variables.
# Where nftables and the redirect get in each other's way. A packet that comes back from
# an ifb skips the device's ingress hook. A flowtable on a lower device forwards packets
# before the upper one has received them.

# hooked chains|flowtables. Prints each of them that is on an ingress hook, once for each of
# its devices: the device, or a pattern; 1 if it is offloaded; and its name.
hooked() {
	local pattern='(^|hook ingress )(device ([^ ]+)|devices = \{(.*)\})'
	local word rest table object='' devices=() offloaded dev

	while read -r word rest; do
		case $word in
		table) table=${rest%% \{*} ;;
		chain | flowtable)
			object="$word ${rest%% \{*} of table $table" devices=() offloaded=0
			;;
		flags) [[ $rest != *offload* ]] || offloaded=1 ;;
		'}')
			for dev in "${devices[@]}"; do
				printf '%s\n' "$dev $offloaded $object"
			done
			devices=()
			;;
		*)
			[[ "$word $rest" =~ $pattern ]] || continue
			rest=${BASH_REMATCH[3]}${BASH_REMATCH[4]}
			read -ra devices <<<"${rest//[\",]/}"
			;;
		esac
	done < <(nft list "$1" 2>/dev/null)
}

# shellcheck disable=SC2053  # nft has patterns for devices.
warn_of_chains() {
	local dev object

	while read -r dev _ object; do
		[[ $device != $dev ]] ||
			warn "\"download\" turns off the nftables $object, as packets that" \
				"return from an ifb skip the ingress hook;" \
				"move its rules to the prerouting hook"
	done < <(hooked chains)
}

# shellcheck disable=SC2053
warn_of_flowtables() {
	local dev offloaded object lower

	while read -r dev offloaded object; do
		for lower in "$device" $(devices_below "$device"); do
			[[ $lower == $dev ]] || continue
			if ((offloaded)); then
				warn "the nftables $object lets the hardware of $lower" \
					"forward packets past every qdisc; drop \"flags offload\""
			elif [[ $lower != "$device" && ${words[download]-} ]]; then
				warn "the nftables $object forwards packets from $lower past" \
					"\"download\"; take $lower out of its devices"
			fi
		done
	done < <(hooked flowtables)
}
