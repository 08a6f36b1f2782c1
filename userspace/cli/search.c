// SPDX-License-Identifier: MIT
#include <signal.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "cli/search_output.h"
#include "cli/search_plan.h"
#include "cli/search_resume.h"
#include "search/finish.h"
#include "search/inputs.h"
#include "search/island.h"
#include "search/llm/panel.h"
#include "search/llm/spending.h"
#include "search/replay.h"
#include "search/starts.h"

/* One call of whet search, of the one or more that a run takes. */
struct sitting {
	struct invocation *call;
	char *label; /* the run's folder, as the user wrote it */
	struct plan plan;
	struct store *store, *replayed;
	struct task *task;
	bool is_resumed, has_changed;
};

static int conclude(struct sitting *s, enum venue venue)
{
	struct search *search = &s->plan.search;
	struct search_result result = { .search = search, .folder = s->label };
	int err = search_finish(search, &result.winner);

	result.seconds = (double)(clock_us() - search->started_us) /
			 USEC_PER_SEC;
	/* Whoever pressed Ctrl-C does not want to wait for real flows. */
	if (interrupted())
		venue = VENUE_SIMULATOR;
	if (!err)
		err = verdict_reach(search->task, result.winner, venue,
				    &result.verdict);
	if (!err)
		err = publish_result(s->call, &result);
	else if (search->task->real)
		log_note(
			"The search itself is kept. To try again: whet search --resume %s",
			s->label);
	verdict_free(&result.verdict);
	candidate_free(result.winner);
	return err;
}

static int add_starts(struct sitting *s)
{
	const char *path;
	int err = 0;

	for (size_t i = 0;
	     !err && (path = option_item(&s->call->options, "from", i)); i++)
		err = starts_add(&s->plan.search, path);
	return err;
}

static int search_on_islands(struct sitting *s)
{
	struct search *search = &s->plan.search;
	int err;

	if (s->plan.llm.nr_models)
		spending_announce(&s->plan.llm,
				  &(struct budget){
					  .limit = s->plan.llm.allowance });

	err = islands_run(search, &s->plan.islands);
	keys_forget();
	if (err || search->population.count)
		return err;
	/* Interrupted before any had begun; the seeds still give a winner. */
	return search_run(search);
}

static int search_here(struct sitting *s)
{
	struct search *search = &s->plan.search;
	int err = search_run(search);

	/*
	 * Where only the command was wrong, the mended one may use its folder.
	 */
	if (err && search->generation <= 1 &&
	    (search->panel ? panel_has_failed_for_free(search->panel) :
			     err == ERR_REJECTED))
		store_keep(s->store, false);
	else if (err && search->population.count)
		log_note(
			"%s/best.c is the best so far. To go on: whet search --resume %s",
			s->label, s->label);
	return err;
}

/* Only once they have proved valid do new options replace the stored ones. */
static int record_sitting(struct sitting *s)
{
	sqlite3 *db = store_db(s->store);
	int err = db_begin(db);

	/* The former result stands until there is more to go by. */
	if (!err && s->has_changed)
		err = store_fact(s->store, "reopened", "");
	if (!err)
		err = store_options(s->store, &s->call->options);
	if (!err)
		err = store_directory(s->store);
	if (!err)
		err = store_fact(s->store, "objective", s->task->objective);

	return db_end(db, err);
}

/* A replay takes what the run that it repeats has gathered. */
static int gather(struct sitting *s, struct options *gathered)
{
	char *path;
	int err;

	if (!s->task->ops->gather)
		return 0;
	path = xasprintf("%s/" TASK_GATHERED_FILE,
			 store_folder(s->replayed ?: s->store));
	err = s->task->ops->gather(s->task, &s->call->options, path, gathered);
	free(path);
	return err;
}

static int run_on_task(struct sitting *s)
{
	struct search *search = &s->plan.search;
	enum venue venue = VENUE_SIMULATOR;
	struct options gathered = { 0 };
	int err = search_open(search);

	if (!err)
		err = add_starts(s);
	if (!err)
		err = plan_verdict_venue(s->call, search, &venue);
	if (!err)
		err = gather(s, &gathered);
	if (!err)
		err = s->task->ops->split(s->task, s->plan.split_seed);
	if (!err && s->replayed)
		err = replay_open(search);
	if (!err)
		err = record_sitting(s);
	/* For islands. They are not stored, so that the folder may move. */
	for (size_t i = 0; i < gathered.nr_values; i++)
		options_add(&s->call->options, gathered.values[i].name,
			    gathered.values[i].text);
	options_free(&gathered);
	if (err)
		return err;
	store_keep(s->store, true);
	interrupt_catch();
	err = s->plan.islands.executor ? search_on_islands(s) : search_here(s);
	if (err)
		return err;
	return search->is_island ? island_finish(search) : conclude(s, venue);
}

/*
 * The courier is forked before the workload is loaded, and takes the keys
 * along.
 */
static int summon_help(struct sitting *s)
{
	struct plan *plan = &s->plan;

	if (plan->islands.executor && !s->replayed)
		return plan->islands.executor->check();
	if (plan->llm.nr_models && !s->replayed)
		return panel_open(&plan->llm, s->store, &plan->search.panel);
	keys_forget();
	return 0;
}

static int check_inputs(struct sitting *s)
{
	static const struct option_spec starts[] = {
		{ .name = "from", .is_list = true }, { 0 }
	};
	const struct option_spec *tables[] = { starts, s->call->task->options,
					       NULL };
	int err = s->replayed ? inputs_compare(s->replayed) : 0;

	return err ? err : inputs_check(s->store, &s->call->options, tables);
}

static int run_plan(struct sitting *s)
{
	struct search *search = &s->plan.search;
	int err = enter_directory_of(
		s->replayed && !s->is_resumed ? s->replayed : s->store);

	if (!err)
		err = check_inputs(s);
	if (!err) {
		err = summon_help(s);
		if (err && s->is_resumed && s->plan.llm.nr_models)
			log_note(
				"With --llm none, the run goes on without its models.");
	}
	if (!err)
		err = open_task(s->call, &s->task);
	if (!err)
		err = inputs_add_task(s->store, s->task);
	if (err)
		return err;
	search->task = s->task;
	search->store = s->store;
	search->replayed = s->replayed;
	search->progress = show_progress;

	return run_on_task(s);
}

static int start_run(struct sitting *s)
{
	struct invocation *call = s->call;
	const char *replayed = option_text(&call->options, "replay");
	int err = require_option(call, "output", "-o run");

	if (err)
		return err;
	s->label = xstrdup(option_text(&call->options, "output"));
	if (replayed)
		err = store_visit(replayed, &s->replayed);
	if (!err && replayed)
		err = replay_check(s->replayed);
	if (!err && replayed)
		err = adopt_replayed(call, s->replayed);
	if (!err)
		err = plan_read(call, &s->plan);
	if (!err)
		err = store_create(s->label, call->task, &call->options,
				   &s->store);
	return err ? err : run_plan(s);
}

static int resume_run(struct sitting *s)
{
	struct invocation *call = s->call;
	bool is_finished = false;
	const char *replayed;
	int err;

	s->is_resumed = true;
	s->label = xstrdup(option_text(&call->options, "resume"));
	err = store_resume(s->label, &s->store);
	if (!err)
		err = adopt_run(call, s->store, &s->has_changed);
	if (!err)
		err = run_is_finished(s->store, &is_finished);
	if (err)
		return err;
	if (is_finished && !s->has_changed) {
		log_note(
			"%s has reached its limit; a new --time, --candidates or budget lets it go on.",
			s->label);
		return show_stored_result(call, store_folder(s->store),
					  s->label);
	}
	replayed = option_text(&call->options, "replay");
	if (replayed)
		err = store_visit(replayed, &s->replayed);
	if (!err)
		err = plan_read(call, &s->plan);
	return err ? err : run_plan(s);
}

static int run_search(struct invocation *call)
{
	struct sitting s = { .call = call };
	int err;

	if (!call->task && !option_text(&call->options, "resume") &&
	    !option_text(&call->options, "replay"))
		return fail_input("the task is missing, as in: whet search %s",
				  builtin_tasks[0]->name);
	/* A limit on the size of files is then an error like a full disk. */
	signal(SIGXFSZ, SIG_IGN);
	err = option_text(&call->options, "resume") ? resume_run(&s) :
						      start_run(&s);
	panel_close(s.plan.search.panel);
	search_close(&s.plan.search);
	llm_settings_free(&s.plan.llm);
	store_close(s.replayed);
	store_close(s.store);
	if (s.task)
		s.task->ops->close(s.task);
	free(s.label);
	return err;
}

const struct verb search_verb = {
	.name = "search",
	.summary = "find the policy that suits an instance",
	.usage =
		"TASK INSTANCE -o RUN [options]\n       whet search --resume RUN [options]",
	.examples =
		"  sudo whet search cc --link lte.trace --rtt 20ms --queue 200 --time 2m -o run\n"
		"  whet search cc --link 12mbit --cross cubic --candidates 2000 -o shared\n"
		"  whet search cc --link wifi.csv --delay-target 30ms -o calls\n"
		"  whet search cache --trace web.csv --capacity 10% -o web\n"
		"  sudo whet search tier --on machine --near 0 --far 1 --fast 25% -o app -- ./app\n"
		"  whet search --resume web --llm openai:MODEL --llm-price 2/8 --budget-dollars 5 --time 8h\n"
		"  whet search cache --trace web.csv --capacity 10% --executor slurm --islands 16 -o wide\n",
	.options = search_options,
	.more_options = llm_options,
	.takes_task = true,
	.instead_of_task = (const char *[]){ "--resume", "--replay", NULL },
	.run = run_search,
};
