// SPDX-License-Identifier: MIT
#include "../common.h"

SEC("socket")
int broken(struct __sk_buff *skb)
{
	if (skb->len > 100)
		bpf_xdp_adjust_head((void *)skb, 4); /* FAULT */
	return 0;
}
