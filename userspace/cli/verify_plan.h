/* SPDX-License-Identifier: MIT */
/* What "whet verify" was asked to do. */
#ifndef WHET_CLI_VERIFY_PLAN_H
#define WHET_CLI_VERIFY_PLAN_H

#include "cli/cli.h"
#include "loader/verify/build.h"
#include "loader/verify/verify.h"

enum verify_format {
	VERIFY_AS_TEXT,
	VERIFY_AS_JSON,
	VERIFY_AS_JUNIT,
	VERIFY_AS_GITHUB,
};

struct verify_plan {
	const struct options *options;
	struct verify_inputs inputs;
	struct verify_build build;
	struct verify_opts opts;
	unsigned int jobs;
	enum verify_format format;
	s64 max_insns; /* 0: no limit */
	bool has_baseline;
	struct verify_results baseline;
	double tolerance;
};

extern const struct option_spec verify_options[];

/* Free @plan even after a failure. */
int verify_plan_read(struct invocation *call, struct verify_plan *plan);
/* As verify_build_object(), for the input @index and with a policy's task. */
bool verify_plan_build(const struct verify_plan *plan, size_t index,
		       struct buffer *object, struct verify_result *result);
void verify_plan_free(struct verify_plan *plan);

#endif
