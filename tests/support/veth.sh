# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# Network namespaces joined by veth pairs, each known by the id of a process in
# it. It follows lib.sh, in a shell that has a namespace of its own.

is_listening() {
	[ -n "$(nsenter -t "$1" -n ss -Hltn)" ] && is_elsewhere "$1"
}

is_elsewhere() {
	[ "$(readlink "/proc/$1/ns/net")" != "$(readlink /proc/self/ns/net)" ]
}

# Sets "server" to an iperf3 in a new namespace.
start_server() {
	unshare --net iperf3 --server >/dev/null 2>&1 &
	server=$!
	eventually is_listening $server
}

# plug PID DEVICE ADDRESS
plug() {
	nsenter -t "$1" -n ip address add "$3/30" dev "$2"
	nsenter -t "$1" -n ip link set "$2" up
}

# wire PID ADDRESS PID ADDRESS: the first gets the device "onward", the second "back".
wire() {
	ip link add onward netns "$1" type veth peer name back netns "$3"
	plug "$1" onward "$2"
	plug "$3" back "$4"
}
