// SPDX-License-Identifier: MIT
#include "common.h"

struct array {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, __u32);
} inner SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY_OF_MAPS);
	__uint(max_entries, 1);
	__type(key, __u32);
	__uint(pinning, LIBBPF_PIN_BY_NAME);
	__array(values, struct array);
} whet_test_pin SEC(".maps") = { .values = { &inner } };

SEC("xdp")
int called(struct xdp_md *ctx)
{
#ifdef BROKEN
	return *(char *)(long)ctx->data;
#else
	return XDP_PASS;
#endif
}

struct {
	__uint(type, BPF_MAP_TYPE_PROG_ARRAY);
	__uint(max_entries, 1);
	__type(key, __u32);
	__array(values, int(struct xdp_md *));
} jumps SEC(".maps") = { .values = { called } };

SEC("xdp")
int caller(struct xdp_md *ctx)
{
	__u32 key = 0;

	if (bpf_map_lookup_elem(&whet_test_pin, &key))
		bpf_tail_call(ctx, &jumps, 0);
	return XDP_DROP;
}
