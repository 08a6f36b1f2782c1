/* SPDX-License-Identifier: MIT */
/*
 * Verifying on other kernels, without privilege. Files are compiled here, and
 * each kernel boots once, to run this very program on the objects.
 */
#ifndef WHET_LOADER_GUESTS_GUESTS_H
#define WHET_LOADER_GUESTS_GUESTS_H

#include "guest/kernel.h"
#include "loader/verify/build.h"
#include "loader/verify/verify.h"

struct guests_plan {
	const struct kernel *kernels;
	size_t nr_kernels;
	const struct verify_inputs *inputs;
	struct verify_build *build; /* not yet begun */
	/* As verify_build_object() with @build, for the input @index. */
	bool (*build_object)(const void *context, size_t index,
			     struct buffer *object,
			     struct verify_result *result);
	const void *context;
	const struct verify_opts *opts;
	unsigned int jobs;
	s64 time_limit_us; /* for each guest; 0: the default */
};

/*
 * Append a result for each input on each kernel, input by input. An input that
 * gives no object has one result, without a kernel. A guest that fails makes
 * its results unverifiable, and is no error.
 */
int verify_in_guests(const struct guests_plan *plan,
		     struct verify_results *results);

#endif
