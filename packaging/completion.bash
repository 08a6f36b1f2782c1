# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# Bash completion for whet. It learns verbs, options and values from --help.
#
# The helpers share _whet()'s variables: whet, cur, verb, operands and help.

_whet_offer() {
	local word

	for word; do
		[[ $word != "$cur"* ]] || COMPREPLY+=("$word")
	done
}

# _whet_paths -f|-d: files, or only folders.
_whet_paths() {
	compopt -o filenames 2>/dev/null
	mapfile -t -O ${#COMPREPLY[@]} COMPREPLY < <(compgen "$1" -- "$cur")
}

# Offer the words of the standard input.
_whet_offer_input() {
	local words

	read -rd '' -a words
	_whet_offer "${words[@]}"
}

# _whet_rows Verbs|Tasks: the names in that part of the overview.
_whet_rows() {
	"$whet" --help 2>/dev/null | sed -n "/^$1:/,/^\$/s/^  \([a-z].\{15\}\).*/\1/p"
}

_whet_tasks() {
	"$whet" task list 2>/dev/null | awk -v origin="$1" '$2 ~ origin { print $1 }'
}

# _whet_option NAME: its value's name and its help, in one line.
_whet_option() {
	awk -v name="$1" '
		found && !/^   / { exit }
		/^  -/ && ($1 == name || $1 == name "," || ($1 ~ /,$/ && $2 == name)) {
			found = sub(/^  (-., )?--[^ ]+ /, "")
		}
		found { printf "%s ", $0 }' <<<"$help"
}

# The choices in a help that has "a, b or c" at its start, or after a colon.
_whet_choices() {
	sed -E 's/\([^)]*\)//g; s/ +/ /g; s/ ,/,/g' <<<"$1" |
		grep -oE '(^ ?|: )([[:alnum:]-]+, )*[[:alnum:]-]+,? or [[:alnum:]-]+' |
		sed -E 's/ or (a|an|the)$//; s/ or |[:,]/ /g; q'
}

_whet_policies() {
	if [[ $verb == tier ]]; then
		"$whet" eval tier --help 2>/dev/null
	else
		echo "Baselines: all"$'\n'"$help"
	fi | sed -n 's/^\(Baselines\|Seeds\)://p'
}

# Unlike "whet status", this list needs no root.
# whet.NUMBER is an old version that waits for a confirmation.
_whet_loaded() {
	local name names

	read -ra names </proc/sys/net/ipv4/tcp_available_congestion_control
	for name in "${names[@]}"; do
		[[ $name =~ ^(reno|cubic|bbr|whet\..*)$ || -e /sys/module/tcp_$name ]] ||
			_whet_offer "$name"
	done
} 2>/dev/null

# By their names, which are paths from the hierarchy's root, or as folders.
_whet_cgroups() {
	local root

	root=$(awk '$3 == "cgroup2" { print $2; exit }' /proc/self/mounts)
	[ -z "$root" ] || mapfile -t COMPREPLY < <(compgen -d -- "$root/${cur#/}")
	COMPREPLY=("${COMPREPLY[@]#"$root"}")
	if ((${#COMPREPLY[@]})); then
		compopt -o nospace 2>/dev/null
	else
		_whet_paths -d
	fi
}

# _whet_value OPTION: fails if it takes none.
_whet_value() {
	local text value earlier=

	text=$(_whet_option "$1")
	value=${text%% *}
	[ -n "$value" ] || return
	if [[ $value =~ ^(LIST|KERNEL)$ && $cur == *,* ]]; then
		earlier=${cur%,*}, cur=${cur##*,}
	fi
	[[ $1 != --policy ]] || _whet_offer_input < <(_whet_policies)
	[[ $1 != --cgroup ]] || value=CGROUP
	case $value in
	*FILE* | LIST | POLICY | PATH) _whet_paths -f ;;
	DIR | RUN | LIB) _whet_paths -d ;;
	CGROUP) _whet_cgroups ;;
	TASK) _whet_offer_input < <(_whet_tasks .) && _whet_paths -d ;;
	EXAMPLE) _whet_offer_input < <(_whet_tasks example) ;;
	KERNEL) _whet_offer 6.1 6.12 && _whet_paths -f ;;
	COLUMN) ;;
	*\|*) _whet_offer_input < <(tr '|' '\n' <<<"$value" | grep -v '[A-Z]') ;;
	*) _whet_offer_input < <(_whet_choices "${text#* }") ;;
	esac
	COMPREPLY=("${COMPREPLY[@]/#/$earlier}")
}

_whet_operand() {
	local usage=${help%%$'\n'*}

	usage=${usage#"usage: whet $verb "}
	case ${#operands[@]}:${usage%% *} in
	0:TASK) _whet_offer_input < <(_whet_tasks .) && _whet_paths -d ;;
	0:NAME | 0:\[NAME\]) _whet_loaded ;;
	0:RUN* | 0:LIB | 0:DIR) _whet_paths -d ;;
	0:[a-z]*) _whet_offer "${usage%% *}" ;;
	*) [[ ! $usage =~ ^\[?(POLICY|FILE|PATH)|\.\.\. ]] || _whet_paths -f ;;
	esac
}

# _whet_verb WORD...: sets verb and operands, or completes the verb and fails.
_whet_verb() {
	local verbs seconds

	[[ ${1-} != -j && ${1-} != --json ]] || shift
	verbs=$(_whet_rows Verbs)
	seconds=$(awk -v first="${1-}" '$1 == first { print $2 }' <<<"$verbs")
	if (($# == 0)); then
		_whet_offer_input < <(awk '!seen[$1]++ { print $1 }' <<<"$verbs")
		[[ $cur != -* ]] || _whet_offer --help --json --version
		return 1
	elif [ -z "$seconds" ]; then
		verb=$1
	elif (($# == 1)); then
		_whet_offer_input <<<"$seconds"
		return 1
	else
		verb="$1 $2"
		shift
	fi
	shift
	while (($#)) && [[ $1 != -* ]]; do
		operands+=("$1")
		shift
	done
}

_whet() {
	local whet=${COMP_WORDS[0]/#\~/$HOME} cur=${COMP_WORDS[COMP_CWORD]}
	local before=("${COMP_WORDS[@]:1:COMP_CWORD-1}") operands=() verb help
	local prefix=${BASH_SOURCE[0]%/share/*}
	# After sudo, whet may be in root's path alone.
	local PATH=$PATH:$prefix/bin:$prefix/sbin

	COMPREPLY=()
	# Bash makes three words of --option=value.
	if [[ $cur == = ]]; then
		cur=
	elif ((COMP_CWORD > 1)) && [[ ${before[-1]} == = ]]; then
		unset 'before[-1]'
	fi
	if [[ " ${before[*]} " == *' -- ' ]]; then
		mapfile -t COMPREPLY < <(compgen -c -- "$cur")
	elif [[ " ${before[*]} " == *' -- '* ]]; then
		_whet_paths -f
	elif _whet_verb "${before[@]}"; then
		# shellcheck disable=SC2086 # one word or two
		help=$("$whet" $verb "${operands[@]:0:1}" --help 2>/dev/null)
		if [[ ${before[-1]} == -* ]] && _whet_value "${before[-1]}"; then
			:
		elif [[ $cur == -* ]]; then
			_whet_offer_input < <(sed -En 's/^  (-., )?(--[^ ]+).*/\2/p' <<<"$help" | sort -u)
		else
			_whet_operand
		fi
	fi
	return 0
}

complete -F _whet whet
