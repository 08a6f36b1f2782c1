// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/alloc.h"
#include "base/interval.h"
#include "base/pool.h"
#include "tasks/contest.h"

struct contest_job {
	const struct task *task;
	const struct contest *contest;
};

static int simulate_one(void *context, size_t job, void *outcome)
{
	const struct contest_job *work = context;
	const struct contest *contest = work->contest;
	size_t row = job / contest->nr_cases;

	work->task->ops->simulate(work->task,
				  &contest->contenders[row / contest->repeats],
				  contest->part, job % contest->nr_cases,
				  row % contest->repeats, outcome);
	return 0;
}

int contest_run(const struct task *task, struct contest *contest)
{
	struct contest_job work = { task, contest };
	struct pool pool = {
		.nr_jobs = contest->nr_contenders * contest->repeats *
			   task->nr_cases[contest->part],
		.run = simulate_one,
		.context = &work,
		.result_size = sizeof(struct outcome),
		.workers = task->jobs,
		.sandboxed = !task->ops->confines_itself,
		.is_vital = contest->is_vital,
	};

	contest->nr_cases = task->nr_cases[contest->part];
	contest->outcomes = xcalloc(pool.nr_jobs, sizeof(*contest->outcomes));
	if (contest->venue == VENUE_MACHINE)
		return task->ops->measure(task, contest);
	return pool_run(&pool, contest->outcomes, NULL);
}

struct outcome contest_mean(const struct contest *contest, size_t contender,
			    size_t index)
{
	struct outcome mean = contest_outcomes(contest, contender, 0)[index];
	struct sample scores = { 0 };
	double count = 0;

	for (size_t r = 0; r < contest->repeats; r++)
		if (!contest_outcomes(contest, contender, r)[index].hindrance)
			mean.hindrance = NULL;
	for (size_t r = 0; r < contest->repeats; r++) {
		const struct outcome *run =
			&contest_outcomes(contest, contender, r)[index];

		if (run->hindrance && !mean.hindrance)
			continue;
		count++;
		sample_add(&scores, run->score);
		mean.score += (run->score - mean.score) / count;
		for (size_t s = 0; s < TASK_STRETCHES; s++)
			mean.stretches[s] +=
				(run->stretches[s] - mean.stretches[s]) / count;
		for (size_t m = 0; m < TASK_MAX_METRICS; m++)
			mean.metrics[m] += (run->metrics[m] - mean.metrics[m]) /
					   count;
	}
	mean.margin = sample_margin(&scores);
	return mean;
}

struct outcome contest_repeat(const struct task *task,
			      const struct contest *contest, size_t contender,
			      size_t repeat)
{
	struct outcome *cases = xcalloc(contest->nr_cases, sizeof(*cases));
	struct outcome total = { 0 };
	const char *hindrance = NULL;

	for (size_t i = 0; i < contest->nr_cases; i++) {
		if (repeat < contest->repeats)
			cases[i] = contest_outcomes(contest, contender,
						    repeat)[i];
		if (repeat >= contest->repeats || cases[i].hindrance)
			cases[i] = contest_mean(contest, contender, i);
		if (cases[i].hindrance)
			hindrance = cases[i].hindrance;
	}
	task->ops->combine(task, contest->part, cases, &total);
	total.hindrance = hindrance;
	free(cases);
	return total;
}

struct outcome contest_total(const struct task *task,
			     const struct contest *contest, size_t contender)
{
	return contest_repeat(task, contest, contender, contest->repeats);
}

struct outcome task_simulate_contender(const struct task *task,
				       const struct contender *contender,
				       enum part part)
{
	struct outcome *cases = xcalloc(task->nr_cases[part], sizeof(*cases));
	struct outcome total = { 0 };

	for (size_t i = 0; i < task->nr_cases[part]; i++) {
		task->ops->simulate(task, contender, part, i, 0, &cases[i]);
		/* Each of the others might take a whole timeout too. */
		if (*cases[i].fault)
			break;
	}
	task->ops->combine(task, part, cases, &total);
	free(cases);
	return total;
}

struct outcome outcomes_average(const struct outcome *cases, size_t count,
				u32 summed)
{
	struct outcome total = { 0 };
	double parts = (double)count;

	for (size_t i = 0; i < count; i++) {
		total.score += cases[i].score / parts;
		for (size_t s = 0; s < TASK_STRETCHES; s++)
			total.stretches[s] += cases[i].stretches[s] / parts;
		for (size_t m = 0; m < TASK_MAX_METRICS; m++)
			total.metrics[m] += cases[i].metrics[m] /
					    (summed >> m & 1 ? 1 : parts);
	}
	return total;
}

char *gates_failed(const struct task_ops *ops, const struct gate_report *report)
{
	struct buffer names = { 0 };

	for (size_t i = 0; i < ops->nr_gates; i++)
		if (!report->results[i].passed)
			buffer_list_item(&names, ops->gates[i]);
	return buffer_take(&names);
}

struct gate_job {
	const struct task_ops *ops;
	const struct native_policy *policy;
};

static int run_gate(void *context, size_t gate, void *result)
{
	const struct gate_job *work = context;

	work->ops->gate(work->policy, gate, true, result);
	return 0;
}

int gates_run(const struct task_ops *ops, const struct native_policy *policy,
	      unsigned int jobs, struct gate_report *report)
{
	struct gate_job work = { ops, policy };
	struct pool pool = {
		.nr_jobs = ops->nr_gates,
		.run = run_gate,
		.context = &work,
		.result_size = sizeof(struct gate_result),
		.workers = jobs,
		.sandboxed = true,
	};
	int err = pool_run(&pool, report->results, NULL);

	report->nr_failed = 0;
	for (size_t i = 0; !err && i < ops->nr_gates; i++)
		report->nr_failed += !report->results[i].passed;
	return err;
}
