// SPDX-License-Identifier: MIT
/* Linux has had these two kfuncs since 6.2. */
#include "vmlinux.h"
#include <bpf/bpf_helpers.h>

extern struct task_struct *bpf_task_from_pid(s32 pid) __ksym;
extern void bpf_task_release(struct task_struct *task) __ksym;

SEC("tp_btf/task_newtask")
int find_init(void *ctx)
{
	struct task_struct *task = bpf_task_from_pid(1);

	if (task)
		bpf_task_release(task);
	return 0;
}

SEC("tp_btf/task_newtask")
int do_nothing(void *ctx)
{
	return 0;
}

char program_license[] SEC("license") = "Dual MIT/GPL";
