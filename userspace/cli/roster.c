// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/text.h"
#include "cli/roster.h"
#include "instance/library.h"
#include "instance/portfolio.h"
#include "policy/parse.h"
#include "policy/seeds.h"

/* What the contenders are for. */
struct purpose {
	const struct task_ops *ops;
	enum venue venue;
	const struct task *task; /* NULL without an instance */
	const struct options *options;
};

static void enrol(struct roster *roster, const char *name,
		  struct policy *policy)
{
	size_t count = roster->count;

	*ARRAY_PUSH(roster->policies, count) = policy;
	ARRAY_PUSH(roster->contenders, roster->count)->name = name;
}

static int enrol_policy(struct roster *roster, const struct purpose *purpose,
			const char *name, const char *seed)
{
	const struct task_ops *ops = purpose->ops;
	struct diagnostics diagnostics = { 0 };
	const struct template *template;
	struct policy *policy = NULL;
	int err = template_builtin(ops->name, &template);

	if (!err)
		err = seed ? policy_parse(seed, template, &policy,
					  &diagnostics) :
			     policy_read(name, template, &policy);
	diagnostics_print(&diagnostics, name);
	if (err)
		return err;
	if (purpose->task && ops->confine)
		ops->confine(purpose->task, policy);
	if (ops->advise && !seed)
		ops->advise(policy, name);
	enrol(roster, name, policy);
	return 0;
}

static int enrol_file(struct roster *roster, const struct purpose *purpose,
		      const char *name)
{
	if (!is_library(name))
		return enrol_policy(roster, purpose, name, NULL);
	if (!purpose->task || !purpose->ops->save_stretch)
		return fail_input(
			"%s is a library, and %s cannot switch policies as it runs; give the policy that whet library pick names",
			name, purpose->ops->name);
	enrol(roster, name, NULL);
	return portfolio_open(name, purpose->task, purpose->options,
			      &roster->contenders[roster->count - 1].portfolio);
}

static int enrol_named(struct roster *roster, const struct purpose *purpose,
		       const char *name)
{
	const struct task_ops *ops = purpose->ops;
	const char *seed, *baseline;
	int err;

	if (!strcmp(name, "all")) {
		for (size_t i = 0;
		     (baseline = ops->baseline(ops, purpose->venue, i)); i++)
			enrol(roster, baseline, NULL);
		for (size_t i = 0;
		     ops->yardstick && (baseline = ops->yardstick(i)); i++)
			enrol(roster, baseline, NULL);
		return 0;
	}
	if (has_prefix(name, SEED_PREFIX) &&
	    (seed = seed_source(ops->name, name + strlen(SEED_PREFIX))))
		return enrol_policy(roster, purpose, name, seed);
	seed = seed_source(ops->name, name);
	if (strchr(name, '/') || has_suffix(name, ".c"))
		return enrol_file(roster, purpose, name);
	/*
	 * On a real machine, a name could be that of anything installed there.
	 */
	if (seed && purpose->venue == VENUE_MACHINE)
		return enrol_policy(roster, purpose, name, seed);
	/* A bare name is a seed's or a file's only if no baseline has it. */
	mute_errors(seed || !access(name, F_OK));
	err = ops->check_baseline(ops, purpose->venue, name);
	if (mute_errors(false) && err)
		return seed ? enrol_policy(roster, purpose, name, seed) :
			      enrol_file(roster, purpose, name);
	if (!err)
		enrol(roster, name, NULL);
	return err;
}

static int compile(struct roster *roster)
{
	const struct policy **policies = xcalloc(roster->count,
						 sizeof(*policies));
	size_t count = 0;
	int err;

	for (size_t i = 0; i < roster->count; i++)
		if (roster->policies[i])
			policies[count++] = roster->policies[i];
	err = native_compile(policies, count, &roster->batch);
	count = 0;
	for (size_t i = 0; !err && i < roster->count; i++)
		if (roster->policies[i])
			roster->contenders[i].policy = native_get(roster->batch,
								  count++);
	free(policies);
	return err;
}

static int enrol_all(struct roster *roster, const struct purpose *purpose,
		     const char *option)
{
	const char *name;
	int err = 0;

	*roster = (struct roster){ 0 };
	for (size_t i = 0; (name = option_item(purpose->options, option, i));
	     i++)
		err = worse_error(err, enrol_named(roster, purpose, name));
	return err ? err : compile(roster);
}

int roster_open(struct roster *roster, const struct task *task,
		const struct options *options, const char *option)
{
	struct purpose purpose = { task->ops, task->venue, task, options };

	return enrol_all(roster, &purpose, option);
}

int roster_open_live(struct roster *roster, const struct task_ops *ops,
		     const struct options *options, const char *option)
{
	struct purpose purpose = { ops, VENUE_MACHINE, NULL, options };

	return enrol_all(roster, &purpose, option);
}

void roster_close(struct roster *roster)
{
	native_free(roster->batch);
	for (size_t i = 0; i < roster->count; i++) {
		policy_free(roster->policies[i]);
		portfolio_close(roster->contenders[i].portfolio);
	}
	free(roster->policies);
	free(roster->contenders);
}
