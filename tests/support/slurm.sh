# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# A Slurm cluster of one node, for a script to share among its tests:
#
#	with_cluster "$@"	# first; runs the script again, in namespaces
#	test_x() { need_slurm; ...; }
#
# The script is the first process of its own PID namespace, so the daemons and
# their jobs end with it. Its network is a loopback device, and the cluster's
# configuration, key, sockets and state are in a temporary folder.

PATH=$PATH:/usr/sbin

write_slurm_conf() {
	cat >"$SLURM_CONF" <<-EOF
		ClusterName=whet
		SlurmctldHost=localhost(127.0.0.1)
		SlurmUser=root
		AuthType=auth/munge
		AuthInfo=socket=$CLUSTER/munge.socket
		StateSaveLocation=$CLUSTER/state
		SlurmdSpoolDir=$CLUSTER/spool
		SlurmctldPidFile=$CLUSTER/slurmctld.pid
		SlurmdPidFile=$CLUSTER/slurmd.pid
		MailProg=/bin/true
		MpiDefault=none
		ProctrackType=proctrack/linuxproc
		TaskPlugin=task/none
		SelectType=select/cons_tres
		SelectTypeParameters=CR_CPU
		SchedulerType=sched/builtin
		SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
		MessageTimeout=3
		ReturnToService=2
		# The node claims more processors than the machine may have.
		SlurmdParameters=config_overrides
		NodeName=localhost NodeAddr=127.0.0.1 CPUs=8
		PartitionName=main Nodes=ALL Default=YES
		PartitionName=other Nodes=ALL
		PartitionName=closed Nodes=ALL State=DOWN
	EOF
}

start_controller() {
	setsid --fork slurmctld -D >>"$CLUSTER/slurmctld.log" 2>&1 3>&-
}

controller_is_gone() {
	! pgrep -x slurmctld >/dev/null
}

stop_controller() {
	kill "$(cat "$CLUSTER/slurmctld.pid")"
	eventually controller_is_gone
}

node_is_up() {
	[[ $(sinfo --noheader --partition=main --format=%t) =~ ^(idle|mix)$ ]]
}

start_cluster() {
	unset "${!SLURM_@}" "${!SBATCH_@}" "${!SQUEUE_@}" "${!SCANCEL_@}" "${!SINFO_@}"
	export SLURM_CONF=$CLUSTER/slurm.conf
	hostname localhost
	ip link set lo up
	# With 127.0.0.1 alone, getaddrinfo() holds that there is no IPv4.
	ip address add 127.0.0.2/8 dev lo
	mkdir "$CLUSTER/state" "$CLUSTER/spool"
	write_slurm_conf
	mungekey --create --keyfile="$CLUSTER/munge.key"
	setsid --fork munged --foreground --key-file="$CLUSTER/munge.key" \
		--socket="$CLUSTER/munge.socket" --pid-file="$CLUSTER/munged.pid" \
		--seed-file="$CLUSTER/munged.seed" >"$CLUSTER/munged.log" 2>&1
	eventually test -S "$CLUSTER/munge.socket" || return
	start_controller
	setsid --fork slurmd -D >"$CLUSTER/slurmd.log" 2>&1
	eventually node_is_up
}

with_cluster() {
	local namespaces=(unshare --net --uts --pid --mount-proc --kill-child)

	if ((BASHPID == 1)) && [ -n "${CLUSTER-}" ]; then
		start_cluster && return
		tail "$CLUSTER"/*.log
		exit 1
	fi
	CLUSTER=
	if [ "$(id -u)" -ne 0 ] || ! "${namespaces[@]}" true 2>/dev/null; then
		CLUSTER_NEEDS=root
	elif ! hash munged slurmctld slurmd sbatch 2>/dev/null; then
		CLUSTER_NEEDS=slurm
	else
		CLUSTER=$(mktemp -d)
		trap 'rm -rf "$CLUSTER"' EXIT
		# munged wants its socket where all can reach it.
		chmod 755 "$CLUSTER"
		CLUSTER=$CLUSTER setpriv --pdeathsig KILL "${namespaces[@]}" "$0" "$@"
		exit
	fi
}

need_slurm() {
	[ -n "$CLUSTER" ] || skip_without "$CLUSTER_NEEDS"
}

# queue_is COUNT [squeue options]: of jobs that have not ended.
queue_is() {
	[ "$(squeue --noheader --array "${@:2}" | wc -l)" -eq "$1" ]
}

# After a test, whatever became of it.
reset_cluster() {
	if controller_is_gone; then
		start_controller
	fi
	scancel --me
}
