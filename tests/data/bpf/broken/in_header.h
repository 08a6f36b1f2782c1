/* SPDX-License-Identifier: MIT */
static __noinline __u64 count_of(__u32 key)
{
	__u64 *count = bpf_map_lookup_elem(&counts, &key);

	return *count; /* FAULT */
}
