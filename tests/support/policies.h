/* SPDX-License-Identifier: MIT */
/* Policies for tests: from a few lines of text, or at random. */
#ifndef WHET_TESTS_POLICIES_H
#define WHET_TESTS_POLICIES_H

#include "base/random.h"
#include "policy/native.h"

struct compiled {
	struct policy *ir;
	struct native_batch *batch;
	const struct native_policy *native;
};

/* A cc policy whose cwnd() has this @body, from line 4 on; to be freed. */
char *cwnd_source(const char *body);
/* These fail the test where the checker refuses. */
struct policy *parsed(const char *source, const struct template *template);
struct compiled compiled_from(const char *source,
			      const struct template *template);
struct compiled compiled_cwnd(const char *body);
void compiled_free(struct compiled *compiled);

/* A cc policy that draws on the whole subset, with no regard for sense. */
char *random_policy_source(struct rng *rng);
char *random_tier_policy_source(struct rng *rng);
/* Small, huge, or at the edge of some type. */
s64 awkward_number(struct rng *rng);

#endif
