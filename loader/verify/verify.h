/* SPDX-License-Identifier: MIT */
/* Any BPF object, before the running kernel's verifier. */
#ifndef WHET_LOADER_VERIFY_VERIFY_H
#define WHET_LOADER_VERIFY_VERIFY_H

#include "base/buffer.h"
#include "loader/verify/settings.h"

struct verify_opts {
	struct verify_settings settings;
	/* A section name, for programs whose own tells no type; may be NULL. */
	const char *type;
	int log_level;	/* 1 or 2: keep each program's log */
	bool is_policy; /* whet made the object, from one that it has checked */
};

/*
 * Give each program of @object its own verdict. Nothing is attached or pinned,
 * and nothing is printed: all that goes wrong is a fault in @result.
 */
void verify_object(const struct buffer *object, const struct verify_opts *opts,
		   struct verify_result *result);

#endif
