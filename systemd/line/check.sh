# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154  # The parts of markflush-line share variables.
# Whether the line is shaped as its file says.

# Fewer packets than this in a second tell nothing.
FEW_PACKETS=10

# Nothing queues on an ifb but what its qdisc holds back.
warn_of_no_rate() {
	local ifb

	ifb=$(name_of "$ifb_index")
	[[ ! $ifb || $(tc qdisc show dev "$ifb")$(tc class show dev "$ifb") =~ \
		\ (rate|maxrate|bandwidth|m2)\ [0-9] ]] ||
		warn "\"download\" has no rate, and so shapes nothing"
}

# What `start` and `check` both report.
warn_of_hazards() {
	local direction

	for direction in upload download; do
		[[ ! ${recorded[$direction.said]-} ]] || say "${recorded[$direction.said]% }"
	done
	warn_of_other_settings
	warn_of_flowtables
	[[ ${words[download]-} ]] || return 0
	warn_of_no_rate
	warn_of_chains
	mention_filters_ahead
}

# check_root DEVICE DIRECTION
check_root() {
	local root

	root=$(root_of "$1")
	if ! is_ours "$root"; then
		warn "${root:-another qdisc} has replaced \"$2\" on $1; reload the unit"
	elif [[ $(qdisc_shown "$1") != "${recorded[$2.qdisc]}" ]]; then
		warn "the options of $root on $1 have been changed since \"$2\" set them"
	elif [[ $(filters_shown "$1") != "${recorded[$2.filters]}" ]]; then
		warn "the filters of $root on $1 have been changed since \"$2\" set them"
	else
		echo "$2: on $1"
	fi
}

packets_redirected() {
	[[ $(our_redirect) =~ \ bytes\ ([0-9]+)\ pkt ]] && echo "${BASH_REMATCH[1]}"
}

# This finds what no list of filters shows, such as a program at XDP or tcx. The
# redirect's count spans the device's, so that it cannot fall short by timing.
check_packets_pass() {
	local redirected received

	redirected=$(packets_redirected)
	received=$(packets_received "$device")
	sleep 1
	received=$(($(packets_received "$device") - received))
	redirected=$(($(packets_redirected) - redirected))
	((received < FEW_PACKETS || 2 * redirected >= received)) ||
		warn "of $received packets that $device has just received, $redirected reached $1"
}

check_upload() {
	check_root "$device" upload
}

check_download() {
	local ifb

	ifb=$(ifb_in_use)
	if [[ ! $ifb ]]; then
		warn "the ifb for \"download\" or the redirect to it is gone; reload the unit"
	elif ! has_flag "$ifb" UP; then
		warn "$ifb is down, so $device receives nothing; reload the unit"
	else
		check_root "$ifb" download
		check_packets_pass "$ifb"
	fi
}

do_check() {
	local now direction rival said

	((EUID == 0)) || die "only root can check a line"
	now=$(index_of "$name")
	find_device "$now"
	read_file
	((now == index)) || recorded=() ifb_index=0

	for direction in upload download; do
		if [[ $(words_of "$direction") != "${recorded[$direction.words]-}" ]]; then
			said=''
			[[ ! ${words[$direction]-} ]] || said=$(try "$direction")
			recorded[$direction.said]=$said
			warn "\"$direction\" is not running as written; start or reload the unit"
		fi
		[[ ! ${recorded[$direction.words]-} ]] || "check_$direction"
	done
	if [[ ${words[download]-} ]]; then
		rival=$(ingress_rival)
		[[ ! $rival ]] || warn "$rival"
	fi
	warn_of_hazards
	((warned == 0)) || exit 1
	echo "$name is set up as $file says"
}
