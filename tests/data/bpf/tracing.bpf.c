// SPDX-License-Identifier: MIT
#include "vmlinux.h"

#include <bpf/bpf_core_read.h>
#include <bpf/bpf_helpers.h>
#include <bpf/bpf_tracing.h>

SEC("kprobe/wake_up_new_task")
int BPF_KPROBE(on_fork, struct task_struct *task)
{
	return BPF_CORE_READ(task, real_parent, pid) == 1;
}

SEC("tp_btf/sched_wakeup")
int BPF_PROG(on_wakeup, struct task_struct *task)
{
	bpf_printk("%d", task->pid);
	return 0;
}

char licence[] SEC("license") = "Dual MIT/GPL";
