/* SPDX-License-Identifier: MIT */
/* The jobs that a processor is given: read from a table, or made up. */
#ifndef CPUFREQ_TRACE_H
#define CPUFREQ_TRACE_H

#include <stdio.h>

#include <whet/table.h>

#define MAX_JOBS 2000000
#define MAX_MS 3600000
#define GENERATED_MS 30000

struct job {
	long tick;	/* of its arrival */
	double work_ms; /* at the highest frequency */
};

static struct job jobs[MAX_JOBS];
static size_t nr_jobs;

static void add_job(size_t line, double time_ms, double work_ms)
{
	static double total_ms;

	total_ms += work_ms;
	if (nr_jobs == MAX_JOBS || time_ms > MAX_MS || total_ms > MAX_MS)
		whet_bad_input(
			line,
			"over an hour, or %d jobs; cut the trace, and give times in milliseconds",
			MAX_JOBS);
	if (work_ms > 0)
		jobs[nr_jobs++] = (struct job){ (long)time_ms, work_ms };
}

static void read_jobs(const struct whet_run *run)
{
	int time_column = 0, work_column = 1;
	double first = -1, last = 0;
	struct whet_table table;

	whet_table_open(&table, run);
	if (table.heading.count || table.columns != 2) {
		time_column = whet_table_column(&table, "time_ms");
		work_column = whet_table_column(&table, "work_ms");
	}
	if (time_column < 0 || work_column < 0)
		whet_bad_input(
			table.heading.line ?: table.row.line,
			"unknown columns; head two of them time_ms and work_ms");
	while (whet_table_next(&table)) {
		double time = whet_table_number(&table, time_column, "time");

		if (time < last)
			whet_bad_input(
				table.row.line,
				"the time goes back; sort the rows by time");
		if (first < 0)
			first = time;
		last = time;
		add_job(table.row.line, time - first,
			whet_table_number(&table, work_column, "work"));
	}
}

/* From 1 / @factor to @factor, evenly in the logarithm. */
static double scatter(double factor)
{
	return pow(factor, 2 * whet_random() - 1);
}

/* task.ini explains the figures. */
static void generate_jobs(const char *recipe)
{
	double gap, gap_spread, work, work_spread, phase_spread;
	double time = 0, phase_end = 0, level = 1;

	if (sscanf(recipe, "generate %lf %lf %lf %lf %lf", &gap, &gap_spread,
		   &work, &work_spread, &phase_spread) != 5 ||
	    !(gap > 0 && work > 0 && gap_spread >= 1 && work_spread >= 1 &&
	      phase_spread >= 1))
		whet_bad_input(
			0,
			"a bad recipe; write \"generate GAP SPREAD WORK SPREAD PHASES\", with spreads of 1 or more");
	while (time < GENERATED_MS) {
		if (time >= phase_end) {
			phase_end = time + 1000 * scatter(3);
			level = scatter(phase_spread);
		}
		add_job(0, time, work * level * scatter(work_spread));
		time += gap * scatter(gap_spread);
	}
}

static bool is_recipe(const struct whet_run *run)
{
	return !strncmp(run->data, "generate ", 9);
}

/* A file is read once. A recipe is kept as it is, for each run's seed. */
void prepare(const struct whet_run *run)
{
	if (is_recipe(run)) {
		whet_keep(run->data, run->size + 1);
		return;
	}
	read_jobs(run);
	if (!nr_jobs)
		whet_bad_input(0,
			       "no row has any work; record a busier program");
	whet_keep(jobs, nr_jobs * sizeof(*jobs));
}

/* Put the part that @run scores in jobs[]. A governor needs no warm-up. */
static void load_jobs(const struct whet_run *run)
{
	const struct job *all = (const struct job *)run->data;
	size_t count = run->size / sizeof(*all), first;

	if (is_recipe(run)) {
		generate_jobs(run->data);
		all = jobs;
		count = nr_jobs;
	}
	first = (size_t)(run->from * (double)count);
	nr_jobs = (size_t)ceil(run->to * (double)count) - first;
	memmove(jobs, all + first, nr_jobs * sizeof(*jobs));
}

#endif
