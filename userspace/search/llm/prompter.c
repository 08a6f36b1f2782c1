// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/alloc.h"
#include "search/llm/prompter.h"
#include "search/stages.h"

#define MAX_EXAMPLES 2

static void describe_outcome(struct buffer *text, const struct task *task,
			     const struct outcome *outcome)
{
	const struct task_ops *ops = task->ops;

	buffer_printf(text, "score %.5g", outcome->score);
	for (size_t i = 0; i < ops->nr_metrics; i++)
		if (ops->metrics[i].heading && !ops->metrics[i].is_cost &&
		    !(task->idle_metrics >> i & 1))
			buffer_printf(text, ", %s %.4g", ops->metrics[i].name,
				      outcome->metrics[i]);
}

static int find_rival(struct prompter *prompter, const struct task *task,
		      struct buffer *workload)
{
	struct contest contest = { .part = simulated_part(task),
				   .repeats = 1,
				   .is_vital = true };
	struct outcome best = { .score = -INFINITY };
	struct contender *baselines = NULL;
	const char *name;
	int err;

	for (size_t i = 0;
	     (name = task->ops->baseline(task->ops, VENUE_SIMULATOR, i)); i++)
		*ARRAY_PUSH(baselines, contest.nr_contenders) =
			(struct contender){ .name = name };
	if (!baselines)
		return 0;
	contest.contenders = baselines;
	err = contest_run(task, &contest);
	for (size_t i = 0; !err && i < contest.nr_contenders; i++) {
		struct outcome outcome = contest_total(task, &contest, i);

		if (outcome.score > best.score) {
			best = outcome;
			prompter->rival = baselines[i].name;
		}
	}
	if (prompter->rival) {
		buffer_printf(workload, "The strongest baseline is %s: ",
			      prompter->rival);
		describe_outcome(workload, task, &best);
		buffer_puts(workload, ".\n");
	}
	free(contest.outcomes);
	free(baselines);
	return err;
}

int prompter_open(struct prompter *prompter, const struct search *search,
		  const char *hint)
{
	const struct task *task = search->task;
	struct buffer workload = { 0 };
	int err = 0;

	if (task->ops->describe)
		task->ops->describe(task, &workload);
	if (search->strategy != STRATEGY_PAPER)
		err = find_rival(prompter, task, &workload);
	prompter->workload = buffer_take(&workload);
	prompter->briefing = (struct briefing){
		.template = search->template,
		.objective = task->objective,
		.workload = prompter->workload,
		.hint = hint,
		.max_lines = search->template->max_lines,
	};
	return err;
}

void prompter_close(struct prompter *prompter)
{
	free(prompter->workload);
	free(prompter->failure);
}

void prompter_note_failure(struct prompter *prompter,
			   const struct candidate *proposal)
{
	if (proposal->fate != FATE_CRASHED || !proposal->error)
		return;
	free(prompter->failure);
	prompter->failure = xasprintf(
		"This earlier policy got no score: %s\n```c\n%s```\nAvoid its mistake.\n\n",
		proposal->error, proposal->source);
}

void prompter_tell_failure(struct prompter *prompter, struct exchange *exchange)
{
	char *request = exchange->prompt;

	if (!prompter->failure)
		return;
	exchange->prompt = xasprintf("%s%s", prompter->failure, request);
	free(request);
	free(prompter->failure);
	prompter->failure = NULL;
}

int prompter_diagnose(const struct prompter *prompter,
		      const struct search *search,
		      const struct population *parents)
{
	struct candidate *patients[POPULATION_SIZE];
	struct batch batch = { .task = search->task,
			       .at = patients,
			       .deadline_us = search->deadline_us };
	struct native_batch *code;
	int err;

	if (!prompter->rival || !search->task->ops->diagnose)
		return 0;
	for (size_t i = 0; i < parents->count; i++)
		if (!parents->members[i]->diagnosis)
			patients[batch.count++] = parents->members[i];
	err = candidates_compile(search->task, patients, batch.count, &code);
	if (!err)
		err = stage_diagnose(&batch, prompter->rival);
	native_free(code);
	return err;
}

/* Its scores are to be freed. */
static struct example example_of(const struct task *task,
				 const struct candidate *candidate)
{
	struct buffer scores = { 0 };

	describe_outcome(&scores, task, &candidate->training);
	for (size_t i = 0;
	     candidate->gates.nr_failed && i < task->ops->nr_gates; i++)
		if (!candidate->gates.results[i].passed)
			buffer_printf(&scores, "; it FAILS the %s gate (%s)",
				      task->ops->gates[i],
				      candidate->gates.results[i].detail);
	return (struct example){ candidate->source, buffer_take(&scores),
				 candidate->diagnosis };
}

static size_t choose_examples(const struct population *parents,
			      enum purpose purpose, struct rng *rng,
			      const struct candidate **chosen)
{
	size_t other;

	chosen[0] = purpose == PURPOSE_IMPROVE ? population_pick(parents, rng) :
						 parents->members[0];
	if (parents->count == 1)
		return 1;
	other = purpose == PURPOSE_SURPASS ? 1 : rng_below(rng, parents->count);
	if (parents->members[other] == chosen[0])
		other = (other + 1) % parents->count;
	chosen[1] = parents->members[other];
	return MAX_EXAMPLES;
}

struct exchange *prompter_ask(const struct briefing *briefing,
			      const struct task *task,
			      const struct population *parents,
			      enum purpose purpose, struct rng *rng)
{
	struct exchange *exchange = xcalloc(1, sizeof(*exchange));
	const struct candidate *chosen[MAX_EXAMPLES];
	struct example examples[MAX_EXAMPLES];
	size_t count = choose_examples(parents, purpose, rng, chosen);

	for (size_t i = 0; i < count; i++)
		examples[i] = example_of(task, chosen[i]);
	exchange->purpose = purpose;
	exchange->prompt = prompt_proposal(briefing, purpose, examples, count,
					   rng);
	exchange->parent = chosen[0]->id;
	exchange->mate = count > 1 ? chosen[1]->id : NO_CANDIDATE;
	/* A new idea does not have to fight its parent's kin for a place. */
	exchange->family = purpose == PURPOSE_EXPLORE ? NO_CANDIDATE :
							chosen[0]->family;
	for (size_t i = 0; i < count; i++)
		free((char *)examples[i].scores);
	return exchange;
}
