#!/bin/bash
# SPDX-License-Identifier: MIT
# usage: guest_main.sh KERNEL-MODULES SCRIPT...
#
# What scripts/vmtest runs in a guest: set the machine up, then run each script
# between two lines that the host splits the output at.
set -eu

[ "${WHET_GUEST_STAGE-}" = test ] || exit 2

set_up() {
	ln -s /proc/self/fd /dev/fd
	ln -s fd/0 /dev/stdin
	ln -s fd/1 /dev/stdout
	ln -s fd/2 /dev/stderr
	mkdir -p /dev/pts /dev/shm /lib/modules /var
	ln -s /run /var/run
	mount -t devpts pts /dev/pts
	mount -t tmpfs shm /dev/shm
	mount -t bpf bpf /sys/fs/bpf
	mount -t cgroup2 cgroup /sys/fs/cgroup
	mount -t tracefs trace /sys/kernel/tracing
	printf '%s\n' root:x:0:0::/root:/bin/sh nobody:x:65534:65534::/:/bin/sh >/etc/passwd
	printf '%s\n' root:x:0: nogroup:x:65534: >/etc/group
	echo '127.0.0.1 localhost' >/etc/hosts
	echo 0 >/proc/sys/kernel/numa_balancing
	ip link set lo up

	ln -s "$1" "/lib/modules/$(uname -r)"
	command -v modprobe >/proc/sys/kernel/modprobe
	modprobe -a tun veth
	# From here on, the log holds only what the tests cause.
	dmesg --clear
}

set_up "$1"
shift
for script; do
	began=$SECONDS status=0
	[[ $script != */last/* ]] || unset ONLY
	echo "#begin $script"
	timeout -k 5 5m bash "$script" || status=$?
	printf '\n#end %d %d\n' "$status" $((SECONDS - began))
done
