// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/json.h"
#include "base/json_parse.h"
#include "base/text.h"
#include "cli/eval_expect.h"
#include "report/legible.h"

#define MAX_SAVED_BYTES (256 << 20)
/* JSON keeps 15 digits, and libm differs between machines in the last. */
#define ROUNDING 1e-12
#define REMEDY "save the output of the same whet eval with -j"

static const char *policy_name(const struct expectation *expectation,
			       size_t who)
{
	return expectation->roster->contenders[who].name;
}

static const char *instance_name(const struct task *task, size_t index)
{
	return task->ops->case_name(task, PART_GIVEN, index);
}

/* Baselines are there for comparison, unless nothing else is. */
static bool is_on_trial(const struct roster *roster, size_t who)
{
	for (size_t i = 0; i < roster->count; i++)
		if (roster->policies[i] || roster->contenders[i].portfolio)
			return roster->policies[who] ||
			       roster->contenders[who].portfolio;
	return true;
}

static void expect(struct expectation *expectation, size_t who, size_t instance,
		   double score)
{
	*ARRAY_PUSH(expectation->scores, expectation->count) =
		(struct expected_score){ who, instance, score, NAN };
}

static int expect_number(struct expectation *expectation, double score)
{
	bool has_one_case = expectation->task->nr_cases[PART_GIVEN] == 1;

	for (size_t who = 0; who < expectation->roster->count; who++)
		if (is_on_trial(expectation->roster, who))
			expect(expectation, who, has_one_case ? 0 : OVERALL,
			       score);
	return 0;
}

static const char *without_dot(const char *path)
{
	while (has_prefix(path, "./"))
		path += strlen("./");
	return path;
}

static bool is_of_policy(const cJSON *result, const char *name)
{
	return !strcmp(without_dot(json_text(result, "policy")),
		       without_dot(name));
}

/* The name of the policy file in @results, if there is just one. */
static const char *only_saved_file(const cJSON *results)
{
	const char *name = NULL;
	const cJSON *result;

	cJSON_ArrayForEach(result, results) {
		if (!has_suffix(json_text(result, "policy"), ".c"))
			continue;
		if (name && !is_of_policy(result, name))
			return NULL;
		name = json_text(result, "policy");
	}
	return name;
}

/* With one policy file then and one now, it is the other's successor. */
static const char *saved_name(const struct roster *roster, size_t who,
			      const cJSON *results)
{
	const char *name = roster->contenders[who].name;

	for (size_t i = 0; i < roster->count; i++)
		if (has_suffix(roster->contenders[i].name, ".c") != (i == who))
			return name;
	return only_saved_file(results) ?: name;
}

/* Instances may share a name, and are then told apart by their order. */
static const cJSON *find_saved(const cJSON *results, const char *policy,
			       const struct task *task, size_t index)
{
	const char *instance = instance_name(task, index);
	const cJSON *result;
	size_t namesakes = 0;

	for (size_t i = 0; i < index; i++)
		namesakes += !strcmp(instance_name(task, i), instance);
	cJSON_ArrayForEach(result, results)
		if (is_of_policy(result, policy) &&
		    json_is(result, "instance", instance) && !namesakes--)
			return result;
	return NULL;
}

/* Returns the number of instances on which @who has a saved score. */
static size_t expect_saved(struct expectation *expectation, size_t who,
			   const cJSON *results)
{
	const char *name = saved_name(expectation->roster, who, results);
	const struct task *task = expectation->task;
	size_t before = expectation->count;

	for (size_t i = 0; i < task->nr_cases[PART_GIVEN]; i++) {
		const cJSON *saved = find_saved(results, name, task, i);

		if (saved)
			expect(expectation, who, i,
			       json_number(saved, "score"));
		else if (is_on_trial(expectation->roster, who))
			log_warning("%s has no score for %s on %s",
				    expectation->source,
				    policy_name(expectation, who),
				    instance_name(task, i));
	}
	return expectation->count - before;
}

static int check_member(const char *path, const cJSON *saved,
			const char *member, const char *wanted)
{
	char *found;

	if (!json_get(saved, member) || json_is(saved, member, wanted))
		return 0;
	found = legible(json_text(saved, member));
	log_error("%s: its scores are for the %s %s, not %s; " REMEDY, path,
		  member, found, wanted);
	free(found);
	return ERR_INPUT;
}

static int check_results(const char *path, const cJSON *results)
{
	const cJSON *result;
	size_t number = 0;

	if (!cJSON_IsArray(results))
		return fail_input("%s: there are no results in it; " REMEDY,
				  path);
	cJSON_ArrayForEach(result, results) {
		number++;
		if (!isfinite(json_number(result, "score")))
			return fail_input(
				"%s: result %zu has no score; " REMEDY, path,
				number);
	}
	return 0;
}

static int expect_document(struct expectation *expectation, const cJSON *saved)
{
	const cJSON *results = json_get(saved, "results");
	const struct task *task = expectation->task;
	const char *path = expectation->source;
	size_t on_trial = 0;

	if (check_results(path, results) ||
	    check_member(path, saved, "task", task->ops->name) ||
	    check_member(path, saved, "objective", task->objective))
		return ERR_INPUT;
	for (size_t who = 0; who < expectation->roster->count; who++) {
		size_t found = expect_saved(expectation, who, results);

		if (is_on_trial(expectation->roster, who))
			on_trial += found;
	}
	if (!on_trial)
		return fail_input(
			"%s: none of its scores is for these policies on these instances; " REMEDY,
			path);
	return 0;
}

static int fail_syntax(const char *path, const char *text, int line)
{
	if (!text[strspn(text, " \t\n")])
		return fail_input("%s: it is empty; " REMEDY, path);
	return fail_input("%s:%d: this is not JSON; " REMEDY, path, line);
}

static int expect_file(struct expectation *expectation, const char *path)
{
	struct buffer text = { 0 };
	cJSON *saved;
	int line, err = file_read_text(path, MAX_SAVED_BYTES, &text);

	if (err)
		return err;
	saved = json_parse(text.data, &line);
	if (!saved)
		err = fail_syntax(path, text.data, line);
	else if (isfinite(cJSON_GetNumberValue(saved)))
		err = expect_number(expectation, cJSON_GetNumberValue(saved));
	else
		err = expect_document(expectation, saved);
	cJSON_Delete(saved);
	buffer_free(&text);
	return err;
}

int expect_prepare(struct expectation *expectation,
		   const struct options *options, const struct task *task,
		   const struct roster *roster)
{
	const char *source = option_text(options, "expect");
	double score;

	*expectation = (struct expectation){
		.task = task,
		.roster = roster,
		.source = source,
	};
	if (!source && option_text(options, "tolerance"))
		return fail_input("--tolerance goes with --expect");
	if (!source)
		return 0;
	if (option_real(options, "tolerance", QUANTITY_FRACTION, 0, 1,
			&expectation->tolerance))
		return ERR_INPUT;
	if (access(source, F_OK) &&
	    quantity_parse(QUANTITY_NUMBER, source, &score))
		return expect_number(expectation, score);
	return expect_file(expectation, source);
}

void expect_note(struct expectation *expectation, const struct contest *contest)
{
	for (size_t i = 0; i < expectation->count; i++) {
		struct expected_score *expected = &expectation->scores[i];
		struct outcome outcome =
			expected->instance == OVERALL ?
				contest_total(expectation->task, contest,
					      expected->contender) :
				contest_mean(contest, expected->contender,
					     expected->instance);

		expected->reached = outcome.score;
	}
}

static bool is_met(const struct expected_score *expected, double tolerance)
{
	return expected->reached >=
	       expected->score - fabs(expected->score) * (tolerance + ROUNDING);
}

static void add_json(cJSON *item, const struct expectation *expectation,
		     const struct expected_score *expected)
{
	cJSON_AddStringToObject(item, "policy",
				policy_name(expectation, expected->contender));
	if (expected->instance != OVERALL)
		cJSON_AddStringToObject(item, "instance",
					instance_name(expectation->task,
						      expected->instance));
	cJSON_AddNumberToObject(item, "score", expected->reached);
	cJSON_AddNumberToObject(item, "expected", expected->score);
	cJSON_AddBoolToObject(item, "ok",
			      is_met(expected, expectation->tolerance));
}

static int fail_short(const struct expectation *expectation,
		      const struct expected_score *expected)
{
	double gap = expected->score - expected->reached;
	char share[32] = "";

	if (expected->score)
		snprintf(share, sizeof(share), " (%.3g%%)",
			 100 * gap / fabs(expected->score));
	return fail_rejected(
		"%s scores %.6g on %s, which is %.3g%s below the expected %.6g",
		policy_name(expectation, expected->contender),
		expected->reached,
		expected->instance == OVERALL ?
			"all instances together" :
			instance_name(expectation->task, expected->instance),
		gap, share, expected->score);
}

int expect_report(const struct expectation *expectation, cJSON *json)
{
	cJSON *array;
	int err = 0;

	if (!expectation->count)
		return 0;
	array = cJSON_AddArrayToObject(json, "expect");
	/* In a log that has both streams, the verdict follows the table. */
	fflush(stdout);
	for (size_t i = 0; i < expectation->count; i++) {
		const struct expected_score *expected = &expectation->scores[i];

		if (array)
			add_json(json_push_object(array), expectation,
				 expected);
		if (!is_met(expected, expectation->tolerance))
			err = fail_short(expectation, expected);
	}
	if (!err)
		log_note("%zu of %zu scores reach what is expected",
			 expectation->count, expectation->count);
	return err;
}

void expect_free(struct expectation *expectation)
{
	free(expectation->scores);
}
