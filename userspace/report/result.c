// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/text.h"
#include "policy/seeds.h"
#include "report/origin.h"
#include "report/records.h"
#include "report/result.h"
#include "report/tally.h"

/* Below this, two figures differ only by rounding. */
#define ROUNDING 1e-9

static bool is_yardstick(const struct task_ops *task, const char *policy)
{
	const char *name;

	for (size_t i = 0; task->yardstick && (name = task->yardstick(i)); i++)
		if (!strcmp(name, policy))
			return true;
	return false;
}

/* A baseline may have a seed's name too, but the seeds are listed last. */
static bool is_seed(const struct task_ops *task, const cJSON *standing)
{
	const char *name = json_text(standing, "policy");
	struct seed seed;

	for (const cJSON *later = standing->next; later; later = later->next)
		if (json_is(later, "policy", name))
			return false;
	for (size_t i = 0; seed_at(task->name, i, &seed); i++)
		if (!strcmp(seed.name, name))
			return true;
	return false;
}

static const char *infer_kind(const struct task_ops *task,
			      const cJSON *standing)
{
	if (json_is(standing, "policy", "best.c"))
		return "winner";
	if (is_yardstick(task, json_text(standing, "policy")))
		return "yardstick";
	return is_seed(task, standing) ? "seed" : "baseline";
}

static void add_kinds(const struct task_ops *task, const cJSON *standings)
{
	cJSON *standing;

	cJSON_ArrayForEach(standing, standings)
		if (!json_get(standing, "kind"))
			cJSON_AddStringToObject(standing, "kind",
						infer_kind(task, standing));
}

/* The user named these metrics, so only the result knows them. */
static void recall_real_task(struct run *run, const cJSON *standing)
{
	const cJSON *metric;

	run->real = (struct task_ops){ .metrics = run->real_metrics,
				       .has_intervals = true };
	cJSON_ArrayForEach(metric, json_get(standing, "metrics"))
		if (metric->string && run->real.nr_metrics < TASK_MAX_METRICS)
			run->real_metrics[run->real.nr_metrics++] =
				metric_named(metric->string);
}

cJSON *result_read(struct run *run)
{
	cJSON *result = run_parse_fact(run, "result"),
	      *verdict = json_get(result, "verdict");

	if (*run_fact(run, "result") && !cJSON_IsObject(verdict)) {
		run->err = fail_input("%s: its result is damaged",
				      sqlite3_db_filename(run->db, "main"));
		cJSON_Delete(result);
		return NULL;
	}
	add_kinds(run->task, json_get(verdict, "simulated"));
	add_kinds(run->task, json_get(verdict, "measured"));
	recall_real_task(run, json_first(json_get(verdict, "measured")));
	if (result && !json_get(result, "origin"))
		result_add_accounts(run, result);
	return result;
}

void result_add_accounts(struct run *run, cJSON *result)
{
	json_set(
		result, "failures",
		run_rows(
			run,
			"SELECT min(id) AS candidate, count(*) AS count, error "
			"FROM candidates WHERE fate = 'crashed' AND error <> '' "
			"GROUP BY error ORDER BY 2 DESC, 1 LIMIT 5",
			0));
	json_set(result, "llm", tally_models(run));
	json_set(result, "origin", origin_of(run, run_winner(run)));
}

static void set_path(cJSON *result, const char *member, const char *folder,
		     const char *name)
{
	char *path = xasprintf("%s/%s", folder, name);

	json_set(result, member, cJSON_CreateString(path));
	free(path);
}

void result_locate(cJSON *result, const char *folder)
{
	json_set(result, "run", cJSON_CreateString(folder));
	set_path(result, "best", folder, "best.c");
	set_path(result, "report", folder, REPORT_FILE);
}

const char *result_venue(const struct run *run)
{
	const char *venue = json_text(result_verdict(run), "on");

	return strcmp(venue, "sim") ? venue : "simulator";
}

const char *venue_preposition(const char *venue)
{
	return strcmp(venue, "machine") ? "in" : "on";
}

bool result_is_modelled(const struct run *run)
{
	return run->task->takes_command &&
	       json_is(result_verdict(run), "on", "sim");
}

static bool tells_standings_apart(const struct run *run,
				  const struct metric *metric)
{
	const cJSON *standings = json_get(result_verdict(run), "simulated");
	double first = metric_of(json_first(standings), metric);
	const cJSON *standing;

	cJSON_ArrayForEach(standing, standings)
		if (fabs(metric_of(standing, metric) - first) > ROUNDING)
			return true;
	return !standings;
}

bool result_is_idle(const struct run *run, const struct metric *metric)
{
	/* Format 1 does not list them, and no run does until it ends. */
	if (!json_get(run->facts, "idle_metrics"))
		return !tells_standings_apart(run, metric);
	return name_is_listed(run_fact(run, "idle_metrics"), metric->name);
}

const char *result_verification(const struct run *run)
{
	if (cJSON_IsTrue(json_get(run->result, "verified")))
		return ", which passed the verifier";
	/* The template would tell, but opening it takes a compiler. */
	return run->task->machine ? ", unverified" : "";
}

const struct task_ops *standing_task(const struct run *run,
				     const cJSON *standing)
{
	return json_get(standing, "interval") ? &run->real : run->task;
}

double margin_of(const cJSON *holder)
{
	const cJSON *interval = json_get(holder, "interval");

	return (cJSON_GetNumberValue(json_last(interval)) -
		cJSON_GetNumberValue(json_first(interval))) /
	       2;
}

double metric_of(const cJSON *holder, const struct metric *metric)
{
	const cJSON *cost = json_get(holder, "cost"),
		    *group = metric->is_cost && cost ?
				     cost :
				     json_get(holder, "metrics");

	return json_number(group, metric->name);
}

const char *standing_remark(const cJSON *standing)
{
	return json_is(standing, "kind", "seed")      ? " (seed)" :
	       json_is(standing, "kind", "yardstick") ? " (knows the future)" :
							"";
}
