// SPDX-License-Identifier: MIT
/* The search's parts, on a task whose best answer is known. */
#include <math.h>
#include <whet/cc.h>

#include "generate/sites.h"
#include "policy/parse.h"
#include "policy/seeds.h"
#include "search/ruling.h"
#include "search/simplify.h"
#include "search/stages.h"
#include "tests/support/policies.h"
#include "tests/support/test.h"

/* The score peaks at 100 where the answer is 0.37 * cwnd + 4200. */
static void fit_line(const struct task *task, const struct contender *contender,
		     enum part part, size_t index, size_t repeat,
		     struct outcome *outcome)
{
	const struct native_policy *policy = contender->policy;
	double miss = 0;

	for (s64 cwnd = 0; cwnd <= 40000; cwnd += 10000) {
		struct cc_ctx ctx = { .cwnd = cwnd, .rtt_us = 1 };
		double answer = (double)policy->entries[0].integer(
			&ctx, policy->constants);

		miss += pow((answer - 0.37 * (double)cwnd - 4200) / 4200, 2);
	}
	outcome->score = 100 / (1 + miss);
}

static void take_first(const struct task *task, enum part part,
		       const struct outcome *cases, struct outcome *total)
{
	*total = cases[0];
}

static const struct task line_task = {
	.ops = &(const struct task_ops){ .simulate = fit_line,
					 .combine = take_first },
	.jobs = 2,
	.nr_cases = { 1, 1, 1, 1, 1 },
};

static struct candidate *candidate_of(const char *body)
{
	struct diagnostics diagnostics = { 0 };
	char *source = cwnd_source(body);
	struct candidate *candidate;

	assert_int_equal(candidate_new(NULL, source, "test", &candidate,
				       &diagnostics),
			 0);
	free(source);
	return candidate;
}

static struct candidate *evaluated(const char *body, int tuning_steps)
{
	struct candidate *candidate = candidate_of(body);
	struct batch batch = { .task = &line_task,
			       .at = &candidate,
			       .count = 1 };
	struct native_batch *code;

	assert_int_equal(candidates_compile(&line_task, &candidate, 1, &code),
			 0);
	assert_int_equal(stage_estimate(&batch, (double[]){ -INFINITY }), 0);
	assert_int_equal(stage_tune(&batch, tuning_steps, 1), 0);
	native_free(code);
	return candidate;
}

static void the_tuner_finds_the_constants(void **state)
{
	struct candidate *candidate =
		evaluated("return c->cwnd * 90 / 100 + 500;", 500);

	assert_between(candidate->estimate.fitness, 99.9, 100);
	assert_contains(candidate->source, "c->cwnd * 37 / 100 + 4");
	candidate_free(candidate);
}

static void simplifying_keeps_only_what_matters(void **state)
{
	struct candidate *candidate = evaluated(
		"s64 x = c->cwnd * 37 / 100 + c->lost;\nif (c->rtt_us > 500) x = 0;\n"
		"return min(x + 4200, 900000); }\n"
		"s64 pacing_rate(const struct cc_ctx *c) { return 5;",
		0);

	assert_int_equal(simplify(&(struct search){ .task = &line_task },
				  &candidate,
				  &(struct patience){ .most = S64_MAX }),
			 0);
	assert_string_equal(
		strchr(candidate->source, '{'),
		"{\n\ts64 x = c->cwnd * 37 / 100;\n\n\treturn x + 4200;\n}\n");

	candidate_free(candidate);
}

static struct candidate *member(int shape, s64 family, double fitness)
{
	struct buffer body = { 0 };
	struct candidate *candidate;

	buffer_puts(&body, "return c->cwnd");
	for (int bit = 0; bit < 6; bit++)
		buffer_puts(&body,
			    shape >> bit & 1 ? " + c->lost" : " + c->acked");
	buffer_puts(&body, ";");
	candidate = candidate_of(body.data);
	candidate->family = family;
	candidate->fitness = fitness;
	buffer_free(&body);
	return candidate;
}

static void the_population_stays_diverse(void **state)
{
	struct population population = { 0 };
	struct candidate *failing = member(40, 2, 1000);

	candidate_free(population_offer(&population, member(50, 1, 1)));
	for (int i = 0; i < 30; i++)
		candidate_free(
			population_offer(&population, member(i, 0, 10 + i)));
	assert_int_equal(population.count, FAMILY_SIZE + 1);
	assert_true(population.members[FAMILY_SIZE]->fitness == 1);

	candidate_free(population_offer(&population, member(50, 1, 99)));
	assert_int_equal(population.count, FAMILY_SIZE + 1);
	failing->gates.nr_failed = 1;
	assert_null(population_offer(&population, failing));
	assert_true(population.members[0]->fitness == 99);
	assert_ptr_equal(population.members[FAMILY_SIZE + 1], failing);
	population_free(&population);
}

static void a_win_needs_a_margin_above_the_noise(void **state)
{
	assert_int_equal(ruling_between(110, 120, 95, 105), RULING_WIN);
	assert_int_equal(ruling_between(104, 140, 95, 105), RULING_TIE);
	assert_int_equal(ruling_between(100.5, 100.5, 100, 100), RULING_TIE);
	assert_int_equal(ruling_between(-12, -11, -10, -9), RULING_LOSS);
}

static void sites_know_their_units(void **state)
{
	struct candidate *candidate = candidate_of(
		"s64 pipe = c->delivery_rate * c->rtt_us / 1000000;\n"
		"if (c->rtt_us > 7) return pipe + 8;\nreturn c->cwnd * 9;");
	const struct template *template = candidate->policy->template;
	struct sites sites = policy_sites(candidate->policy);
	const char *units[10] = { 0 };

	for (const struct site *site = sites.at; site < sites.at + sites.count;
	     site++)
		if (site->node->op == IR_LITERAL &&
		    site->node->value.integer < 10)
			units[site->node->value.integer] =
				site->unit == NO_UNIT ?
					"" :
					template->units[site->unit].name;
	assert_string_equal(units[7], "us");
	assert_string_equal(units[8], "bytes");
	assert_string_equal(units[9], "");
	assert_string_equal(template->units[sites.variable_units[0]].name,
			    "bytes");
	free(sites.at);
	candidate_free(candidate);
}

static void proposals_are_new_and_pass_the_checker(void **state)
{
	struct policy *parent = parsed(seed_source("cc", "target"), NULL);
	struct policy *mate = parsed(seed_source("cc", "paced"), NULL);
	int proposed = 0, accepted = 0, distinct = 0, paced = 0;
	struct seen seen = { 0 };

	for (int i = 0; i < 600; i++) {
		struct diagnostics diagnostics = { 0 };
		struct rng rng = rng_for(5, i);
		struct proposal proposal;
		struct policy *child;

		if (!builtin_generator.propose(
			    &(struct request){ parent, mate, &rng }, &proposal))
			continue;
		proposed++;
		accepted += !policy_parse(proposal.source, NULL, &child,
					  &diagnostics);
		distinct += seen_add(&seen,
				     hash_bytes(proposal.source,
						strlen(proposal.source)));
		paced += !!strstr(proposal.source, "pacing_rate");
		policy_free(child);
		free(proposal.source);
	}
	assert_between(proposed, 400, 600);
	assert_between(accepted, 0.98 * proposed, proposed);
	assert_between(distinct, 0.8 * proposed, proposed);
	assert_true(paced > 0);
	seen_free(&seen);
	policy_free(mate);
	policy_free(parent);
}

static void unbred_features_stay_out(void **state)
{
	struct policy *parent = parsed(seed_source("tier", "blend"), NULL);
	int with_traffic = 0, with_regions = 0;

	for (int i = 0; i < 600; i++) {
		struct rng rng = rng_for(5, i);
		struct proposal proposal;

		if (!builtin_generator.propose(
			    &(struct request){ parent, parent, &rng },
			    &proposal))
			continue;
		with_traffic += !!strstr(proposal.source, "_bandwidth");
		with_regions += !!strstr(proposal.source, "c->region_");
		free(proposal.source);
	}
	assert_int_equal(with_traffic, 0);
	assert_true(with_regions > 0);
	policy_free(parent);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_tuner_finds_the_constants),
		cmocka_unit_test(simplifying_keeps_only_what_matters),
		cmocka_unit_test(the_population_stays_diverse),
		cmocka_unit_test(a_win_needs_a_margin_above_the_noise),
		cmocka_unit_test(sites_know_their_units),
		cmocka_unit_test(proposals_are_new_and_pass_the_checker),
		cmocka_unit_test(unbred_features_stay_out),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
