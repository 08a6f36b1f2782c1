// SPDX-License-Identifier: MIT
/* It passes only with the value from the kernel's configuration. */
#include <linux/bpf.h>
#include <bpf/bpf_helpers.h>

extern unsigned int CONFIG_HZ __kconfig;

SEC("xdp")
int needs_ticks(struct xdp_md *ctx)
{
	return CONFIG_HZ ? XDP_PASS : *(char *)(long)ctx->data;
}
