/* SPDX-License-Identifier: MIT */
/*
 * An object under verification. libbpf loads what it has opened only once, and
 * stops at the first failure, so this can be opened again without what failed.
 */
#ifndef WHET_LOADER_VERIFY_SUBJECT_H
#define WHET_LOADER_VERIFY_SUBJECT_H

#include "loader/verify/verify.h"

struct bpf_object;

struct verify_subject {
	struct buffer image;
	const struct verify_opts *opts;
	struct verify_result *result; /* takes the faults */
	struct words absent_maps;
	int *templates; /* descriptors of inner maps, for the latest opening */
	size_t nr_templates;
	bool lacks_kfunc;
};

void verify_subject_init(struct verify_subject *subject,
			 const struct buffer *object,
			 const struct verify_opts *opts,
			 struct verify_result *result);
/* With its settings, types and nothing to pin. NULL after a fault. */
struct bpf_object *verify_subject_open(struct verify_subject *subject);
/*
 * If a map or a kfunc made loading @object fail with @err: tell of it, do
 * without it from now on, and return true.
 */
bool verify_subject_drop_obstacle(struct verify_subject *subject,
				  const struct bpf_object *object, int err);
void verify_subject_free(struct verify_subject *subject);

#endif
