// SPDX-License-Identifier: MIT
/*
 * tests/fuzz/inputs/object/sample is this, compiled with --target=bpf -O2 -g
 * and rid of its DWARF by "bpftool gen object". It is read, and never loaded.
 */
#define SEC(name) __attribute__((section(name), used))

struct sock {
	int sk_err;
} __attribute__((preserve_access_index));

const volatile struct {
	unsigned short ports[2][2];
	union {
		int low : 3;
		_Bool is_on;
	};
	enum mode {
		SLOW = -1,
		FAST
	} mode;
	char name[4];
} config;

enum wide {
	WIDE = 1ULL << 40
} wide = WIDE;
long long count;
void *pointer;

extern void absent(void) __attribute__((section(".ksyms")));

static __attribute__((noinline)) int sum(int n)
{
	for (int i = 0; i < n; i++)
		count += config.low;
	return count;
}

SEC("fentry/tcp_connect")
int work(struct sock **args)
{
	while (config.is_on)
		absent();
	return sum(args[0]->sk_err);
}
