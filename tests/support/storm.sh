# SPDX-License-Identifier: MIT
# shellcheck shell=bash disable=SC2153,SC2154 # rollout.sh, which this follows, sets them
# Loads, replacements and unloads under live flows, with the loader killed.

# The window of a socket that asks for the name, and the namespace's default.
observe() {
	local window=none

	! is_registered ||
		window=$("${inside[@]}" "$TOOLS/tcp_crowd" sample 1 "$NAME" | awk 'NR == 1 { print $4 }')
	echo "$window $("${inside[@]}" cat "$DEFAULT")"
}

# Those, and the service's share.
state() {
	local share

	share=$("$WHET" status -j 2>>recoveries |
		jq "[.policies[] | select(.name == \"$NAME\").cgroups[].share * 100] | add // 0")
	echo "$(observe) $share"
}

# Sets "command" to a random one, "wanted" to the state after it, and "steps".
choose_command() {
	local window default share objects=([5]=five [7]=seven) shares=(10 50 100)

	read -r window default share <<<"$1"
	if [ "$window" != none ] && ((RANDOM % 4 == 0)); then
		command=(unload "$NAME") wanted='none reno 0' steps=12
		return
	fi
	[ "$window" = 5 ] && window=7 || window=5
	steps=18
	command=(load "$OBJECTS/${objects[window]}.o" --name "$NAME")
	if ((RANDOM % 4)); then
		share=${shares[RANDOM % 3]}
		command+=(--cgroup "$service" --share "$share%")
	fi
	if ((RANDOM % 4 == 0)); then
		default=$NAME
		command+=(--default --force)
	fi
	wanted="$window $default $share"
}

# Run "command", and kill it in the way that is named. Sets "outcome".
run_and_kill() {
	local killer status=0 step=$((RANDOM % steps + 1)) delay=$((RANDOM % 99 + 1))

	case $1 in
	timed) killer=(timeout --foreground --preserve-status -s KILL "${delay}e-3") ;;
	spared) killer=() ;;
	*) killer=("$TOOLS/kill_at_step" "$step" "$CHANGE" "$1") ;;
	esac
	"${inside[@]}" "${killer[@]}" "$WHET" "${command[@]}" >out 2>err || status=$?
	case $status in
	0) outcome=spared ;;
	137) outcome=$1 ;;
	*) fail "${command[*]} exited $status: $(cat err)" ;;
	esac
}

# Every command must happen whole, or, if it is killed, not at all.
storm_round() {
	local before=$now unaided=

	choose_command "$before"
	run_and_kill "$1"
	# With its guard alive, that needs no further command.
	if [ "$outcome" != all ]; then
		eventually is_settled
		unaided=$(observe)
	fi
	now=$(state)
	"${inside[@]}" ss -Hti state established |
		awk -v name="$NAME" '$1 == name { n++ } END { print n + 0 }' >>exposed
	[ "$now" = "$wanted" ] || [[ $outcome != spared && $now = "$before" ]] ||
		fail "${command[*]} ($outcome) turned \"$before\" into \"$now\", not \"$wanted\""
	[[ $now == "$unaided"* ]] || fail "the guard left \"$unaided\", not \"$now\""
	[ "$now" = "$wanted" ] && echo "$outcome ${command[0]} finished" >>rounds ||
		echo "$outcome ${command[0]} undone" >>rounds
}

# storm ROUNDS FLOWS SEED: writes a line for each round to "rounds", and one to
# "exposed", with the sockets that have the policy; and the connections and bytes
# to "crowd".
storm() {
	local crowd round ways=(all alone timed all alone spared) now='none reno 0'

	bpf_ids >before
	(become "$service/child" "$TOOLS/tcp_crowd" hold "$2") >crowd &
	crowd=$!
	eventually grep -q ready crowd
	RANDOM=$3
	for ((round = 0; round < $1; round++)); do
		storm_round "${ways[(round + 5) % 6]}"
	done
	! is_registered || exits 0 "$WHET" unload "$NAME"
	kill $crowd
	wait $crowd
	[ "$(observe)" = 'none reno' ]
	eventually is_all_gone before || fail "left: $(cat left)"
}
