// SPDX-License-Identifier: MIT
#include "../common.h"

SEC("cgroup_skb/ingress")
int broken(struct __sk_buff *skb)
{
	return 7; /* FAULT */
}
