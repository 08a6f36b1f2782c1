# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# A service to roll policies out to: a cgroup, in a network namespace whose
# default is reno. It follows lib.sh, and $NAME, which is the policy's. $OBJECTS
# is a folder with five.o and seven.o, whose windows are that many packets.

TOOLS=$(dirname "$WHET")/tests/tools
DEFAULT=/proc/sys/net/ipv4/tcp_congestion_control
CHANGE=/run/whet/$NAME.change

# emit_objects FOLDER [options]
emit_objects() {
	policy "$1/five.c" 'return 5 * c->mss;'
	policy "$1/seven.c" 'return 7 * c->mss;'
	"$WHET" emit "$1/five.c" --format bpf-object --name "$NAME" -o "$1/five.o" "${@:2}"
	"$WHET" emit "$1/seven.c" --format bpf-object -o "$1/seven.o" "${@:2}"
}

has_left() {
	[ "$(readlink "/proc/$1/ns/net")" != "$(readlink /proc/self/ns/net)" ]
}

# Sets "service" to the cgroup, and "inside" to a command that enters the namespace.
start_service() {
	local mount

	mount=$(awk '$3 == "cgroup2" { print $2; exit }' /proc/self/mounts)
	[ -w "$mount" ] || skip_without root
	service=$mount/$NAME
	mkdir "$service" "$service/child"
	unshare --net sleep 3600 &
	holder=$!
	eventually has_left $holder
	inside=(nsenter "--net=/proc/$holder/ns/net")
	"${inside[@]}" bash -c "ip link set lo up mtu 1500 && echo reno >$DEFAULT"
	export WHET_CLANG=absent WHET_LIBCLANG=absent
}

stop_service() {
	[ -n "${service-}" ] || return 0
	"$WHET" unload "$NAME" >/dev/null 2>&1 || true
	[ ! -e "$service" ] || eventually find "$service" -depth -type d -delete
}

# become CGROUP COMMAND...: this shell is replaced.
become() {
	echo 0 >"$1/cgroup.procs"
	exec "${inside[@]}" "${@:2}"
}

# load OBJECT [options]
load() {
	exits 0 "${inside[@]}" "$WHET" load "$OBJECTS/$1.o" --name "$NAME" "${@:2}"
}

# sample CGROUP COUNT: the ends of that many new connections; "" is outside.
sample() {
	if [ -n "$1" ]; then
		(become "$1" "$TOOLS/tcp_crowd" sample "$2")
	else
		"${inside[@]}" "$TOOLS/tcp_crowd" sample "$2"
	fi
}

# runs CGROUP ALGORITHM [WINDOW]: at both ends, over IPv4 and IPv6.
runs() {
	sample "$1" 2 >ends
	[ "$(grep -c " $2 ${3:-[0-9]*}\$" ends)" = 4 ]
}

# about PERCENT COUNT: within five sigma for each kind of end, of the service's.
about() {
	sample "$service" "$2" | awk -v name="$NAME" -v p="$1" -v n=$(($2 / 2)) '
		{ chosen[$1 " IPv" $2] += $3 == name }
		END {
			p /= 100
			for (kind in chosen) {
				printf "%s: %d of %d\n", kind, chosen[kind], n
				good += (chosen[kind] - n * p) ^ 2 <= 25 * n * p * (1 - p)
			}
			exit good != 4
		}'
}

# status_holds FILTER: of this name's entry.
status_holds() {
	exits 0 "$WHET" status -j
	holds "[.policies[] | select(.name == \"$NAME\")] | length == 1 and (.[0] | $1)"
}

is_registered() {
	grep -qw "$NAME" /proc/sys/net/ipv4/tcp_available_congestion_control
}

# The processes that whet has left in the namespace.
stragglers() {
	pgrep --ns "$holder" --nslist net '^whet' || true
}

is_settled() {
	[ ! -e "$CHANGE" ] && [ -z "$(stragglers)" ]
}

bpf_ids() {
	local kind

	for kind in prog map link; do
		# bpftool makes some of its own.
		bpftool -j $kind show | jq -r ".[] | select(.name // \"\" |
			test(\"^(pid_iter|libbpf_|iter)\") | not) | \"$kind \\(.id)\""
	done
}

# is_all_gone FILE: and the kernel has no BPF but what bpf_ids wrote there. What
# remains is listed in "left".
is_all_gone() {
	{
		! is_registered || echo "$NAME"
		stragglers
		compgen -G "/run/whet/$NAME.*" || true
		compgen -G "/sys/fs/bpf/whet/$NAME*" || true
		bpf_ids | grep -vxFf "$1" || true
	} >left
	[ ! -s left ]
}
