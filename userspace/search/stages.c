// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/pool.h"
#include "loader/object.h"
#include "policy/constants.h"
#include "search/stages.h"
#include "search/tuner.h"

/* A policy cannot hang, so this only guards against a fault of whet's own. */
#define JOB_LIMIT_US (3600 * USEC_PER_SEC)
#define MAX_DIAGNOSIS_BYTES 4096

struct stage {
	const struct batch *batch;
	int (*run)(const struct stage *stage, size_t index, void *result);
	void (*collect)(const struct stage *stage, size_t index,
			const void *result);
	size_t result_size;
	bool trusted; /* runs no candidate's code, and needs the system */
	const void *input;
	void *output;
};

static int run_job(void *context, size_t index, void *result)
{
	const struct stage *stage = context;

	return stage->run(stage, index, result);
}

static int run_stage(struct stage *stage)
{
	const struct batch *batch = stage->batch;
	bool confines_itself = batch->task->ops->confines_itself;
	struct pool pool = {
		.nr_jobs = batch->count,
		.run = run_job,
		.context = stage,
		.result_size = stage->result_size,
		.workers = batch->task->jobs,
		.sandboxed = !stage->trusted && !confines_itself,
		.job_limit_us = confines_itself ? 0 : JOB_LIMIT_US,
		.deadline_us = batch->deadline_us,
		.is_vital = batch->is_vital,
	};
	enum job_status *status = xcalloc(batch->count, sizeof(*status));
	char *results = xcalloc(batch->count, stage->result_size);
	int err;

	while (pool.nr_due < batch->count &&
	       batch->at[pool.nr_due]->is_proposal)
		pool.nr_due++;
	err = pool_run(&pool, results, status);

	for (size_t i = 0; !err && i < batch->count; i++) {
		if (status[i] == JOB_DONE)
			stage->collect(stage, i,
				       results + i * stage->result_size);
		else if (status[i] != JOB_SKIPPED)
			batch->at[i]->fate = FATE_CRASHED;
	}
	free(results);
	free(status);
	return err;
}

static bool has_failed(struct candidate *candidate,
		       const struct outcome *outcome)
{
	if (!*outcome->fault)
		return false;
	candidate->fate = FATE_CRASHED;
	candidate->error = xstrdup(outcome->fault);
	return true;
}

static int run_screen(const struct stage *stage, size_t index, void *result)
{
	const struct batch *batch = stage->batch;

	*(struct outcome *)result = task_simulate(batch->task,
						  &batch->at[index]->native,
						  PART_SCREEN);
	return 0;
}

static void collect_screen(const struct stage *stage, size_t index,
			   const void *result)
{
	struct candidate *candidate = stage->batch->at[index];
	const struct outcome *outcome = result;

	if (has_failed(candidate, outcome))
		return;
	candidate->fate = FATE_SCREENED;
	candidate->screen_score = outcome->score;
	candidate->behaviour = hash_bytes(outcome->metrics,
					  sizeof(outcome->metrics));
}

int stage_screen(const struct batch *batch)
{
	return run_stage(&(struct stage){
		.batch = batch,
		.run = run_screen,
		.collect = collect_screen,
		.result_size = sizeof(struct outcome),
	});
}

static int run_estimate(const struct stage *stage, size_t index, void *result)
{
	const struct batch *batch = stage->batch;
	const double *bars = stage->input;

	*(struct estimate *)result =
		estimate_fitness(batch->task, &batch->at[index]->native,
				 batch->reference, bars[index]);
	return 0;
}

static void collect_estimate(const struct stage *stage, size_t index,
			     const void *result)
{
	struct candidate *candidate = stage->batch->at[index];
	const struct estimate *estimate = result;

	if (has_failed(candidate, &estimate->outcome))
		return;
	candidate->fate = FATE_EVALUATED;
	candidate->estimate = *estimate;
}

int stage_estimate(const struct batch *batch, const double *bars)
{
	return run_stage(&(struct stage){
		.batch = batch,
		.run = run_estimate,
		.collect = collect_estimate,
		.result_size = sizeof(struct estimate),
		.input = bars,
	});
}

struct tuned {
	struct estimate estimate;
	double screen_score;
	int steps;
	union ir_value values[];
};

struct tuning_order {
	int steps;
	u64 seed;
};

static int run_tune(const struct stage *stage, size_t index, void *result)
{
	const struct tuning_order *order = stage->input;
	const struct task *task = stage->batch->task;
	const struct candidate *candidate = stage->batch->at[index];
	struct constants constants = policy_constants(candidate->policy);
	struct native_policy policy = candidate->native;
	struct tuned *tuned = result;
	struct tuning tuning = {
		.steps = MIN(order->steps,
			     candidate->most_steps - candidate->tuning_steps),
		.reference = stage->batch->reference,
		.deadline_us = stage->batch->deadline_us,
		.rng = rng_for(~order->seed, candidate->id * 1000003 +
						     candidate->tuning_steps),
	};

	for (size_t i = 0; i < constants.count; i++)
		tuned->values[i] = constants.values[i];
	constants_free(&constants);
	tuned->estimate = candidate->estimate;
	tuned->steps = tune(task, &policy, &tuning, tuned->values,
			    &tuned->estimate);
	policy.constants = tuned->values;
	tuned->screen_score = task_simulate(task, &policy, PART_SCREEN).score;
	return 0;
}

static void collect_tune(const struct stage *stage, size_t index,
			 const void *result)
{
	struct candidate *candidate = stage->batch->at[index];
	const struct tuned *tuned = result;

	candidate->estimate = tuned->estimate;
	candidate->screen_score = tuned->screen_score;
	candidate->tuning_steps += tuned->steps;
	candidate_set_constants(candidate, tuned->values);
}

int stage_tune(const struct batch *batch, int steps, u64 seed)
{
	size_t most = 0;

	for (size_t i = 0; i < batch->count; i++) {
		struct constants constants =
			policy_constants(batch->at[i]->policy);

		most = MAX(most, constants.count);
		constants_free(&constants);
	}
	return run_stage(&(struct stage){
		.batch = batch,
		.run = run_tune,
		.collect = collect_tune,
		.result_size = sizeof(struct tuned) +
			       most * sizeof(union ir_value),
		.input = &(struct tuning_order){ steps, seed },
	});
}

static int run_gates(const struct stage *stage, size_t index, void *result)
{
	const struct task_ops *ops = stage->batch->task->ops;
	struct gate_report *report = result;

	for (size_t i = 0; i < ops->nr_gates; i++) {
		ops->gate(&stage->batch->at[index]->native, i, true,
			  &report->results[i]);
		report->nr_failed += !report->results[i].passed;
	}
	return 0;
}

static void collect_gates(const struct stage *stage, size_t index,
			  const void *result)
{
	struct candidate *candidate = stage->batch->at[index];
	const bool *verify = stage->input;

	candidate->gates = *(const struct gate_report *)result;
	candidate->training = candidate->estimate.outcome;
	candidate->fitness = fitness_of(stage->batch->task,
					candidate->training.score -
						candidate->estimate.caution,
					&candidate->gates);
	if (!*verify || candidate->verified)
		candidate->fate = FATE_ADMITTED;
}

static int run_verifier(const struct stage *stage, size_t index, void *result)
{
	int err = policy_verify(stage->batch->at[index]->policy, result);

	return err == ERR_REJECTED ? 0 : err;
}

static void collect_verifier(const struct stage *stage, size_t index,
			     const void *result)
{
	const struct diagnostics *diagnostics =
		&((const struct verification *)result)->diagnostics;
	struct candidate *candidate = stage->batch->at[index];
	struct diagnostics *reasons = stage->output;

	if (reasons)
		reasons[index] = *diagnostics;
	candidate->verified = !diagnostics->count;
	if (!candidate->verified) {
		candidate->fate = FATE_REJECTED;
		candidate->error = xstrdup(diagnostics->at[0].message);
	}
}

int stage_verify(const struct batch *batch, struct diagnostics *reasons)
{
	return run_stage(&(struct stage){
		.batch = batch,
		.run = run_verifier,
		.collect = collect_verifier,
		.result_size = sizeof(struct verification),
		.trusted = true,
		.output = reasons,
	});
}

int stage_judge(const struct batch *batch, bool verify)
{
	int err = verify ? stage_verify(batch, NULL) : 0;

	if (err)
		return err;
	return run_stage(&(struct stage){
		.batch = batch,
		.run = run_gates,
		.collect = collect_gates,
		.result_size = sizeof(struct gate_report),
		.input = &verify,
	});
}

int stage_measure(const struct batch *batch)
{
	struct contender *contenders = xcalloc(batch->count,
					       sizeof(*contenders));
	struct contest contest = {
		.part = PART_TRAIN,
		.venue = VENUE_MACHINE,
		.contenders = contenders,
		.repeats = 1,
	};
	int err = 0;

	for (size_t i = 0; i < batch->count; i++)
		if (batch->at[i]->fate == FATE_ADMITTED)
			contenders[contest.nr_contenders++] =
				(struct contender){
					.name = "a candidate",
					.policy = &batch->at[i]->native
				};
	if (contest.nr_contenders)
		err = contest_run(batch->task, &contest);
	for (size_t i = 0, who = 0; !err && i < batch->count; i++) {
		struct candidate *candidate = batch->at[i];
		struct outcome real;

		if (candidate->fate != FATE_ADMITTED)
			continue;
		real = contest_total(batch->task, &contest, who++);
		/* What the machine held back is not the candidate's fault. */
		if (real.hindrance)
			continue;
		candidate->training = real;
		candidate->fitness = fitness_of(batch->task, real.score,
						&candidate->gates);
	}
	free(contest.outcomes);
	free(contenders);
	return err;
}

static int run_diagnosis(const struct stage *stage, size_t index, void *result)
{
	const struct task *task = stage->batch->task;
	struct buffer text = { 0 };

	task->ops->diagnose(task, &stage->batch->at[index]->native,
			    stage->input, &text);
	snprintf(result, stage->result_size, "%s", buffer_text(&text));
	buffer_free(&text);
	return 0;
}

static void collect_diagnosis(const struct stage *stage, size_t index,
			      const void *result)
{
	stage->batch->at[index]->diagnosis = xstrdup(result);
}

int stage_diagnose(const struct batch *batch, const char *rival)
{
	return run_stage(&(struct stage){
		.batch = batch,
		.run = run_diagnosis,
		.collect = collect_diagnosis,
		.result_size = MAX_DIAGNOSIS_BYTES,
		.input = rival,
	});
}
