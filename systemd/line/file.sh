# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154  # The parts of markflush-line share variables.
# Reading the device's file. Its words go from `read` into tc's arguments, and are
# never expanded.

# By direction: the qdisc's words, and the number of their line.
declare -A words=() line_of=()
# By the number of the line: a filter's words, and its direction.
filter_words=() filter_direction=()

# A terminal shows some of these as blanks or as nothing, so tc's own message would puzzle.
refuse_odd_characters() {
	local where=$1 text=$2 odd=$'[^\t -~]+' no_break=$'\xc2?\xa0|\xe2\x80[\x87\xaf]'

	[[ $text =~ $odd ]] || return 0
	odd=${BASH_REMATCH[0]} text=${text%%"$odd"*}
	[[ ! $odd =~ ^($no_break) ]] ||
		die "$where: a no-break space follows \"$text\"; type a plain space"
	die "$where: a character that is not plain ASCII, ${odd@Q}, follows \"$text\""
}

read_line() {
	local number=$1 text=${2%%#*} where=$file:$1 argv direction

	refuse_odd_characters "$where" "$text"
	read -ra argv <<<"$text"
	direction=${argv[0]-}
	case $direction in
	'') return ;;
	upload | download) ;;
	*) die "$where: \"$direction\" is neither \"upload\" nor \"download\"" ;;
	esac

	if [[ ${argv[1]-} == filter ]]; then
		[[ ${argv[2]-} ]] || die "$where: \"$direction filter\" needs a filter's words"
		filter_words[number]=${argv[*]:2} filter_direction[number]=$direction
		return
	fi
	[[ ${argv[1]-} ]] || die "$where: \"$direction\" needs a qdisc and its options"
	[[ ! ${words[$direction]-} ]] ||
		die "$where: \"$direction\" is already on line ${line_of[$direction]}"
	words[$direction]=${argv[*]:1} line_of[$direction]=$number
}

read_file() {
	local text line number=0 direction

	[[ -f $file && -r $file ]] || die "$file: there is no such file, or it cannot be read"
	# This succeeds only if it finds a NUL.
	! IFS= read -r -d '' text <"$file" ||
		die "$file: it has NUL bytes, as text in UTF-16 does; save it as UTF-8"
	text=${text//$'\r\n'/$'\n'}
	while IFS= read -r line; do
		number=$((number + 1))
		read_line "$number" "${line#$'\xef\xbb\xbf'}"
	done <<<"${text//$'\r'/$'\n'}"

	for number in "${!filter_direction[@]}"; do
		direction=${filter_direction[number]}
		[[ ${words[$direction]-} ]] ||
			die "$file:$number: this filter needs a qdisc for \"$direction\""
	done
	((${#words[@]})) || die "$file: it has no \"upload\" line and no \"download\" line"
}

# Prints the numbers of the lines that have a direction's filters.
filter_lines() {
	local number

	for number in "${!filter_direction[@]}"; do
		[[ ${filter_direction[number]} != "$1" ]] || echo "$number"
	done
}

# Prints all that the file says of a direction, on one line.
words_of() {
	local number

	printf %s "${words[$1]-}"
	for number in $(filter_lines "$1"); do
		printf ' # %s' "${filter_words[number]}"
	done
}
