// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/buffer.h"
#include "base/error.h"
#include "base/text.h"
#include "instance/survey.h"
#include "tasks/contest.h"

/* Of a task without features: how many baselines lend their scores. */
#define MAX_PROBES 4
/* Their figures count by their logarithms, from about this size on. */
#define SMALL_FIGURE 0.01

static const struct option_spec *task_option(const struct survey *survey,
					     const char *name)
{
	return option_find((const struct option_spec *[]){ survey->ops->options,
							   NULL },
			   name);
}

/* As in "--capacity 1%,10%"; to be freed. */
static char *spell_unseen(const struct feature_set *set,
			  const struct options *options)
{
	struct buffer text = { 0 };

	for (size_t i = 0; i < options->nr_values; i++) {
		const struct option_value *value = &options->values[i];

		if (!name_is_listed(set->unseen_options, value->name))
			continue;
		if (text.size)
			buffer_printf(&text, ",%s", value->text);
		else
			buffer_printf(&text, "--%s %s", value->name,
				      value->text);
	}
	return buffer_take(&text);
}

static int settle_unseen(struct survey *survey, const struct options *given,
			 const struct library *library)
{
	const struct feature_set *set = survey->ops->features;
	char *kept, *asked;

	if (!set || !set->unseen_options)
		return 0;
	if (set->settle && set->settle(given, &survey->options))
		return ERR_INPUT;
	kept = spell_unseen(set, &library->options);
	asked = spell_unseen(set, given);
	if (*kept && *asked && strcmp(kept, asked) != 0)
		log_warning(
			"%s was built with %s, and its picks take no account of %s; build another library for that",
			library->folder, kept, asked);
	free(asked);
	free(kept);
	return 0;
}

static int take_options(struct survey *survey, const struct options *given,
			const struct library *library)
{
	for (size_t i = 0; i < library->options.nr_values; i++) {
		const struct option_value *kept = &library->options.values[i];
		const struct option_spec *spec = task_option(survey,
							     kept->name);

		if (!spec)
			return fail_input(
				"%s/" LIBRARY_FILE
				": the task %s has no option \"%s\"; remove it",
				library->folder, survey->ops->name, kept->name);
		if (!option_text(given, kept->name))
			options_add(&survey->options, spec->name, kept->text);
	}
	for (size_t i = 0; i < given->nr_values; i++)
		if (task_option(survey, given->values[i].name))
			options_add(&survey->options, given->values[i].name,
				    given->values[i].text);
	return 0;
}

/* A task may bring instances of its own. Any other says what it lacks. */
static int take_own_instances(struct survey *survey)
{
	const struct task_ops *ops = survey->ops;
	struct task *task;
	int err = ops->open(ops, &survey->options, survey->jobs, &task);

	if (err)
		return err;
	for (; survey->count < task->nr_cases[PART_GIVEN]; survey->count++)
		options_add(&survey->options, survey->option,
			    ops->case_name(task, PART_GIVEN, survey->count));
	ops->close(task);
	return 0;
}

int survey_open(struct survey *survey, const struct task_ops *ops,
		const struct options *given, const struct library *library,
		unsigned int jobs)
{
	const struct option_spec *spec = ops->options;
	const char *venue = option_text(given, "on");

	*survey = (struct survey){ .ops = ops, .jobs = jobs };
	if (given->command || (venue && strcmp(venue, "sim") != 0))
		return fail_input(
			"a library works in the simulator; leave out --on, and any command");
	/* Inputs come in lists, and a task names them first. */
	while (spec->name && !spec->is_list)
		spec++;
	if (!spec->name)
		return fail_input("the task %s takes no workloads", ops->name);
	survey->option = spec->name;
	if (take_options(survey, given, library) ||
	    settle_unseen(survey, given, library))
		return ERR_INPUT;
	for (size_t i = 0; i < survey->options.nr_values; i++)
		survey->count += !strcmp(survey->options.values[i].name,
					 spec->name);
	return survey->count ? 0 : take_own_instances(survey);
}

void survey_close(struct survey *survey)
{
	for (size_t f = 0; f < MAX_FEATURES; f++)
		free(survey->own_names[f]);
	options_free(&survey->files);
	options_free(&survey->options);
}

void survey_narrow(const struct survey *survey, const char *input,
		   struct options *options)
{
	for (size_t i = 0; i < survey->options.nr_values; i++) {
		const struct option_value *value = &survey->options.values[i];

		if (strcmp(value->name, survey->option) != 0)
			options_add(options, value->name, value->text);
	}
	options_add(options, survey->option, input);
}

int survey_open_task(const struct survey *survey, const char *input,
		     struct options *options, struct task **task)
{
	survey_narrow(survey, input, options);
	return survey->ops->open(survey->ops, options, survey->jobs, task);
}

static void add_figure(struct survey *survey, struct glimpse *glimpse,
		       const char *baseline, const char *name, double value)
{
	size_t f = survey->nr_features;

	if (f == MAX_FEATURES)
		return;
	free(survey->own_names[f]);
	survey->own_names[f] = xasprintf("%s of %s", name, baseline);
	survey->features[f] = (struct feature){ survey->own_names[f], 0 };
	glimpse->values[f] = isfinite(value) ? asinh(value / SMALL_FIGURE) : 0;
	survey->nr_features++;
}

static struct glimpse glimpse_of_contest(struct survey *survey,
					 const struct task *task,
					 const struct contest *contest)
{
	struct outcome first = contest_total(task, contest, 0);
	struct glimpse glimpse = { .length = 1 };

	survey->nr_features = 0;
	for (size_t i = 0; i < contest->nr_contenders; i++)
		add_figure(survey, &glimpse, contest->contenders[i].name,
			   "score", contest_total(task, contest, i).score);
	for (size_t m = 0; m < task->ops->nr_metrics; m++)
		if (!task->ops->metrics[m].is_cost)
			add_figure(survey, &glimpse, contest->contenders->name,
				   task->ops->metrics[m].name,
				   first.metrics[m]);
	return glimpse;
}

static int portray_by_baselines(struct survey *survey, const char *input,
				struct portrait *portrait)
{
	const struct task_ops *ops = survey->ops;
	struct contender probes[MAX_PROBES] = { 0 };
	struct contest contest = { .contenders = probes, .repeats = 1 };
	struct options options = { 0 };
	struct task *task = NULL;
	int err = survey_open_task(survey, input, &options, &task);

	for (size_t i = 0;
	     i < MAX_PROBES &&
	     (probes[i].name = ops->baseline(ops, VENUE_SIMULATOR, i));
	     i++)
		contest.nr_contenders++;
	if (!err)
		err = contest_run(task, &contest);
	for (size_t i = 0; !err && i < contest.nr_contenders; i++)
		err = outcome_check(contest_outcomes(&contest, i, 0),
				    probes[i].name);
	if (!err)
		*ARRAY_PUSH(portrait->glimpses, portrait->count) =
			glimpse_of_contest(survey, task, &contest);
	free(contest.outcomes);
	if (task)
		ops->close(task);
	options_free(&options);
	return err;
}

int survey_portray(struct survey *survey, const char *input,
		   struct portrait *portrait)
{
	const struct feature_set *set = survey->ops->features;
	struct options options = { 0 };
	int err;

	if (!set)
		return portray_by_baselines(survey, input, portrait);
	survey->nr_features = set->count;
	memcpy(survey->features, set->features,
	       set->count * sizeof(*set->features));
	survey_narrow(survey, input, &options);
	err = set->portray(input, &options, portrait);
	options_free(&options);
	return err;
}

void survey_bequeath(const struct survey *survey, struct library *library)
{
	const struct feature_set *set = survey->ops->features;

	for (size_t i = 0; i < survey->options.nr_values; i++) {
		const struct option_value *value = &survey->options.values[i];

		if (strcmp(value->name, survey->option) != 0 &&
		    !(set && name_is_listed(set->file_options, value->name)))
			library_keep_option(library, value->name, value->text);
	}
}
