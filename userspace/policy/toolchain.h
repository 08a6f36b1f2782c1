/* SPDX-License-Identifier: MIT */
/* Runs clang and the linker, with no temporary file. */
#ifndef WHET_POLICY_TOOLCHAIN_H
#define WHET_POLICY_TOOLCHAIN_H

#include "base/buffer.h"

/* libclang names operators from version 17 on. */
#define CLANG_OLDEST 17
#define CLANG_NEWEST 30

/* The compiler's path, or NULL. */
const char *toolchain_clang(void);

/*
 * Compile the C @source with @flags, which end with NULL. Returns ERR_REJECTED,
 * in silence, where clang refuses it: the reason is in @messages.
 */
int toolchain_compile(const char *source, const char *const *flags,
		      struct buffer *object, struct buffer *messages);
/* Likewise, with a whole command line that reads stdin and writes stdout. */
int toolchain_run(const char *const *argv, const char *source,
		  struct buffer *object, struct buffer *messages);
/* A descriptor of @object as a shared library, or an error code. */
int toolchain_link(const struct buffer *object, bool needs_libm);

#endif
