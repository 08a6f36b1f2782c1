// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/alloc.h"
#include "base/json.h"
#include "cli/league.h"
#include "cli/results.h"

static double score_of(const struct contest *contest, size_t who, size_t index)
{
	return contest_mean(contest, who, index).score;
}

/*
 * By contender; to be freed. To list the kernel's baselines is to ask the
 * kernel, which is too slow for an inner loop.
 */
static bool *find_rivals(const struct task *task, const struct contest *contest)
{
	bool *is_rival = xcalloc(contest->nr_contenders, sizeof(*is_rival));

	for (size_t who = 0; who < contest->nr_contenders; who++)
		is_rival[who] = task_is_rival(task, &contest->contenders[who]);
	return is_rival;
}

static size_t best_baseline(const struct contest *contest, const bool *is_rival,
			    size_t index, size_t except)
{
	size_t best = NO_BASELINE;

	for (size_t who = 0; who < contest->nr_contenders; who++)
		if (who != except && is_rival[who] &&
		    (best == NO_BASELINE ||
		     score_of(contest, who, index) >
			     score_of(contest, best, index)))
			best = who;
	return best;
}

size_t *league_picks(const struct task *task, const struct contest *contest)
{
	size_t *picks = xcalloc(contest->nr_cases, sizeof(*picks));
	bool *is_rival = find_rivals(task, contest);

	for (size_t i = 0; i < contest->nr_cases; i++)
		picks[i] = best_baseline(contest, is_rival, i, NO_BASELINE);
	free(is_rival);
	return picks;
}

bool league_exists(const struct task *task, const struct contest *contest)
{
	if (contest->nr_cases < 2 || contest->nr_contenders < 2)
		return false;
	for (size_t who = 0; who < contest->nr_contenders; who++)
		if (task_is_rival(task, &contest->contenders[who]))
			return true;
	return false;
}

struct outcome league_oracle(const struct task *task,
			     const struct contest *contest)
{
	struct outcome *cases = xcalloc(contest->nr_cases, sizeof(*cases));
	size_t *picks = league_picks(task, contest);
	struct outcome total = { 0 };

	for (size_t i = 0; i < contest->nr_cases; i++)
		cases[i] = contest_mean(contest, picks[i], i);
	task->ops->combine(task, contest->part, cases, &total);
	free(picks);
	free(cases);
	return total;
}

static double share_won(const struct contest *contest, const bool *is_rival,
			size_t who)
{
	double wins = 0;

	for (size_t i = 0; i < contest->nr_cases; i++) {
		size_t rival = best_baseline(contest, is_rival, i, who);

		wins += rival != NO_BASELINE &&
			score_of(contest, who, i) > score_of(contest, rival, i);
	}
	return wins / (double)contest->nr_cases;
}

double league_share(const struct task *task, const struct contest *contest,
		    size_t who)
{
	bool *is_rival = find_rivals(task, contest);
	double share = share_won(contest, is_rival, who);

	free(is_rival);
	return share;
}

void league_add_oracle(cJSON *json, const struct task *task,
		       const struct contest *contest)
{
	struct outcome total = league_oracle(task, contest);
	cJSON *holder = cJSON_CreateArray(), *oracle, *names;
	size_t *picks = league_picks(task, contest);

	outcome_to_json(holder, task, "oracle", NULL, &total);
	oracle = cJSON_DetachItemFromArray(holder, 0);
	cJSON_Delete(holder);
	cJSON_AddItemToObject(json, "oracle", oracle);
	names = cJSON_AddArrayToObject(oracle, "baselines");
	for (size_t i = 0; i < contest->nr_cases; i++)
		json_push_text(names, contest->contenders[picks[i]].name);
	free(picks);
}

void league_print(const struct task *task, const struct contest *contest)
{
	struct table table = { .text_columns = 1 };
	bool *is_rival = find_rivals(task, contest);

	printf("\nBeats all other listed baselines on this share of the %zu instances:\n",
	       contest->nr_cases);
	for (size_t who = 0; who < contest->nr_contenders; who++) {
		table_cell(&table, "%s", contest->contenders[who].name);
		table_cell(&table, "%.0f%%",
			   100 * share_won(contest, is_rival, who));
		table_end_row(&table);
	}
	table_print(&table);
	free(is_rival);
}
