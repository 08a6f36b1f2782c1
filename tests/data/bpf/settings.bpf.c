// SPDX-License-Identifier: MIT
/* Only with the values that its loader would set is the bad access dead code.
 */
#include <stdbool.h>

#include "common.h"

enum mode {
	MODE_OFF,
	MODE_FAST = 5
};

const volatile bool enabled;
const volatile enum mode mode;
const volatile short offset = 1;
const volatile char device[8];
const volatile struct {
	__u16 ports[3];
	unsigned int low : 3, high : 5;
} config = { .low = 2 };
__u64 packets;

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__type(key, __u32);
	__type(value, __u32);
} flows SEC(".maps");

SEC("xdp")
int configured(struct xdp_md *ctx)
{
	if (enabled && mode == MODE_FAST && offset == -7 && device[2] == 'h' &&
	    config.ports[2] == 0x1bb && config.low == 2 && config.high == 17)
		return XDP_PASS;
	return *(char *)(long)ctx->data;
}

SEC("xdp")
int with_flows(struct xdp_md *ctx)
{
	__u32 key = packets++;

	return !bpf_map_lookup_elem(&flows, &key);
}
