// SPDX-License-Identifier: MIT
#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/buffer.h"
#include "base/error.h"
#include "base/formula.h"
#include "base/text.h"
#include "tasks/tier/live/preflight.h"
#include "tasks/tier/machine/balancing.h"
#include "tasks/tier/machine/machine.h"

#define DEFAULT_REPEATS 5
#define MAX_REPEATS 1000
#define LEFT_OUT BALANCING_NAME " is left out: %s"

static_assert(MACHINE_FIGURES + MAX_FIGURES <= TASK_MAX_METRICS, "too many");

static const char *machine_case_name(const struct task *task, enum part part,
				     size_t index)
{
	return tier_machine_of(task)->command.line;
}

/* The kernel's own comes last, since it may be missing. */
static const char *machine_baseline(const struct task_ops *ops,
				    enum venue venue, size_t index)
{
	const char *name = NULL;

	for (size_t i = 0; i <= index; i++) {
		name = tier_task_ops.baseline(&tier_task_ops, venue, i);
		if (!name && i < index)
			return NULL;
	}
	if (name)
		return name;
	if (!balancing_obstacle())
		return BALANCING_NAME;
	log_warning(LEFT_OUT, balancing_obstacle());
	return NULL;
}

static int machine_check_baseline(const struct task_ops *ops, enum venue venue,
				  const char *name)
{
	if (strcmp(name, BALANCING_NAME) != 0)
		return tier_task_ops.check_baseline(&tier_task_ops, venue,
						    name);
	return balancing_obstacle() ?
		       fail_machine("%s: %s", name, balancing_obstacle()) :
		       0;
}

static const char *machine_obstacle(const struct task *task)
{
	return tier_machine_of(task)->obstacle;
}

static void machine_combine(const struct task *task, enum part part,
			    const struct outcome *cases, struct outcome *total)
{
	*total = cases[0];
}

static double machine_gain(const struct task *task, const struct outcome *ours,
			   const struct outcome *rival)
{
	return (ours->score - rival->score) / (fabs(rival->score) ?: 1);
}

static bool machine_qualifies(const struct task *task,
			      const struct outcome *total,
			      struct buffer *remarks)
{
	if (balancing_obstacle())
		buffer_printf(remarks, LEFT_OUT "\n", balancing_obstacle());
	return true;
}

/* Each machine has a copy, with the user's metrics. */
static const struct task_ops machine_ops = {
	.name = "tier",
	.machine = "machine",
	.has_intervals = true,
	.case_name = machine_case_name,
	.baseline = machine_baseline,
	.check_baseline = machine_check_baseline,
	.obstacle = machine_obstacle,
	.measure = tier_machine_measure,
	.combine = machine_combine,
	.gain = machine_gain,
	.qualifies = machine_qualifies,
};

static const char *evaluate(const struct tier_machine *machine,
			    const double *values, double *score)
{
	const char *names[TASK_MAX_METRICS];

	for (size_t m = 0; m < machine->ops.nr_metrics; m++)
		names[m] = machine->metrics[m].name;
	return formula_evaluate(machine->task.objective,
				&(struct formula_names){
					names, values,
					machine->ops.nr_metrics },
				score);
}

int tier_machine_score(const struct tier_machine *machine,
		       struct outcome *outcome)
{
	struct buffer values = { 0 };

	outcome->score = -outcome->metrics[MACHINE_TIME];
	if (machine->has_formula)
		evaluate(machine, outcome->metrics, &outcome->score);
	if (isfinite(outcome->score))
		return 0;
	for (size_t m = 0; m < machine->ops.nr_metrics; m++)
		buffer_printf(&values, "%s%s = %g", m ? ", " : "",
			      machine->metrics[m].name, outcome->metrics[m]);
	log_error("--objective: \"%s\" has no finite value where %s",
		  machine->task.objective, buffer_text(&values));
	buffer_free(&values);
	return ERR_INPUT;
}

static void add_metric(struct tier_machine *machine, const char *name)
{
	machine->metrics[machine->ops.nr_metrics++] = metric_named(name);
}

static int read_metrics(struct tier_machine *machine,
			const struct options *options)
{
	int err = figures_read(options, &machine->figures);

	add_metric(machine, tier_metrics[TIER_TIME].name);
	add_metric(machine, tier_metrics[TIER_FAST_HIT_RATIO].name);
	add_metric(machine, tier_metrics[TIER_MIGRATIONS].name);
	for (size_t i = 0; i < machine->figures.count; i++)
		add_metric(machine, machine->figures.at[i].name);
	return err;
}

static int read_objective(struct tier_machine *machine, const char *text)
{
	double score, values[TASK_MAX_METRICS] = { 0 };
	struct buffer names = { 0 };
	const char *fault;

	machine->has_formula = tier_is_formula(text);
	machine->task.objective = machine->has_formula ? text : "time";
	fault = machine->has_formula ? evaluate(machine, values, &score) : NULL;
	if (!fault)
		return 0;
	for (size_t m = 0; m < machine->ops.nr_metrics; m++)
		buffer_list_item(&names, machine->metrics[m].name);
	log_error(
		"--objective: cannot read \"%s\" from \"%s\" on; give time, or a formula to maximize over %s, and what --metric adds",
		text, fault, buffer_text(&names));
	buffer_free(&names);
	return ERR_INPUT;
}

/* What the machine lacks is no error yet: a search may do without it. */
static int survey(struct tier_machine *machine, const struct options *options)
{
	struct live_plan *plan = &machine->plan;
	bool was_muted = mute_errors(true);
	struct tracker *tracker = NULL;
	int err = nodes_read(options, &plan->near_node, &plan->far_node);

	if (!err)
		err = tracker_open(options, true, &tracker);
	if (!err)
		err = preflight_room(plan, tracker->page_size);
	tracker_close(tracker);
	mute_errors(was_muted);
	if (err)
		machine->obstacle = xstrdup(last_error());
	return err == ERR_INPUT ? fail_input("%s", machine->obstacle) : 0;
}

static int read_options(struct tier_machine *machine,
			const struct options *options)
{
	s64 repeats = DEFAULT_REPEATS;

	machine->command = command_of(options);
	if (!machine->command.words)
		return fail_input(
			"the machine needs a command to run, as in: --on machine --near 0 --far 1 -- ./program");
	if (option_integer(options, "repeats", QUANTITY_COUNT, 1, MAX_REPEATS,
			   &repeats) ||
	    read_metrics(machine, options) ||
	    read_objective(machine, option_text(options, "objective")))
		return ERR_INPUT;
	machine->task.repeats = repeats;
	machine->plan.command = machine->command.words;
	return survey(machine, options);
}

static bool names_machine(const struct options *options)
{
	for (size_t i = 0; i < options->nr_values; i++)
		if (name_is_listed("near far metric", options->values[i].name))
			return true;
	return false;
}

int tier_machine_open(const struct options *options, struct tier_task *tier)
{
	const char *const venues[] = { "sim", machine_ops.machine, NULL };
	struct tier_machine *machine;
	int venue = VENUE_SIMULATOR;

	if (option_choice(options, "on", venues, &venue))
		return ERR_INPUT;
	if (venue == VENUE_SIMULATOR && !names_machine(options))
		return 0;
	machine = xcalloc(1, sizeof(*machine));
	machine->ops = machine_ops;
	machine->ops.metrics = machine->metrics;
	machine->task = (struct task){ .ops = &machine->ops, .venue = venue };
	for (int part = 0; part < NR_PARTS; part++)
		machine->task.nr_cases[part] = 1;
	machine->plan = (struct live_plan){ .options = options,
					    .model = &tier->model,
					    .fast = tier->fast,
					    .ends_command = true };
	tier->task.real = &machine->task;
	return read_options(machine, options);
}

void tier_machine_close(struct tier_task *tier)
{
	struct tier_machine *machine = tier_machine_of(tier->task.real);

	if (!machine)
		return;
	figures_free(&machine->figures);
	command_free(&machine->command);
	free(machine->obstacle);
	free(machine);
}
