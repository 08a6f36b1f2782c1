// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "instance/library.h"
#include "instance/portfolio.h"
#include "policy/parse.h"

struct opened {
	struct portfolio portfolio;
	struct library library;
	size_t *choices; /* by instance */
	struct policy **policies;
	size_t nr_policies; /* they are the first choices */
	struct native_batch *batch;
};

static struct opened *opened_of(const struct portfolio *portfolio)
{
	return (struct opened *)portfolio;
}

static struct likeness classify(const struct portfolio *portfolio,
				const struct portrait *portrait)
{
	const struct opened *opened = opened_of(portfolio);
	struct match match = library_nearest(&opened->library, portrait);

	return (struct likeness){
		match.is_new ? NO_CHOICE : opened->choices[match.instance],
		match.instance,
	};
}

/* Instances may share a policy, and the guardrail may too. */
static size_t choice_named(struct portfolio *portfolio, const char *name)
{
	for (size_t i = 0; i < portfolio->nr_choices; i++)
		if (!strcmp(portfolio->choices[i].name, name))
			return i;
	ARRAY_PUSH(portfolio->choices, portfolio->nr_choices)->name =
		xstrdup(name);
	return portfolio->nr_choices - 1;
}

static void choose_for_instances(struct opened *opened, bool searched)
{
	for (size_t i = 0; i < opened->library.nr_instances; i++) {
		char *name;

		if (opened->library.instances[i].is_searched != searched)
			continue;
		name = library_policy(&opened->library, i);
		opened->choices[i] = choice_named(&opened->portfolio, name);
		free(name);
	}
}

static int compile_choices(struct opened *opened, const struct task *task)
{
	struct contender *choices = opened->portfolio.choices;
	const struct template *template;
	int err = template_builtin(task->ops->name, &template);

	for (size_t i = 0; !err && i < opened->portfolio.nr_choices; i++) {
		struct policy **policy = ARRAY_PUSH(opened->policies,
						    opened->nr_policies);

		err = policy_read(choices[i].name, template, policy);
		if (!err && task->ops->confine)
			task->ops->confine(task, *policy);
	}
	if (!err)
		err = native_compile((const struct policy **)opened->policies,
				     opened->nr_policies, &opened->batch);
	for (size_t i = 0; !err && i < opened->nr_policies; i++)
		choices[i].policy = native_get(opened->batch, i);
	return err;
}

/* @source is where the name came from. */
static int check_baseline(const struct task *task, const char *source,
			  const char *name)
{
	const struct task_ops *ops = task->ops;
	bool was_muted = mute_errors(true);
	int err = ops->check_baseline(ops, task->venue, name);
	const char *yardstick;

	mute_errors(was_muted);
	if (err)
		return fail_input(
			"%s: %s has no baseline \"%s\"; whet eval %s --policy all shows those that it has",
			source, ops->name, name, ops->name);
	for (size_t i = 0; ops->yardstick && (yardstick = ops->yardstick(i));
	     i++)
		if (!strcmp(name, yardstick))
			return fail_input(
				"%s: %s knows the future, so nothing can switch to it; name a baseline",
				source, name);
	return 0;
}

static int set_guardrail(struct opened *opened, const struct task *task,
			 const char *asked)
{
	const struct library *library = &opened->library;
	const char *name = asked ?: library->baselines[library->best_baseline];

	opened->portfolio.baseline = NO_CHOICE;
	if (asked && !strcmp(asked, "off"))
		return 0;
	opened->portfolio.baseline = choice_named(&opened->portfolio, name);
	return check_baseline(task, asked ? "--guardrail" : library->folder,
			      name);
}

static int check_task(const struct library *library, const struct task_ops *ops)
{
	if (strcmp(library->task, ops->name) != 0)
		return fail_input("%s is a library of the task %s, not of %s",
				  library->folder, library->task, ops->name);
	return library_check_features(library, ops->features->features,
				      ops->features->count);
}

static bool ignores_sizes(const struct options *options)
{
	return option_text(options, "ignore-size") ||
	       option_text(options, "frames");
}

static void warn_of_misfit(const struct library *library,
			   const struct task *task,
			   const struct options *options)
{
	bool ignored = ignores_sizes(&library->options);

	if (strcmp(library->objective, task->objective) != 0)
		log_warning("%s was built for the objective %s, not for %s",
			    library->folder, library->objective,
			    task->objective);
	if (ignored != ignores_sizes(options))
		log_warning(
			"%s was built %s --ignore-size, so a trace with sizes may match nothing in it",
			library->folder, ignored ? "with" : "without");
}

static int gather_choices(struct opened *opened, const struct task *task)
{
	struct portfolio *portfolio = &opened->portfolio;
	int err;

	opened->choices = xcalloc(opened->library.nr_instances,
				  sizeof(*opened->choices));
	choose_for_instances(opened, true);
	err = compile_choices(opened, task);
	choose_for_instances(opened, false);
	for (size_t i = opened->nr_policies; !err && i < portfolio->nr_choices;
	     i++)
		err = check_baseline(task, opened->library.folder,
				     portfolio->choices[i].name);
	portfolio->first = opened->choices[opened->library.best_instance];
	return err;
}

int portfolio_open(const char *folder, const struct task *task,
		   const struct options *options,
		   const struct portfolio **portfolio)
{
	struct opened *opened = xcalloc(1, sizeof(*opened));
	int err = library_read(folder, &opened->library);

	*portfolio = &opened->portfolio;
	opened->portfolio.classify = classify;
	opened->portfolio.journal = journal_new();
	if (!err)
		err = check_task(&opened->library, task->ops);
	if (!err)
		err = gather_choices(opened, task);
	if (!err)
		err = set_guardrail(opened, task,
				    option_text(options, "guardrail"));
	if (!err)
		warn_of_misfit(&opened->library, task, options);
	return err;
}

void portfolio_close(const struct portfolio *portfolio)
{
	struct opened *opened = opened_of(portfolio);

	if (!opened)
		return;
	native_free(opened->batch);
	for (size_t i = 0; i < opened->nr_policies; i++)
		policy_free(opened->policies[i]);
	for (size_t i = 0; i < portfolio->nr_choices; i++)
		free((char *)portfolio->choices[i].name);
	journal_free(portfolio->journal);
	library_free(&opened->library);
	free(portfolio->choices);
	free(opened->policies);
	free(opened->choices);
	free(opened);
}
