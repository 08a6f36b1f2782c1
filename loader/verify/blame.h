/* SPDX-License-Identifier: MIT */
/* A refused program's fault: its cause, and the source line that has it. */
#ifndef WHET_LOADER_VERIFY_BLAME_H
#define WHET_LOADER_VERIFY_BLAME_H

#include "base/buffer.h"
#include "loader/verify/result.h"

struct bpf_object;
struct bpf_program;

/* A load of one program alone, which failed. It was libbpf's latest. */
struct evidence {
	const struct buffer *image;
	const struct bpf_object *object;
	const struct bpf_program *program;
	const char *log;
	int err;
	bool lacks_kfunc; /* the kernel lacks one that the object needs */
};

void verify_blame(const struct evidence *evidence,
		  struct verify_program *program, struct verify_result *result);

#endif
