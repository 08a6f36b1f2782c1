// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "generate/reduce.h"
#include "policy/print.h"
#include "policy/tidy.h"
#include "search/simplify.h"
#include "search/stages.h"

/* About the noise in a score. */
#define TOLERANCE 0.004
/* Where the fitness has had its noise taken off already. */
#define CAUTIOUS_TOLERANCE 0.0005
#define JUDGED 4
#define MAX_REDUCTIONS 256

struct attempt {
	const struct search *search;
	const struct candidate *original;
	double bar;
	struct batch batch;
	struct native_batch *code;
	struct patience *patience;
};

/* For now a variant's id is @label, to tell what it stands for. */
static int add_variant(struct attempt *a, const size_t *chosen, size_t count,
		       size_t label)
{
	struct policy *policy = policy_clone(a->original->policy);
	struct diagnostics diagnostics = { 0 };
	struct candidate *variant;
	char *source;
	int err;

	policy_reduce(policy, chosen, count);
	policy_tidy(policy);
	source = policy_print(policy);
	err = candidate_new(policy->template, source, a->original->origin,
			    &variant, &diagnostics);
	free(source);
	policy_free(policy);
	if (err)
		return err == ERR_REJECTED ? 0 : err;
	/* Else two variants could turn into each other without end. */
	if (candidate_confine(variant, a->search->task) ||
	    strlen(variant->source) >= strlen(a->original->source)) {
		candidate_free(variant);
		return 0;
	}
	variant->id = (s64)label;
	*ARRAY_PUSH(a->batch.at, a->batch.count) = variant;
	return 0;
}

static void clear(struct attempt *a)
{
	native_free(a->code);
	a->code = NULL;
	while (a->batch.count)
		candidate_free(a->batch.at[--a->batch.count]);
}

/* Drop the variants that are below the bar, and keep the others' order. */
static int keep_fit(struct attempt *a, s64 *tried)
{
	double *bars = xcalloc(a->batch.count, sizeof(*bars));
	int err = candidates_compile(a->search->task, a->batch.at,
				     a->batch.count, &a->code);
	size_t kept = 0;

	for (size_t i = 0; i < a->batch.count; i++)
		bars[i] = a->bar;
	if (!err)
		err = stage_estimate(&a->batch, bars);
	for (size_t i = 0; i < a->batch.count; i++) {
		struct candidate *variant = a->batch.at[i];

		*tried += variant->fate != FATE_UNTRIED;
		if (variant->fate == FATE_EVALUATED &&
		    variant->estimate.fitness > a->bar)
			a->batch.at[kept++] = variant;
		else
			candidate_free(variant);
	}
	a->batch.count = kept;
	free(bars);
	return err;
}

static int fittest_first(const void *a, const void *b)
{
	const struct candidate *x = *(struct candidate *const *)a,
			       *y = *(struct candidate *const *)b;

	if (x->estimate.fitness != y->estimate.fitness)
		return x->estimate.fitness < y->estimate.fitness ? 1 : -1;
	return x->id < y->id ? -1 : 1;
}

/* The reductions that do no harm alone, the most harmless first. */
static int find_harmless(struct attempt *a, size_t *harmless, size_t *count)
{
	size_t reductions = MIN(reduction_count(a->original->policy),
				MAX_REDUCTIONS);
	s64 left = a->patience->most - a->patience->tried;
	int err = 0;

	for (size_t i = 0; !err && i < reductions && (s64)a->batch.count < left;
	     i++)
		err = add_variant(a, &i, 1, i);
	if (!err)
		err = keep_fit(a, &a->patience->tried);
	if (a->batch.count)
		qsort(a->batch.at, a->batch.count, sizeof(*a->batch.at),
		      fittest_first);
	for (*count = 0; *count < a->batch.count; ++*count)
		harmless[*count] = a->batch.at[*count]->id;
	clear(a);
	return err;
}

/* Harmless steps may do harm together: take the longest run that does not. */
static int combine(struct attempt *a, const size_t *harmless, size_t count,
		   struct candidate **simpler)
{
	struct batch shortest;
	s64 tried = 0;
	int err = 0;

	for (size_t length = count; !err && length; length--)
		err = add_variant(a, harmless, length, length);
	if (!err)
		err = keep_fit(a, &tried);
	shortest = a->batch;
	shortest.count = MIN(shortest.count, JUDGED);
	if (!err)
		err = stage_judge(&shortest, a->search->verifies);
	for (size_t i = 0; !err && !*simpler && i < shortest.count; i++) {
		struct candidate *variant = shortest.at[i];

		if (variant->fate != FATE_ADMITTED ||
		    variant->gates.nr_failed > a->original->gates.nr_failed)
			continue;
		variant->id = a->original->id;
		*simpler = variant;
		shortest.at[i] = NULL;
	}
	clear(a);
	return err;
}

static int simplify_once(struct attempt *a, struct candidate **simpler)
{
	s64 deadline_us = a->patience->deadline_us;
	size_t harmless[MAX_REDUCTIONS], count;
	int err;

	*simpler = NULL;
	if (interrupted() || (deadline_us && clock_us() > deadline_us))
		return 0;
	a->batch.deadline_us = deadline_us;
	err = find_harmless(a, harmless, &count);
	a->batch.deadline_us = 0;
	return err ? err : combine(a, harmless, count, simpler);
}

int simplify(const struct search *search, struct candidate **candidate,
	     struct patience *patience)
{
	double fitness = (*candidate)->estimate.fitness;
	struct attempt a = {
		.search = search,
		.original = *candidate,
		.patience = patience,
		.bar = fitness -
		       (search->incumbent ? CAUTIOUS_TOLERANCE : TOLERANCE) *
			       fabs(fitness),
		.batch = { .task = search->task,
			   .reference = search_reference(search) },
	};
	struct candidate *simpler;
	int err;

	while (!(err = simplify_once(&a, &simpler)) && simpler) {
		candidate_free(*candidate);
		a.original = *candidate = simpler;
	}
	free(a.batch.at);
	return err;
}
