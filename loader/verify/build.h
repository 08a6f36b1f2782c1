/* SPDX-License-Identifier: MIT */
/* From an input of any kind to a BPF object. This needs no privilege. */
#ifndef WHET_LOADER_VERIFY_BUILD_H
#define WHET_LOADER_VERIFY_BUILD_H

#include "loader/cc_object.h"
#include "loader/verify/inputs.h"
#include "loader/verify/result.h"

#define KERNEL_BTF "/sys/kernel/btf/vmlinux"

struct verify_build {
	const char *via; /* as it was given, or NULL */
	enum cc_route route;
	/* Sees each policy that passes the checker; may be NULL. */
	void (*advise)(const struct policy *policy, const char *path);
	struct words flags; /* -I and -D, for BPF C */
	const char *btf;    /* what vmlinux.h is made from; NULL: KERNEL_BTF */
	char *headers;	    /* the folder that holds it, between the next two */
};

/* Call it before any worker starts: vmlinux.h is made once, for them all. */
int verify_build_begin(struct verify_build *build,
		       const struct verify_inputs *inputs);
void verify_build_end(struct verify_build *build);

/*
 * Whether there is an @object to verify. If not, @result has the faults, or
 * none for a sound policy of a task that never enters the kernel.
 */
bool verify_build_object(const struct verify_build *build,
			 const struct verify_input *input,
			 struct buffer *object, struct verify_result *result);

#endif
