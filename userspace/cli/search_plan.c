// SPDX-License-Identifier: MIT
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "base/pool.h"
#include "base/process.h"
#include "cli/search_plan.h"
#include "loader/object.h"

#define DEFAULT_TIME_US (60 * USEC_PER_SEC)
#define MAX_CANDIDATES 1000000000
#define MAX_TUNING_STEPS 100000
#define DEFAULT_ISLANDS "4"

const struct option_spec search_options[] = {
	{ "output", "RUN", "a new folder for the run", 'o', false },
	{ "resume", "RUN",
	  "go on with this run; a new limit replaces the old ones", 0, false },
	{ "replay", "RUN", "do this run again, from its stored replies", 0,
	  false },
	{ "time", "TIME",
	  "stop after this long, not counting the verdict\n(1m, unless one of the next two or a budget is given)",
	  0, false },
	{ "candidates", "N", "stop after this many", 0, false },
	{ "plateau", "N", "stop after this many without a gain", 0, false },
	{ "target", "SCORE",
	  "stop at this training score, with all gates passed", 0, false },
	{ "from", "LIST", "policy files or seeds to start from, first", 0,
	  true },
	{ "verdict", "VENUE",
	  "where the winner is judged: sim, kernel (cc) or\nmachine (tier); for real, where that can be had",
	  0, false },
	{ "strategy", "NAME",
	  "default, or paper: untuned rounds of 25 from the best two", 0,
	  false },
	{ "tune", "STEPS", "of the tuner for one candidate; 0 turns it off", 0,
	  false },
	{ "islands", "N", "independent searches, merged before the verdict", 0,
	  false },
	{ "executor", "NAME",
	  "where islands run: local, or slurm (4 unless --islands)", 0, false },
	{ "slurm-option", "TEXT",
	  "for sbatch, as in --slurm-option=--partition=cpu;\nmay be repeated",
	  0, false },
	SEED_OPTION,
	JOBS_OPTION,
	{ 0 },
};

const struct option_spec island_options[] = {
	{ "island", "N", "which of them this is", 0, false },
	{ 0 },
};

static int read_limits(const struct options *o, bool has_budget,
		       struct search_limits *limits)
{
	limits->target = NAN;
	if (option_integer(o, "time", QUANTITY_TIME, USEC_PER_MSEC, MAX_TIME_US,
			   &limits->time_us) ||
	    option_integer(o, "candidates", QUANTITY_COUNT, 1, MAX_CANDIDATES,
			   &limits->candidates) ||
	    option_integer(o, "plateau", QUANTITY_COUNT, 1, MAX_CANDIDATES,
			   &limits->plateau) ||
	    option_real(o, "target", QUANTITY_NUMBER, -1e99, 1e99,
			&limits->target))
		return ERR_INPUT;
	if (!limits->time_us && !limits->candidates && !limits->plateau &&
	    !has_budget)
		limits->time_us = DEFAULT_TIME_US;
	return 0;
}

static int read_strategy(const struct invocation *call, struct plan *plan)
{
	static const char *const strategies[] = { "default", "paper", NULL };
	struct search *search = &plan->search;
	int strategy = STRATEGY_DEFAULT;
	s64 steps = -1;
	bool is_paper;

	if (option_choice(&call->options, "strategy", strategies, &strategy) ||
	    option_integer(&call->options, "tune", QUANTITY_COUNT, 0,
			   MAX_TUNING_STEPS, &steps))
		return ERR_INPUT;
	is_paper = strategy == STRATEGY_PAPER;
	if (is_paper && steps > 0)
		return fail_input(
			"--strategy paper does not tune; leave out --tune");
	search->strategy = strategy;
	search->tuning_steps = is_paper	 ? 0 :
			       steps < 0 ? call->task->tuning_steps :
					   (int)steps;
	if (!plan->llm.is_alone && !(is_paper && plan->llm.nr_models))
		search->generator = &builtin_generator;
	return 0;
}

static int check_shares(const struct plan *plan, s64 islands)
{
	const struct allowance *allowance = &plan->llm.allowance;
	s64 totals[] = { plan->search.limits.candidates, allowance->requests,
			 allowance->tokens };

	if (plan->llm.nr_models && !allowance_is_finite(allowance))
		return fail_input(
			"islands share one budget for their models; give --budget-requests, --budget-tokens or --budget-dollars");
	for (size_t i = 0; i < ARRAY_SIZE(totals); i++)
		if (totals[i] && totals[i] < islands)
			return fail_input(
				"%lld islands cannot share a limit of %lld; raise it, or lower --islands",
				islands, totals[i]);
	return 0;
}

static int read_islands(struct options *o, struct plan *plan)
{
	const char *executor = option_text(o, "executor");
	bool on_cluster = executor && strcmp(executor, "local") != 0;
	s64 count = 0, island = -1, jobs = 0;
	struct islands *islands = &plan->islands;

	/* It is stored, so that another executor can take the run over. */
	if (on_cluster && !option_text(o, "islands"))
		options_add(o, "islands", DEFAULT_ISLANDS);
	if (option_integer(o, "jobs", QUANTITY_COUNT, 1, POOL_MAX_WORKERS,
			   &jobs) ||
	    option_integer(o, "islands", QUANTITY_COUNT, 1, MAX_ISLANDS,
			   &count) ||
	    option_integer(o, "island", QUANTITY_COUNT, 0, MAX_ISLANDS,
			   &island))
		return ERR_INPUT;
	if (option_text(o, "slurm-option") && !on_cluster &&
	    !option_text(o, "islands"))
		return fail_input("--slurm-option needs --executor slurm");
	/* A replayed one gets a verdict of its own. */
	plan->search.is_island = island >= 0 && !option_text(o, "replay");
	plan->search.seed = island > 0 ?
				    hash_combine(plan->split_seed, island) :
				    plan->split_seed;
	if (!count || island >= 0)
		return 0;
	if (check_shares(plan, count))
		return ERR_INPUT;

	islands->count = count;
	islands->jobs = jobs || on_cluster ? jobs :
					     MAX(processor_count() / count, 1);
	islands->options = o;
	if (!on_cluster && plan->search.limits.time_us && count > 1 &&
	    count * islands->jobs > processor_count())
		log_warning(
			"there are too few processors for all islands at once, so they take turns, each for all of --time");
	return executor_find(executor ? executor : "local", &islands->executor);
}

int plan_read(struct invocation *call, struct plan *plan)
{
	struct options *options = &call->options;

	if (llm_settings_read(options, &plan->llm) ||
	    read_seed(call, &plan->split_seed) ||
	    read_limits(options, allowance_is_finite(&plan->llm.allowance),
			&plan->search.limits) ||
	    read_strategy(call, plan))
		return ERR_INPUT;
	return read_islands(options, plan);
}

/* The real machine, where it can be had; an error only if it was asked for. */
int plan_verdict_venue(const struct invocation *call,
		       const struct search *search, enum venue *venue)
{
	/* An island reaches no verdict, so it runs no command. */
	const struct task *task = task_at(search->task,
					  search->is_island ? VENUE_SIMULATOR :
							      VENUE_MACHINE);
	const char *const choices[] = { "sim", task->ops->machine, NULL };
	const char *obstacle = task->ops->measure ? task->ops->obstacle(task) :
						    NULL;
	const char *unverified = template_in_kernel(search->template) ?
					 bpf_obstacle() :
					 NULL;
	int asked = !task->ops->measure		 ? VENUE_SIMULATOR :
		    task->venue == VENUE_MACHINE ? VENUE_MACHINE :
						   -1;

	if (option_choice(&call->options, "verdict", choices, &asked))
		return ERR_INPUT;
	if (asked == VENUE_MACHINE && !task->ops->measure)
		return fail_input(
			"--verdict %s needs a command to run there; see: whet search %s --help",
			task->ops->machine, task->ops->name);
	/* A command runs without BPF too. */
	if (unverified && !search->task->ops->takes_command)
		obstacle = unverified;
	if (obstacle &&
	    (asked == VENUE_MACHINE || task->venue == VENUE_MACHINE))
		return fail_machine("%s", obstacle);
	if (unverified)
		log_warning("the result will be unverified%s: %s",
			    obstacle ? ", and only simulated" : "", unverified);
	if (obstacle && obstacle != unverified && asked < 0)
		log_warning("the verdict will be the simulator's: %s",
			    obstacle);
	*venue = obstacle || asked == VENUE_SIMULATOR ? VENUE_SIMULATOR :
							VENUE_MACHINE;
	return 0;
}
