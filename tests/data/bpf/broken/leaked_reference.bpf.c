// SPDX-License-Identifier: MIT
#include "../common.h"

SEC("tc")
int broken(struct __sk_buff *skb)
{
	struct bpf_sock_tuple to = {};
	struct bpf_sock *socket;

	socket = bpf_sk_lookup_tcp(skb, &to, 12, -1, 0); /* FAULT */
	if (socket && skb->len > 100)
		bpf_sk_release(socket);
	return 0;
}
