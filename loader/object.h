/* SPDX-License-Identifier: MIT */
/* BPF objects: built from policies, and put before the kernel's verifier. */
#ifndef WHET_LOADER_OBJECT_H
#define WHET_LOADER_OBJECT_H

#include "policy/diagnostic.h"
#include "policy/ir.h"

struct bpf_object;

struct verification {
	struct {
		char name[64];
		u32 insns; /* that the verifier processed */
	} programs[16];
	size_t nr_programs;
	struct diagnostics diagnostics;
};

/* Why this process cannot load BPF, with the remedy; NULL if it can. */
const char *bpf_obstacle(void);
/* The same as an error. */
int bpf_require(void);

/* Here and below, ERR_REJECTED is silent, and explained in the diagnostics. */
int object_compile(const char *source, struct buffer *object,
		   struct diagnostics *diagnostics);
/* The policy inside its task's scaffold, called @name in the kernel. */
int object_from_policy(const struct policy *policy, const char *name,
		       struct buffer *object, struct diagnostics *diagnostics);

/* Silent: whether libbpf can make sense of it. */
bool object_is_readable(const struct buffer *object);
/* Nothing is attached. @loaded is for bpf_object__close(), and may be NULL. */
int object_load(const struct buffer *object, struct bpf_object **loaded,
		struct verification *verification);
int policy_verify(const struct policy *policy,
		  struct verification *verification);

#endif
