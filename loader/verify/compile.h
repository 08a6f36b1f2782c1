/* SPDX-License-Identifier: MIT */
/* BPF C, compiled as libbpf's users compile it. */
#ifndef WHET_LOADER_VERIFY_COMPILE_H
#define WHET_LOADER_VERIFY_COMPILE_H

#include "loader/verify/build.h"

/* As verify_build_object(). */
bool compile_bpf_c(const struct verify_build *build,
		   const struct verify_input *input, struct buffer *object,
		   struct verify_result *result);
/* Add the faults that clang found in @source: one at least. */
void compile_read_messages(const char *messages, const char *source,
			   struct verify_result *result);

#endif
