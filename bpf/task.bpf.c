// SPDX-License-Identifier: MIT
/*
 * A policy of a user's task, for which whet knows no hook. Each entry point is
 * a global function, so the verifier accepts it only if it is safe for any
 * features; a program that has a hook can call it as whet_decide() does. This
 * follows the lowered policy and its WHET_ macros: see policy/standalone.h.
 */
#include "bpf/kernel.h"

char whet_license[] SEC("license") = "Dual MIT/GPL";

#define DEFINE_ENTRY(entry)                                                \
	WHET_SEPARATE s64 whet_entry_##entry(const struct WHET_CONTEXT *c) \
	{                                                                  \
		__asm__ volatile("" : "+r"(c));                            \
		return c ? policy_##entry(c) : 0;                          \
	}
#define DECLARE_ANSWER(entry) s64 entry;
#define CALL_ENTRY(entry) \
	whet_answers.entry = whet_entry_##entry(&whet_features);

WHET_ENTRIES(DEFINE_ENTRY)

struct WHET_CONTEXT whet_features;
struct {
	WHET_ENTRIES(DECLARE_ANSWER)
} whet_answers;

SEC("raw_tp")
int whet_decide(const void *unused)
{
	WHET_ENTRIES(CALL_ENTRY)
	return 0;
}
