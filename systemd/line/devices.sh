# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154  # The parts of markflush-line share variables.
# Questions about devices. They go to ip, as /sys may show another network namespace.

# Prints 0 if there is no such device.
index_of() {
	local link

	link=$(ip -o link show dev "$1" 2>/dev/null) || link=0
	echo "${link%%:*}"
}

# names_in KEY INDEX [WORDS]. Prints the names under a key of `ip -j link show WORDS`, for
# the devices whose index matches. ip's plain text does not tell an @ in a name from its own.
names_in() {
	local pattern='"ifindex":'$2',("link[^:]*:[^:]*,)?"'$1'":"(([^"\]|\\.)*)"(.*)' rest found

	rest=$(ip -j link show "${@:3}")
	while [[ $rest =~ $pattern ]]; do
		rest=${BASH_REMATCH[4]}
		# shellcheck disable=SC2162  # This undoes JSON's backslashes.
		read found <<<"${BASH_REMATCH[2]}"
		printf '%s\n' "$found"
	done
}

# Prints nothing if no device has this index.
name_of() {
	(($1 == 0)) || names_in ifname "$1"
}

# number_of DEVICE WORD. Prints the number that follows the word in the device's details.
number_of() {
	[[ $(ip -o -d link show dev "$1") =~ \ $2\ ([0-9]+) ]] && echo "${BASH_REMATCH[1]}"
}

has_flag() {
	[[ $(ip -o link show dev "$1") =~ :\ \<([^\>]*,)?$2[,\>] ]]
}

packets_received() {
	[[ $(ip -j -s link show dev "$1") =~ \"rx\":\{\"bytes\":[0-9]+,\"packets\":([0-9]+) ]] &&
		echo "${BASH_REMATCH[1]}"
}

# Prints the devices through which a PPP, VLAN or bridge device receives, at any depth.
devices_below() {
	local lower

	case $(ip -o -d link show dev "$1") in
	# The kernel does not say which session is which PPP device's.
	*" link/ppp "*) sed -n '2,$s/.* //p' /proc/net/pppoe 2>/dev/null ;;
	*"\\    vlan "*) names_in link '[0-9]+' dev "$1" ;;
	*"\\    bridge "*) names_in ifname '[0-9]+' master "$1" ;;
	esac | while read -r lower; do
		printf '%s\n' "$lower"
		devices_below "$lower"
	done
}

# A step may fail because the device went meanwhile, and took our part with it.
is_gone() {
	[[ ! $(name_of "$index") ]]
}
