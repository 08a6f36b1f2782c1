// SPDX-License-Identifier: MIT
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/random.h"
#include "base/text.h"
#include "policy/constants.h"
#include "policy/parse.h"
#include "policy/print.h"
#include "search/candidate.h"

struct candidate *candidate_of_policy(struct policy *policy, const char *origin)
{
	struct candidate *candidate = xcalloc(1, sizeof(*candidate));

	candidate->parent = candidate->mate = NO_CANDIDATE;
	candidate->origin = xstrdup(origin);
	candidate->policy = policy;
	candidate->screen_score = NAN;
	candidate->furthest = FATE_ADMITTED;
	candidate->most_steps = INT_MAX;
	candidate->source = policy_print(policy);
	return candidate;
}

int candidate_new(const struct template *template, const char *source,
		  const char *origin, struct candidate **candidate,
		  struct diagnostics *diagnostics)
{
	struct policy *policy;
	int err = policy_parse(source, template, &policy, diagnostics);

	*candidate = err ? NULL : candidate_of_policy(policy, origin);
	return err;
}

struct candidate *candidate_copy(const struct candidate *candidate)
{
	struct candidate *copy = xmemdup(candidate, sizeof(*copy));

	copy->origin = xstrdup(candidate->origin);
	copy->source = xstrdup(candidate->source);
	copy->policy = policy_clone(candidate->policy);
	copy->native = (struct native_policy){ 0 };
	copy->tuned = NULL;
	copy->error = copy->diagnosis = NULL;
	return copy;
}

void candidate_free(struct candidate *candidate)
{
	if (!candidate)
		return;
	policy_free(candidate->policy);
	free(candidate->source);
	free(candidate->origin);
	free(candidate->tuned);
	free(candidate->error);
	free(candidate->diagnosis);
	free(candidate);
}

void candidate_set_constants(struct candidate *candidate,
			     const union ir_value *values)
{
	struct constants constants = policy_constants(candidate->policy);

	free(candidate->tuned);
	candidate->tuned = xmemdup(values, constants.count * sizeof(*values));
	candidate->native.constants = candidate->tuned;
	constants_free(&constants);
	policy_set_constants(candidate->policy, values);
	free(candidate->source);
	candidate->source = policy_print(candidate->policy);
}

int candidate_settle(struct candidate *candidate)
{
	struct diagnostics diagnostics = { 0 };
	struct policy *policy;
	int err = policy_parse(candidate->source, candidate->policy->template,
			       &policy, &diagnostics);

	/* Such a text would be of no use as best.c either. */
	if (err == ERR_REJECTED) {
		candidate->fate = FATE_REJECTED;
		candidate->error = xstrdup(diagnostics.at[0].message);
		return 0;
	}
	if (err)
		return err;
	policy_free(candidate->policy);
	candidate->policy = policy;
	candidate->native = (struct native_policy){ 0 };
	return 0;
}

const char *candidate_confine(struct candidate *candidate,
			      const struct task *task)
{
	const char *objection;

	if (!task->ops->confine)
		return NULL;
	objection = task->ops->confine(task, candidate->policy);
	free(candidate->source);
	candidate->source = policy_print(candidate->policy);
	return objection;
}

bool candidate_is_seed(const struct candidate *candidate, const char *name)
{
	return name && has_prefix(candidate->origin, ORIGIN_SEED) &&
	       !strcmp(candidate->origin + strlen(ORIGIN_SEED), name);
}

static void hash_node(struct ir_node *node, void *context)
{
	u64 *hash = context;

	*hash = hash_combine(*hash, (u64)node->op << 32 | (u32)node->ref);
}

u64 candidate_shape(const struct candidate *candidate)
{
	const struct template *template = candidate->policy->template;
	u64 hash = 0;

	for (size_t i = 0; i < template->nr_settings; i++)
		if (template->settings[i].choices)
			hash = hash_combine(hash,
					    candidate->policy->settings[i]);
	policy_walk(candidate->policy, hash_node, &hash);
	return hash;
}

const char *fate_name(enum fate fate)
{
	static const char *const names[] = {
		[FATE_UNTRIED] = "untried",	[FATE_CRASHED] = "crashed",
		[FATE_DUPLICATE] = "duplicate", [FATE_SCREENED] = "screened",
		[FATE_EVALUATED] = "evaluated", [FATE_REJECTED] = "rejected",
		[FATE_ADMITTED] = "admitted",
	};

	return names[fate];
}

int candidates_compile(const struct task *task,
		       struct candidate *const *candidates, size_t count,
		       struct native_batch **batch)
{
	const struct policy **policies = xcalloc(count, sizeof(*policies));
	int err;

	for (size_t i = 0; i < count; i++)
		policies[i] = candidates[i]->policy;
	err = native_compile_on(task->jobs, policies, count, batch);
	for (size_t i = 0; !err && i < count; i++)
		candidates[i]->native = *native_get(*batch, i);
	free(policies);
	return err;
}
