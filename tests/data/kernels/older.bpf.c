// SPDX-License-Identifier: MIT
/* Linux 6.1 has the member i_mtime, and 6.12 does not. */
#include "vmlinux.h"
#include <bpf/bpf_helpers.h>

SEC("tp_btf/writeback_dirty_inode")
int modified_at(u64 *ctx)
{
	struct inode *inode = (struct inode *)ctx[0];

	bpf_printk("%lld", inode->i_mtime.tv_sec);
	return 0;
}

char program_license[] SEC("license") = "Dual MIT/GPL";
